"""Max flow, min cut and collision-free lanes in floor plans.

>>> scene = Scene("POLYGON ((0 0, 20 0, 20 4, 0 4))", sources=["left"], sinks=["right"])
>>> scene.cut().capacity, scene.lanes(0.5).count
(4.0, 4)
"""

from ._answers import (
    Crossing,
    Cut,
    Diagnosis,
    DoorFlow,
    DoorLanes,
    Fault,
    Gate,
    Lane,
    Lanes,
    LanesVerdict,
    LargestRadius,
    Map,
    MapVerdict,
    Path,
    PixelCounts,
    Remark,
    SharedCut,
    StreamFlow,
    TimedLane,
    Traffic,
    TrafficVerdict,
    Verdict,
    Widening,
)
from ._errors import Error, FileError, GlUnavailableError, InputError, VerificationError
from ._native import VERSION
from ._planning import (
    Edge,
    Egress,
    EgressGate,
    Exit,
    GateWidening,
    GraphFault,
    GraphVerdict,
    Network,
    Node,
    PairLanes,
    Room,
    SharedStretch,
    Unreachable,
)
from ._scene import Scene
from ._suite import Case, SuiteResults, Task, suite

__version__ = VERSION

__all__ = [
    "Case",
    "Crossing",
    "Cut",
    "Diagnosis",
    "DoorFlow",
    "DoorLanes",
    "Edge",
    "Egress",
    "EgressGate",
    "Error",
    "Exit",
    "Fault",
    "FileError",
    "Gate",
    "GateWidening",
    "GlUnavailableError",
    "GraphFault",
    "GraphVerdict",
    "InputError",
    "Lane",
    "Lanes",
    "LanesVerdict",
    "LargestRadius",
    "Map",
    "MapVerdict",
    "Network",
    "Node",
    "PairLanes",
    "Path",
    "PixelCounts",
    "Remark",
    "Room",
    "Scene",
    "SharedCut",
    "SharedStretch",
    "StreamFlow",
    "SuiteResults",
    "Task",
    "TimedLane",
    "Traffic",
    "TrafficVerdict",
    "Unreachable",
    "Verdict",
    "VerificationError",
    "Widening",
    "suite",
]
