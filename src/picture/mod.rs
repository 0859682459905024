//! Pictures of a scene, built up in layers. A PNG is the SVG, rendered.
//!
//! Nothing is told apart by colour alone: each layer has its own width, dash or mark.

#[cfg(feature = "simulate")]
mod animation;
mod egress;
mod egress_page;
mod graph;
mod labels;
mod layers;
mod page;
mod pen;
mod render;
mod shade;
mod traffic;
mod view;

use maud::{Markup, html};

pub(crate) use page::document;
pub(crate) use pen::Pen;
pub(crate) use render::{png, render};
pub(crate) use view::View;

use crate::Scene;

const INK: &str = "#1c2430";
const SOLID: &str = "#8b93a1";
const FONT: &str = "DejaVu Sans, Verdana, sans-serif";

/// The longer side of the floor in a picture, in pixels.
const SIDE: f64 = 900.0;

/// A picture of a scene with its axes and doors, to which results can be added.
///
/// ```
/// # let scene = &flowlanes::examples()[0].scene;
/// let svg = flowlanes::Picture::new(scene).with_lanes(&scene.lanes(0.5)?).to_svg();
/// assert!(svg.starts_with("<svg"));
/// # Ok::<(), flowlanes::Error>(())
/// ```
#[derive(Clone)]
pub struct Picture<'a> {
    scene: &'a Scene,
    pub(crate) view: View,
    pub(crate) title: String,
    pub(crate) layers: Vec<Layer>,
}

/// A part of a picture that a page can switch on and off.
#[derive(Clone)]
pub(crate) struct Layer {
    pub(crate) label: String,
    /// How it looks in the legend, if it is there.
    pub(crate) pen: Option<Pen>,
    /// Whether it goes under the outline of the floor.
    is_background: bool,
    marks: Markup,
}

/// Text without the control characters that XML forbids and terminals obey.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}")
}

impl<'a> Picture<'a> {
    /// The floor, its axes and its doors.
    pub fn new(scene: &'a Scene) -> Self {
        Self::sized(scene, SIDE)
    }

    pub(crate) fn sized(scene: &'a Scene, side: f64) -> Self {
        Self {
            scene,
            view: View::new(scene, side),
            title: scene.name().to_owned(),
            layers: Vec::new(),
        }
    }

    /// Replaces the title, which is the scene's name.
    ///
    /// ```
    /// let scene = &flowlanes::examples()[0].scene;
    /// let svg = flowlanes::Picture::new(scene).with_title("A & B").to_svg();
    /// assert!(svg.contains("<title>A &amp; B</title>"));
    /// ```
    #[must_use]
    pub fn with_title(self, title: impl Into<String>) -> Self {
        Self { title: title.into(), ..self }
    }

    /// The picture as an SVG document.
    pub fn to_svg(&self) -> String {
        self.markup(true).into_string()
    }

    /// The picture as a PNG file.
    ///
    /// ```
    /// let png = flowlanes::Picture::new(&flowlanes::examples()[0].scene).to_png();
    /// assert!(png.starts_with(b"\x89PNG"));
    /// ```
    pub fn to_png(&self) -> Vec<u8> {
        png(&render(&self.to_svg()))
    }

    /// Layer `i` is the group of the class `layer-i`.
    pub(crate) fn markup(&self, has_legend: bool) -> Markup {
        let (view, components) = (self.view, &self.scene.components);
        let rings = components.iter().flat_map(|component| {
            (0..component.rings.len()).map(|ring| {
                component.ring(ring).map(|id| component.corners[id].at).collect::<Vec<_>>()
            })
        });
        let floor: String = rings.map(|ring| view.path(&ring) + "Z").collect();
        let frame = view.path(&view.extent.corners()) + "Z";
        let (legend, legend_height) = if has_legend { self.legend() } else { (html! {}, 0.0) };
        let (width, height) = (view.width.ceil(), (view.height + legend_height).ceil());
        let layers = |is_background: bool| {
            html! {
                @for (index, layer) in self.layers.iter().enumerate().filter(|(_, layer)| layer.is_background == is_background) {
                    g class={ "layer-" (index) } { (layer.marks) }
                }
            }
        };
        html! {
            svg xmlns="http://www.w3.org/2000/svg" width=(width) height=(height) viewBox={ "0 0 " (width) " " (height) }
                role="img" font-family=(FONT) font-size="12" fill=(INK) stroke-linejoin="round" {
                title { (printable(&self.title)) }
                rect width=(width) height=(height) fill="white" {}
                (layers(true))
                path d={ (frame) (floor) } fill=(SOLID) fill-rule="evenodd" {}
                path d=(floor) fill="none" stroke=(INK) stroke-width=(if self.scene.corner_count() > 5000 { 0.4 } else { 1.0 }) {}
                (self.doors())
                (layers(false))
                (self.door_names())
                (view.axes(self.scene))
                text x=(view.left) y="17" font-size="14" font-weight="bold" { (printable(&self.title)) }
                (legend)
            }
        }
    }

    /// The legend below the axes, and its height.
    fn legend(&self) -> (Markup, f64) {
        let doors = [(crate::Role::Source, Pen::SOURCE), (crate::Role::Sink, Pen::SINK)];
        let doors = doors
            .into_iter()
            .filter(|(role, _)| self.scene.require(*role).is_ok())
            .map(|(role, pen)| (role.to_string(), pen));
        let entries = doors
            .chain(self.layers.iter().filter_map(|layer| Some((layer.label.clone(), layer.pen?))));
        let (mut x, mut y, mut placed) = (10.0, self.view.height + 6.0, Vec::new());
        for (label, pen) in entries {
            let width = 44.0 + 6.8 * label.chars().count() as f64;
            if x + width > self.view.width && x > 10.0 {
                (x, y) = (10.0, y + 18.0);
            }
            placed.push(html! { (pen.stroke(&format!("M{x} {y}h26"))) text x=(x + 32.0) y=(y + 4.0) { (printable(&label)) } });
            x += width;
        }
        (html! { @for entry in placed { (entry) } }, y + 14.0 - self.view.height)
    }
}
