//! One period of a timetable, which loops without a jump.

use image::Rgb;

use super::{gif, paint_disc};
use crate::Scene;
use crate::picture::{Pen, Picture, render};
use crate::planning::traffic::Traffic;

/// The longer side of the floor, in pixels.
const SIDE: f64 = 640.0;

/// A disc moves by this share of its radius between frames, so that the eye can follow a platoon.
const STEP_LENGTH: f64 = 0.6;

/// A period that would take more frames is cut short.
const MOST_FRAMES: usize = 400;

/// The same goes for more discs than this in all frames together.
const MOST_DISCS: usize = 50_000_000;

impl Traffic {
    /// A GIF of one period, with each stream in its own colour. `scene` is the one that was asked.
    ///
    /// ```
    /// use flowlanes::traffic::{Stream, TrafficOptions};
    /// use flowlanes::{Plan, Scene, Side};
    ///
    /// let scene = Scene::new(&Plan::from_wkt("POLYGON ((0 0, 9 0, 9 1, 0 1))")?)?;
    /// let mut options = TrafficOptions::default();
    /// options.period = 1.0;
    /// let traffic = scene.traffic(&[Stream::new("in", Side::Left, Side::Right)], 0.5, &options)?;
    /// assert!(traffic.to_gif(&scene).starts_with(b"GIF89a"));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    pub fn to_gif(&self, scene: &Scene) -> Vec<u8> {
        let picture = Picture::sized(scene, SIDE).with_streams(self);
        let (view, background) = (picture.view, render(&picture.to_svg()));
        let count = (self.period * self.speed / (STEP_LENGTH * self.radius)).ceil();
        let most = (MOST_DISCS / self.discs_at(scene, 0.0).len().max(1)).clamp(1, MOST_FRAMES);
        let frames = (0..most.min(count as usize)).map(|frame| {
            let mut image = background.clone();
            for (stream, at) in self.discs_at(scene, self.period * frame as f64 / count) {
                let colour = Rgb(Pen::of_stream(stream).rgb());
                paint_disc(&mut image, view.place(at), self.radius * view.scale, colour);
            }
            image
        });
        gif(background.dimensions(), frames)
    }
}
