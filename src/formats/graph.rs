//! What the Nav2 and Open-RMF graphs have in common.

/// How a robot's software names the place that a graph is for.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphOptions {
    /// The coordinate frame of Nav2's nodes. The default is `map`.
    pub frame: String,
    /// The name of Open-RMF's level, which must be the fleet's. The default is `L1`.
    pub level: String,
}

impl Default for GraphOptions {
    fn default() -> Self {
        Self { frame: "map".into(), level: "L1".into() }
    }
}

/// Lanes as a file for a robot's software.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct GraphFile {
    /// The file's content.
    pub text: String,
    /// Where robots will not follow the graph well.
    pub notes: Vec<String>,
}
