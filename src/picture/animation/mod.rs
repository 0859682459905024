//! Moving discs as a GIF: the three runs of a simulation (`runs`), or a timetable (`timetable`).
//!
//! The floor is rendered once, and discs are painted over it pixel by pixel. A frame stores only the
//! pixels that differ from the one before.

mod runs;
mod timetable;

use image::{Rgb, RgbImage};

use crate::Point;

/// The time that a frame is shown for, in hundredths of a second.
const DELAY: u16 = 8;

/// Each channel has this many levels in the palette, this far apart.
const LEVELS: u8 = 6;
const LEVEL_STEP: u8 = u8::MAX / (LEVELS - 1);

/// The index after the palette's colours.
const TRANSPARENT: u8 = LEVELS.pow(3);

/// A GIF that loops over frames of that width and height.
fn gif((width, height): (u32, u32), frames: impl Iterator<Item = RgbImage>) -> Vec<u8> {
    encode(width as u16, height as u16, frames)
        .expect("frames of one size can be encoded into memory")
}

fn encode(
    width: u16,
    height: u16,
    frames: impl Iterator<Item = RgbImage>,
) -> Result<Vec<u8>, gif::EncodingError> {
    let palette: Vec<u8> = (0..=TRANSPARENT).flat_map(colour_of).collect();
    let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette)?;
    encoder.set_repeat(gif::Repeat::Infinite)?;
    let mut shown = vec![TRANSPARENT; usize::from(width) * usize::from(height)];
    for image in frames {
        let changes: Vec<u8> = (image.pixels().map(index_of).zip(&mut shown))
            .map(|(new, old)| if std::mem::replace(old, new) == new { TRANSPARENT } else { new })
            .collect();
        let frame = gif::Frame::from_indexed_pixels(width, height, changes, Some(TRANSPARENT));
        encoder.write_frame(&gif::Frame {
            delay: DELAY,
            dispose: gif::DisposalMethod::Keep,
            ..frame
        })?;
    }
    encoder.into_inner()
}

fn colour_of(index: u8) -> [u8; 3] {
    [LEVELS * LEVELS, LEVELS, 1].map(|unit| index / unit % LEVELS * LEVEL_STEP)
}

/// The nearest colour of the palette.
fn index_of(pixel: &Rgb<u8>) -> u8 {
    let levels = pixel.0.iter().map(|channel| channel.saturating_add(LEVEL_STEP / 2) / LEVEL_STEP);
    levels.fold(0, |index, level| index * LEVELS + level)
}

/// Paints a disc whose centre and radius are in pixels. It is a little small, so that discs that
/// touch can be told apart, but never too small to see.
fn paint_disc(image: &mut RgbImage, centre: Point, radius: f64, colour: Rgb<u8>) {
    let radius = (radius - 0.3).max(0.75);
    let [columns, rows] =
        [(centre.x, image.width()), (centre.y, image.height())].map(|(middle, count)| {
            (middle - radius) as u32..((middle + radius).ceil() as u32).min(count)
        });
    for y in rows {
        for x in columns.clone() {
            if Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5).distance(centre) <= radius {
                image.put_pixel(x, y, colour);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_colour_of_the_palette_is_its_own_nearest() {
        assert!((0..TRANSPARENT).all(|index| index_of(&Rgb(colour_of(index))) == index));
    }
}
