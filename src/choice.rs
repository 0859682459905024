//! The choices that messages advise.

use std::fmt;
use std::sync::OnceLock;

/// How a program's users make each choice.
type Spelling = fn(Choice) -> Option<&'static str>;

static SPELLING: OnceLock<Spelling> = OnceLock::new();

/// Something that a message may advise. It is displayed as a phrase, such as "the cpu engine".
///
/// The library knows no flags or buttons. A program that has them can name them after each phrase:
///
/// ```
/// # use flowlanes::Choice;
/// assert_eq!(Choice::CpuEngine.to_string(), "the cpu engine");
/// Choice::spell_with(|choice| (choice == Choice::CpuEngine).then_some("--cpu"));
/// assert_eq!(Choice::CpuEngine.to_string(), "the cpu engine (--cpu)");
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Choice {
    /// "the cpu engine"
    CpuEngine,
    /// "the gl engine"
    GlEngine,
    /// "the gl-paper engine"
    PaperEngine,
    /// "the exact method"
    ExactMethod,
    /// "the best shortening"
    BestShortening,
    /// "the taut shortening"
    TautShortening,
    /// "starting every wall at zero"
    StartAll,
    /// "a higher resolution"
    HigherResolution,
    /// "a lower resolution"
    LowerResolution,
    /// "another driver"
    OtherDriver,
    /// "the other API"
    OtherApi,
    /// "the list of drivers"
    DriverList,
    /// "a copy of the built-in shaders"
    ShaderCopy,
    /// "the agent's radius"
    Radius,
    /// "a source"
    Source,
    /// "a sink"
    Sink,
    /// "a picture of the plan"
    PlanPicture,
    /// "fewer seconds or a lower speed"
    ShorterRun,
    /// "mark the plan as lon/lat"
    MarkLonLat,
    /// "fewer lanes"
    FewerLanes,
    /// "its vectors"
    Vectors,
    /// "a layer's role"
    RoleOfLayer,
    /// "a scale factor"
    ScaleFactor,
    /// "a level"
    Level,
    /// "longer edges"
    LongerEdges,
    /// "some room to spare"
    Margin,
    /// "a turning radius"
    TurnRadius,
    /// "a network"
    Network,
    /// "an audit of the graph"
    GraphAudit,
    /// "a station"
    Station,
    /// "a charger"
    Charger,
    /// "a number or a density"
    Occupants,
    /// "lanes for each door"
    EachDoor,
}

impl Choice {
    /// Has every later message give a choice's spelling in brackets. Like a logger, it is set once
    /// for the process. Returns `false` if one was set before, which then stays.
    pub fn spell_with(spelling: fn(Self) -> Option<&'static str>) -> bool {
        SPELLING.set(spelling).is_ok()
    }

    fn phrase(self) -> &'static str {
        match self {
            Self::CpuEngine => "the cpu engine",
            Self::GlEngine => "the gl engine",
            Self::PaperEngine => "the gl-paper engine",
            Self::ExactMethod => "the exact method",
            Self::BestShortening => "the best shortening",
            Self::TautShortening => "the taut shortening",
            Self::StartAll => "starting every wall at zero",
            Self::HigherResolution => "a higher resolution",
            Self::LowerResolution => "a lower resolution",
            Self::OtherDriver => "another driver",
            Self::OtherApi => "the other API",
            Self::DriverList => "the list of drivers",
            Self::ShaderCopy => "a copy of the built-in shaders",
            Self::Radius => "the agent's radius",
            Self::Source => "a source",
            Self::Sink => "a sink",
            Self::PlanPicture => "a picture of the plan",
            Self::ShorterRun => "fewer seconds or a lower speed",
            Self::MarkLonLat => "mark the plan as lon/lat",
            Self::FewerLanes => "fewer lanes",
            Self::Vectors => "its vectors",
            Self::RoleOfLayer => "a layer's role",
            Self::ScaleFactor => "a scale factor",
            Self::Level => "a level",
            Self::LongerEdges => "longer edges",
            Self::Margin => "some room to spare",
            Self::TurnRadius => "a turning radius",
            Self::Network => "a network",
            Self::GraphAudit => "an audit of the graph",
            Self::Station => "a station",
            Self::Charger => "a charger",
            Self::Occupants => "a number or a density",
            Self::EachDoor => "lanes for each door",
        }
    }
}

impl fmt::Display for Choice {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match SPELLING.get().and_then(|spelling| spelling(*self)) {
            Some(spelling) => write!(out, "{} ({spelling})", self.phrase()),
            None => out.write_str(self.phrase()),
        }
    }
}
