//! Makes the lanes of one component shorter.
//!
//! `shortcut` is the paper's section 6. The rest follows Polishchuk and Mitchell, "Thick
//! non-crossing paths and minimum-cost flows in polygonal domains". Lanes give each site a `place`
//! among them, and each lane a `sleeve` of triangles; together these are a `routing`. A lane must
//! keep from each site half a lane, and a whole one for each lane in between. Pulled `taut` under
//! that rule alone, lanes keep apart by themselves. The `search` moves sites from one side of a
//! lane to the other, as far as the `gaps` between them allow, starting among others from a
//! `min_cost` flow.

mod bound;
mod descent;
mod door_vertices;
mod doors;
mod gaps;
mod min_cost;
mod network;
mod place;
mod routing;
mod search;
mod shortcut;
mod sleeve;
mod string;
mod survey;
mod taut;

pub(crate) use bound::{ThinPaths, lower_bound};
pub(crate) use search::{Gauge, best, taut};
pub(crate) use shortcut::shortcut;

/// How lanes are made shorter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Shorten {
    /// Choose the corridors too, then pull each lane taut. For the exact method only.
    Best,
    /// Keep each lane's route, and make it as short as that route allows.
    Taut,
    /// Random shortcuts, as in section 6.
    Shortcut,
    /// Leave the lanes as the map gives them.
    None,
}
