//! The three runs side by side, as in Figure 11.

use image::{Rgb, RgbImage, imageops};
use maud::html;

use super::{Routing, Simulation};
use crate::picture::{Picture, View, png, render};
use crate::{Point, Scene};

/// The longer side of the floor in each panel, in pixels.
const SIDE: f64 = 340.0;

/// The height of the strip for the counts.
const STRIP: u32 = 22;

/// The time that a frame is shown for, in hundredths of a second.
const DELAY: u16 = 8;

/// Each channel has this many levels in the film's palette. The index after them is transparent.
const LEVELS: u8 = 6;

const DISC: Rgb<u8> = Rgb([0, 102, 204]);

struct Stage<'a> {
    simulation: &'a Simulation,
    view: View,
    ground: RgbImage,
}

impl Routing {
    /// What the run is called in pictures and tables.
    pub fn label(self) -> &'static str {
        match self {
            Self::Shortest => "shortest paths",
            Self::Lanes => "lanes",
            Self::ShortLanes => "short lanes",
        }
    }
}

impl Simulation {
    /// A GIF of the three runs. `scene` is the one that was simulated.
    pub fn to_gif(&self, scene: &Scene) -> Vec<u8> {
        let (stage, clear, step) = (Stage::new(self, scene), LEVELS.pow(3), u8::MAX / (LEVELS - 1));
        let (width, height) = (stage.ground.width() as u16, stage.ground.height() as u16);
        let palette: Vec<u8> = (0..=clear)
            .flat_map(|index| [LEVELS * LEVELS, LEVELS, 1].map(|unit| index / unit % LEVELS * step))
            .collect();
        let index = |pixel: &Rgb<u8>| {
            pixel
                .0
                .iter()
                .fold(0, |index, channel| index * LEVELS + channel.saturating_add(step / 2) / step)
        };
        let write = || {
            let mut encoder = gif::Encoder::new(Vec::new(), width, height, &palette)?;
            encoder.set_repeat(gif::Repeat::Infinite)?;
            let mut shown = vec![clear; usize::from(width) * usize::from(height)];
            for moment in 0..self.films[0].len() {
                let frame = stage.frame(moment);
                let changes =
                    frame.pixels().map(index).zip(&mut shown).map(|(new, old)| {
                        if std::mem::replace(old, new) == new { clear } else { new }
                    });
                let frame = gif::Frame::from_indexed_pixels(
                    width,
                    height,
                    changes.collect::<Vec<u8>>(),
                    Some(clear),
                );
                encoder.write_frame(&gif::Frame {
                    delay: DELAY,
                    dispose: gif::DisposalMethod::Keep,
                    ..frame
                })?;
            }
            encoder.into_inner()
        };
        write().expect("frames of one size can be encoded into memory")
    }

    /// A PNG of the last moment of the three runs. `scene` is the one that was simulated.
    pub fn to_png(&self, scene: &Scene) -> Vec<u8> {
        png(&Stage::new(self, scene).frame(self.films[0].len() - 1))
    }
}

impl<'a> Stage<'a> {
    fn new(simulation: &'a Simulation, scene: &Scene) -> Self {
        let picture = Picture::sized(scene, SIDE);
        let panel = |run: &super::Run| {
            render(&picture.clone().with_title(run.routing.label()).markup(false).into_string())
        };
        let panels: Vec<RgbImage> = simulation.runs.iter().map(panel).collect();
        let mut ground =
            RgbImage::new(panels[0].width() * panels.len() as u32, panels[0].height() + STRIP);
        for (index, panel) in (0..).zip(&panels) {
            imageops::replace(&mut ground, panel, index * i64::from(panel.width()), 0);
        }
        Self { simulation, view: picture.view, ground }
    }

    fn frame(&self, moment: usize) -> RgbImage {
        let (films, mut image) = (&self.simulation.films, self.ground.clone());
        let (width, top) = (image.width() / films.len() as u32, image.height() - STRIP);
        let radius = (self.simulation.radius * self.view.scale - 0.3).max(0.75);
        for (panel, film) in (0..).zip(films) {
            for centre in film[moment]
                .discs
                .iter()
                .map(|&p| self.view.place(p) + Point::new(f64::from(panel * width), 0.0))
            {
                let span = |middle: f64, count: u32| {
                    (middle - radius) as u32..((middle + radius).ceil() as u32).min(count)
                };
                for (x, y) in span(centre.x, image.width())
                    .flat_map(|x| span(centre.y, top).map(move |y| (x, y)))
                {
                    if Point::new(f64::from(x) + 0.5, f64::from(y) + 0.5).distance(centre) <= radius
                    {
                        image.put_pixel(x, y, DISC);
                    }
                }
            }
        }
        let counts = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(image.width()) height=(STRIP) font-family="DejaVu Sans" font-size="13" {
                rect width="100%" height="100%" fill="white" {}
                @for (panel, film) in (0..).zip(films) {
                    text x=(panel * width + 30) y="14" { (format!("{:.0} s: {} arrived", film[moment].second, film[moment].arrived)) }
                }
            }
        };
        imageops::replace(&mut image, &render(&counts.into_string()), 0, top.into());
        image
    }
}
