//! Pictures as parts of the page.

use maud::html;

use crate::picture::Picture;

/// A picture as it stands in the page.
#[derive(Clone, Debug)]
pub(super) struct Figure(pub(super) String);

impl Figure {
    pub(super) fn plain(picture: &Picture<'_>) -> Self {
        Self(html! { figure { (picture.markup(true)) } }.into_string())
    }

    /// A picture with a switch for each layer. The first `shown` are on.
    pub(super) fn switched(picture: &Picture<'_>, shown: usize) -> Self {
        let markup = html! {
            figure.switched {
                fieldset aria-label="Layers" {
                    @for (index, layer) in picture.layers.iter().enumerate() {
                        label {
                            input type="checkbox" value=(index) checked[index < shown];
                            svg width="26" height="10" aria-hidden="true" { @if let Some(pen) = layer.pen { (pen.stroke("M0 5h26")) } }
                            (layer.label)
                        }
                    }
                }
                (picture.markup(false))
                figcaption { "Sources are solid green, sinks dashed orange. The map is the reference's." }
            }
        };
        Self(markup.into_string())
    }
}
