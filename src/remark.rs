//! What a user should know about a cut, a set of lanes or a graph.

use crate::geometry::Point;

/// One thing to know, with its place.
#[derive(Clone, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub struct Remark {
    /// What it is about. Programs should go by this, and not by the text.
    pub kind: RemarkKind,
    /// A sentence for people.
    pub text: String,
    /// Its place, or the first of several. For a remark on the whole answer, a point of the bottleneck.
    pub at: Point,
}

/// The kinds of remark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum RemarkKind {
    /// Why [`Lanes::bound`](crate::Lanes::bound) is below what the bottleneck holds.
    BelowBottleneck,
    /// The exact method found fewer lanes than the bound, and could not show that no more fit.
    NotProved,
    /// More lanes were asked for than the bound allows.
    FewerThanAsked,
    /// The method or the start that was chosen missed lanes that fit.
    WeakMethod,
    /// `gl-paper` missed lanes that fit.
    CoarsePixels,
    /// More lanes pass the checker at the engine's tolerance than truly fit.
    TooManyLanes,
    /// A stretch of a door has a solid behind it, nearer than the radius.
    ClosedDoor,
    /// A named side opens on nothing that a lane could use.
    NarrowSide,
    /// Lanes that are a width apart round a door start or end less than that apart in a straight line.
    CloseEnds,
    /// The routes were chosen on the CPU, although the engine is OpenGL.
    Rerouted,
    /// Opposed level sets collide, so the lanes were pulled taut on their routes, although a lesser
    /// shortening was asked for.
    OpposedLanes,
    /// Lanes have less of the margin than there is room for.
    MarginNotReached,
    /// Lanes were left out, because they could not keep the turning radius.
    NoRoomToTurn,
    /// Some edges are shorter than was asked for.
    ShortEdges,
    /// Lanes keep corners that they might have done without.
    NotStraightened,
    /// A gate of the bottleneck ends at an obstacle of a few cells, which may be a sensor's noise.
    Speck,
    /// A gate of the bottleneck lies between two lines of a drawing that may be the faces of one wall.
    HollowWall,
    /// An exported graph is made of separate lanes, so that no fleet can run on it.
    NotConnected,
    /// Nav2's costmap scorer will reject some edges.
    Nav2Rejects,
    /// Nav2's corner smoothing will bring robots too near a wall.
    Nav2CutsCorners,
    /// The map has a yaw, which Nav2 ignores.
    Nav2IgnoresYaw,
    /// A robot on one lane is nearest to a node of another, where Nav2 will start its route.
    Nav2SnapsToOtherLane,
    /// An Open-RMF graph has no charger, so that no robot can join its fleet.
    NoCharger,
    /// A station is left out of a network, since no robot can reach it.
    Unreachable,
    /// A network's routes are longer than it aims for.
    LongRoutes,
    /// A network has more nodes than it aims for.
    ManyNodes,
    /// Some doors have no lane, or no one can use an exit.
    UnusedDoor,
    /// Some doors have fewer lanes than were asked for each.
    UnservedDoor,
    /// Some rooms were given no occupants.
    NoOccupants,
    /// A room has no way out.
    NoWayOut,
    /// A part of a room has none.
    SealedPart,
    /// A room's zone covers a doorway, which then limits nothing.
    CoveredDoorway,
    /// The floor is so large that it may not be in metres.
    DoubtfulUnits,
    /// The rim of a zone, and no wall, limits the flow.
    ZoneBinds,
    /// No widening of one gate gains, or not all were tried.
    NoWidening,
}

impl Remark {
    pub(crate) fn new(kind: RemarkKind, at: Point, text: impl Into<String>) -> Self {
        Self { kind, text: text.into(), at }
    }
}
