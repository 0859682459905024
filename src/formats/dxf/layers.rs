//! The layers of a drawing, and their roles.

use std::collections::BTreeMap;
use std::str::FromStr;

use crate::Choice::RoleOfLayer;
use crate::{Error, Result};
use crate::{Layer, LayerRole};

/// The words in a layer's name that give it a role. The first that is found counts.
const WORDS: [(&str, LayerRole); 9] = [
    ("walkable", LayerRole::Domain),
    ("domain", LayerRole::Domain),
    ("obstacle", LayerRole::Obstacle),
    ("hole", LayerRole::Obstacle),
    ("wall", LayerRole::Obstacle),
    ("source", LayerRole::Source),
    ("distribution", LayerRole::Source),
    ("sink", LayerRole::Sink),
    ("exit", LayerRole::Sink),
];

impl FromStr for LayerRole {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let word = text.trim().to_lowercase();
        let mut words = WORDS.into_iter().chain([("ignore", Self::Ignore)]);
        let found = words.find(|(known, _)| *known == word.trim_end_matches('s'));
        found.map(|(_, role)| role).ok_or_else(|| {
            Error::input(format!("{RoleOfLayer} is domain, obstacle, source, sink or ignore"))
        })
    }
}

impl std::fmt::Display for LayerRole {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::Domain => "domain",
            Self::Obstacle => "obstacle",
            Self::Source => "source",
            Self::Sink => "sink",
            Self::Ignore => "ignore",
        })
    }
}

/// `"A-WALL" (1 ARC, 12 LINE)`.
impl std::fmt::Display for Layer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let counts: Vec<_> =
            self.entities.iter().map(|(kind, count)| format!("{count} {kind}")).collect();
        write!(f, "\"{}\" ({})", self.name, counts.join(", "))
    }
}

/// The roles that the words of a name suggest, the strongest first.
pub(super) fn suggested_roles(name: &str) -> Vec<LayerRole> {
    let name = name.to_lowercase();
    let found = WORDS.into_iter().filter(|(word, _)| name.contains(word));
    let mut roles: Vec<LayerRole> = found.map(|(_, role)| role).collect();
    roles.dedup();
    roles
}

/// The form in which names are compared: CAD programs take no notice of their case.
fn layer_key(name: &str) -> String {
    name.trim().to_lowercase()
}

/// Whether a name, or a pattern with `*` and `?`, stands for a layer.
pub(in crate::formats) fn names_layer(pattern: &str, name: &str) -> bool {
    wildmatch::WildMatch::new(&layer_key(pattern)).matches(&layer_key(name))
}

/// The role that a layer was given: by its very name, or else by the last pattern that fits.
fn given_role(given: &[(String, LayerRole)], name: &str) -> Option<LayerRole> {
    let fitting = given.iter().filter(|(pattern, _)| names_layer(pattern, name));
    fitting.max_by_key(|(pattern, _)| layer_key(pattern) == layer_key(name)).map(|it| it.1)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct LayerId(pub(super) usize);

impl LayerId {
    /// The layer `0`.
    pub(super) const ZERO: Self = Self(0);

    /// What lies on layer 0 in a block takes the layer of the reference to the block.
    pub(super) fn within(self, reference: Self) -> Self {
        if self == Self::ZERO { reference } else { self }
    }
}

/// The layers that have been met, in that order.
pub(super) struct Layers {
    pub(super) list: Vec<Layer>,
    ids: BTreeMap<String, LayerId>,
    given: Vec<(String, LayerRole)>,
}

impl Layers {
    pub(super) fn new(given: &[(String, LayerRole)]) -> Self {
        let given = given.to_vec();
        let mut layers = Self { list: Vec::new(), ids: BTreeMap::new(), given };
        layers.id("0".into());
        layers
    }

    pub(super) fn id(&mut self, name: String) -> LayerId {
        if name.is_empty() {
            return LayerId::ZERO;
        }
        *self.ids.entry(layer_key(&name)).or_insert_with_key(|key| {
            let role = given_role(&self.given, key).or(suggested_roles(key).first().copied());
            self.list.push(Layer { name, role, entities: BTreeMap::new() });
            LayerId(self.list.len() - 1)
        })
    }

    pub(super) fn is_used(&self, id: LayerId) -> bool {
        self.list[id.0].role.is_some_and(|role| role != LayerRole::Ignore)
    }

    pub(super) fn was_given(&self, layer: &Layer) -> bool {
        given_role(&self.given, &layer.name).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_given_role_goes_before_the_name_in_any_case() {
        let mut layers = Layers::new(&[("a-wall".into(), LayerRole::Ignore)]);
        let ids = ["A-WALL", "jps-Exits", "JPS-EXITS", "Notes"].map(|name| layers.id(name.into()));
        let roles = ids.map(|id| layers.list[id.0].role);
        assert_eq!(roles, [Some(LayerRole::Ignore), Some(LayerRole::Sink), roles[1], None]);
        assert_eq!(ids[1], ids[2]);
    }

    #[test]
    fn a_name_goes_before_a_pattern_and_a_later_pattern_before_an_earlier() {
        use LayerRole::{Domain, Ignore, Obstacle};
        let given = [("x$0$A-FLOR", Domain), ("*", Ignore), ("*$a-????", Obstacle)]
            .map(|(name, role)| (name.to_owned(), role));
        let roles = ["X$0$A-FLOR", "x$0$A-WALL", "x$0$S-WALL"].map(|name| given_role(&given, name));
        assert_eq!(roles, [Domain, Obstacle, Ignore].map(Some));
    }
}
