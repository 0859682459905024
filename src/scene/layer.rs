//! The layers of the drawing that a plan was read from.

use std::collections::BTreeMap;

/// What the shapes on a layer of a DXF drawing are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum LayerRole {
    /// Outlines of the floor.
    Domain,
    /// Obstacles, and open lines as walls with no thickness.
    Obstacle,
    /// Zones and lines where the flow enters.
    Source,
    /// Zones and lines where the flow leaves.
    Sink,
    /// Nothing: they are left out.
    Ignore,
}

/// A layer of a DXF drawing.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Layer {
    /// Its name.
    pub name: String,
    /// The role that it was given, or else that its name suggests.
    pub role: Option<LayerRole>,
    /// How many entities of each kind it holds. Those of a block count once, unless they are on
    /// layer `0`, which in a block stands for the layer of the reference.
    pub entities: BTreeMap<String, usize>,
}
