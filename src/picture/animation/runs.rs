//! The three runs side by side, as in Figure 11.

use image::{Rgb, RgbImage, imageops};
use maud::html;

use super::{gif, paint_disc};
use crate::picture::{Picture, View, png, render};
use crate::{Point, Routing, Scene, Simulation};

/// The longer side of the floor in each panel, in pixels.
const SIDE: f64 = 340.0;

/// The height of the caption under the panels, in pixels.
const CAPTION: u32 = 22;

const DISC: Rgb<u8> = Rgb([0, 102, 204]);

/// The panels without their discs.
struct Panels<'a> {
    simulation: &'a Simulation,
    view: View,
    background: RgbImage,
}

impl Routing {
    /// What the run is called in pictures and tables.
    ///
    /// ```
    /// assert_eq!(flowlanes::Routing::ShortLanes.label(), "short lanes");
    /// ```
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
        let panels = Panels::new(self, scene);
        gif(
            panels.background.dimensions(),
            (0..self.frames[0].len()).map(|index| panels.frame(index)),
        )
    }

    /// A PNG of the last moment of the three runs. `scene` is the one that was simulated.
    ///
    /// ```
    /// # let scene = &flowlanes::examples()[0].scene;
    /// let simulation = scene.simulate(0.5, None, 1.0, &flowlanes::Options::default())?;
    /// assert!(simulation.to_png(scene).starts_with(b"\x89PNG"));
    /// # Ok::<(), flowlanes::Error>(())
    /// ```
    pub fn to_png(&self, scene: &Scene) -> Vec<u8> {
        png(&Panels::new(self, scene).frame(self.frames[0].len() - 1))
    }
}

impl<'a> Panels<'a> {
    fn new(simulation: &'a Simulation, scene: &Scene) -> Self {
        let picture = Picture::sized(scene, SIDE);
        let titled =
            simulation.runs.iter().map(|run| picture.clone().with_title(run.routing.label()));
        let panels: Vec<RgbImage> =
            titled.map(|it| render(&it.markup(false).into_string())).collect();
        let mut background =
            RgbImage::new(panels[0].width() * panels.len() as u32, panels[0].height() + CAPTION);
        for (index, panel) in (0..).zip(&panels) {
            imageops::replace(&mut background, panel, index * i64::from(panel.width()), 0);
        }
        Self { simulation, view: picture.view, background }
    }

    fn frame(&self, index: usize) -> RgbImage {
        let (runs, mut image) = (&self.simulation.frames, self.background.clone());
        let (width, top) = (image.width() / runs.len() as u32, image.height() - CAPTION);
        for (panel, frames) in (0..).zip(runs) {
            for &p in &frames[index].discs {
                let centre = self.view.place(p) + Point::new(f64::from(panel * width), 0.0);
                paint_disc(&mut image, centre, self.simulation.radius * self.view.scale, DISC);
            }
        }
        let caption = html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(image.width()) height=(CAPTION) font-family="DejaVu Sans" font-size="13" {
                rect width="100%" height="100%" fill="white" {}
                @for (panel, frames) in (0..).zip(runs) {
                    text x=(panel * width + 30) y="14" { (format!("{:.0} s: {} arrived", frames[index].second, frames[index].arrived)) }
                }
            }
        };
        imageops::replace(&mut image, &render(&caption.into_string()), 0, top.into());
        image
    }
}
