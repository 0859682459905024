//! Text in a picture, placed so that it can be read.

use maud::{Markup, html};

use super::{Picture, printable};
use crate::{Point, Rect};

/// Half the width of a letter, and the height of a line, in pixels.
const HALF_LETTER: f64 = 3.6;
const LINE: f64 = 15.0;

/// A label is tried so many lines above its point, in this order.
const OFFSETS: [f64; 8] = [1.0, -1.0, 2.0, -2.0, 3.0, -3.0, 4.0, -4.0];

impl Picture<'_> {
    /// The box of a text that is centred on a pixel, but kept inside the picture.
    fn label_box(&self, at: Point, text: &str) -> Rect {
        let half = Point::new(HALF_LETTER * text.chars().count() as f64, LINE / 2.0 - 0.5);
        let x = at.x.min(self.view.width - 22.0 - half.x).max(self.view.left + 14.0 + half.x);
        Rect { min: Point::new(x, at.y) - half, max: Point::new(x, at.y) + half }
    }

    /// Text with a white rim, centred on a pixel but kept inside the picture.
    pub(super) fn label(&self, at: Point, text: &str) -> Markup {
        let x = self.label_box(at, text).centre().x;
        html! {
            text x=(x.round()) y=(at.y.round() + 4.0) text-anchor="middle" stroke="white" stroke-width="3" paint-order="stroke" { (printable(text)) }
        }
    }

    /// Texts beside their pixels. Each takes the nearest line that covers no other text or pixel, and has a leader if
    /// that is not the next. One that finds no place is left out.
    pub(super) fn labels(&self, texts: impl Iterator<Item = (Point, String)>) -> Markup {
        let texts = Vec::from_iter(texts);
        let mut taken = Vec::from_iter(texts.iter().map(|it| Rect::around([it.0]).grown(4.0)));
        let inside = 2.4 * LINE..self.view.height - 2.0 * LINE;
        let placed = texts.iter().filter_map(|(at, text)| {
            let is_free = |p: &Point| {
                inside.contains(&p.y)
                    && !taken.iter().any(|it| it.touches(self.label_box(*p, text)))
            };
            let place = OFFSETS
                .into_iter()
                .map(|lines| *at - Point::new(0.0, lines * LINE))
                .find(is_free)?;
            taken.push(self.label_box(place, text));
            Some((*at, place, text))
        });
        let placed = Vec::from_iter(placed);
        html! {
            @for (at, place, _) in placed.iter().filter(|it| it.0.distance(it.1) > 1.5 * LINE) {
                path d=(format!("M{:.0} {:.0}V{:.0}", at.x, at.y, place.y)) stroke=(super::INK) stroke-width="0.6" {}
            }
            @for (_, place, text) in &placed {
                @let Rect { min, max } = self.label_box(*place, text);
                rect x=(min.x.round()) y=(min.y.round()) width=((max.x - min.x).round()) height=(LINE) rx="3" fill="white" fill-opacity="0.85" {}
                (self.label(*place, text))
            }
        }
    }
}
