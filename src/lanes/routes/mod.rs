//! The routes of lanes as data, apart from their geometry.
//!
//! Wire routers call this a rubber-band sketch (Leiserson and Maley; Dai, Kong and Sato). It tells
//! how many lanes really lie between any two things, also where they run in opposite directions. So
//! routes that have no room have a cause: a gate that is overfull.
//!
//! | Module | Job |
//! |---|---|
//! | `triangulation` | The triangles that all else is recorded on. Routes and taut lanes find walls, doors and each other through it |
//! | `coarse` | The same with fewer vertices on curved doors, for the search |
//! | `way` | One route or gate, as the edges that it crosses |
//! | `sketch` | All routes, as a count for each edge |
//! | `curves` | The lanes that a gate crosses, in order |
//! | `places` | Door vertices, which may lie inside a lane's width |
//! | `cover` | What can be seen from a vertex or a lane, and how many lanes lie between |
//! | `fit` | The test for room |
//! | `repair` | Other routes, where there is none |
//! | `tolls` | What lanes pay for an edge that has no room for their margin |
//! | `work` | The tests that a search need not make again |

mod coarse;
mod cover;
mod curves;
mod fit;
mod places;
mod repair;
mod sketch;
mod tolls;
mod triangulation;
mod way;
mod work;

pub(super) use coarse::Coarse;
pub(super) use cover::{Cover, CoverEdge, Lift, RayRange, Rays, Seen, is_screened};
pub(super) use curves::Curves;
pub(super) use fit::{Fit, Overfull, fit, fitted_width};
pub(super) use places::Places;
pub(super) use repair::{Sites, Unrepaired, repair};
pub(super) use sketch::{Sketch, Strand};
pub(super) use tolls::{Tolls, lanes_across};
pub(super) use triangulation::{Obstacle, Triangulation, Vertex};
pub(super) use way::{End, Way, door_gap};
pub(super) use work::Work;
