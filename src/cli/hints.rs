//! The flags and commands for the choices that the library's messages speak of.

use flowlanes::{Choice, RemarkKind};

/// What to type for a choice.
pub(super) fn flag_of(choice: Choice) -> Option<&'static str> {
    Some(match choice {
        Choice::CpuEngine => "--engine cpu",
        Choice::GlEngine => "--engine gl",
        Choice::PaperEngine => "--engine gl-paper",
        Choice::ExactMethod => "--method exact",
        Choice::BestShortening => "--shorten best",
        Choice::TautShortening => "--shorten taut",
        Choice::StartAll => "--start all",
        Choice::HigherResolution => "--resolution",
        Choice::LowerResolution => "--resolution",
        Choice::OtherDriver => "--driver",
        Choice::OtherApi => "--api",
        Choice::DriverList => "flowlanes doctor",
        Choice::ShaderCopy => "flowlanes shaders DIR",
        Choice::Radius => "-r",
        Choice::Source => "--source",
        Choice::Sink => "--sink",
        Choice::PlanPicture => "flowlanes show",
        Choice::ShorterRun => "--seconds, --speed",
        Choice::MarkLonLat => "--lonlat",
        Choice::FewerLanes => "--count",
        Choice::Vectors => "--vectors",
        Choice::RoleOfLayer => "--layer NAME=ROLE",
        Choice::ScaleFactor => "--scale",
        Choice::Level => "--level",
        Choice::LongerEdges => "--min-edge",
        Choice::Margin => "--margin",
        Choice::TurnRadius => "--turn-radius",
        Choice::Network => "flowlanes network",
        Choice::GraphAudit => "verify --graph",
        Choice::Station => "--station NAME X,Y",
        Choice::Charger => "--charger NAME X,Y",
        Choice::Occupants => "--occupants NAME=N, --density",
        Choice::EachDoor => "--each",
        _ => return None,
    })
}

/// What to type for the choices that a remark speaks of.
pub(super) fn flags_for(kind: RemarkKind) -> Option<&'static str> {
    match kind {
        RemarkKind::WeakMethod => Some("--method exact, --start bottom"),
        RemarkKind::CoarsePixels => Some("--resolution, --engine cpu"),
        RemarkKind::Rerouted => Some("--shorten taut"),
        RemarkKind::Speck => Some("--despeckle"),
        RemarkKind::HollowWall => Some("--close-gaps"),
        RemarkKind::NarrowSide => Some("--source, --sink"),
        _ => None,
    }
}
