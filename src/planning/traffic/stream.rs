//! Streams: who goes from where to where.

use crate::{Door, DoorShape, Error, Plan, Result};

/// The name of the stream between a plan's own doors, where those name none.
const DEFAULT_NAME: &str = "main";

/// The most streams in one timetable: a round cap on the time.
pub(super) const MOST_STREAMS: usize = 64;

/// Discs that go from some sources to some sinks. Streams may share doors, in either role.
///
/// ```
/// use flowlanes::Side;
/// use flowlanes::traffic::Stream;
///
/// let back = Stream::new("in", Side::Left, Side::Right).reversed();
/// assert_eq!((&*back.name, &back.sources[0]), ("in-back", &Side::Right.into()));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stream {
    /// What it is called in results.
    pub name: String,
    /// Where its discs appear.
    pub sources: Vec<Door>,
    /// Where they leave.
    pub sinks: Vec<Door>,
    /// The streams' shares are sought in proportion to their weights. One by default.
    pub weight: f64,
}

impl Stream {
    /// A stream from one door to another.
    pub fn new(name: impl Into<String>, source: impl Into<Door>, sink: impl Into<Door>) -> Self {
        Self { sources: vec![source.into()], sinks: vec![sink.into()], ..Self::empty(name.into()) }
    }

    pub(super) fn empty(name: String) -> Self {
        Self { name, sources: Vec::new(), sinks: Vec::new(), weight: 1.0 }
    }

    /// The way back: the same doors in the other roles, with `-back` after the name.
    #[must_use]
    pub fn reversed(&self) -> Self {
        Self {
            name: format!("{}-back", self.name),
            sources: self.sinks.clone(),
            sinks: self.sources.clone(),
            weight: self.weight,
        }
    }

    /// Takes the doors out of a plan, and returns the streams that they name in [`Door::streams`].
    /// If none names any, all are one stream, `main`. What is left of the plan is the floor.
    ///
    /// ```
    /// use flowlanes::traffic::Stream;
    /// use flowlanes::{Plan, Side};
    ///
    /// let mut plan = Plan::default().with_source(Side::Left).with_sink(Side::Right);
    /// assert_eq!(Stream::take_from(&mut plan), [Stream::new("main", Side::Left, Side::Right)]);
    /// assert!(plan.sources.is_empty());
    /// ```
    pub fn take_from(plan: &mut Plan) -> Vec<Self> {
        let (sources, sinks) = (std::mem::take(&mut plan.sources), std::mem::take(&mut plan.sinks));
        let unnamed = sources.iter().chain(&sinks).filter(|door| door.streams.is_empty()).count();
        if unnamed > 0 && unnamed == sources.len() + sinks.len() {
            return vec![Self { sources, sinks, ..Self::empty(DEFAULT_NAME.into()) }];
        }
        if unnamed > 0 {
            plan.notes.push(format!("{unnamed} door(s) name no stream, and are left out"));
        }
        let mut streams: Vec<Self> = Vec::new();
        for door in &sources {
            for name in &door.streams {
                Self::named(&mut streams, name).sources.push(door.clone());
            }
        }
        for door in &sinks {
            for name in &door.streams {
                Self::named(&mut streams, name).sinks.push(door.clone());
            }
        }
        streams
    }

    fn named<'a>(streams: &'a mut Vec<Self>, name: &str) -> &'a mut Self {
        let index = streams.iter().position(|stream| stream.name == name).unwrap_or(streams.len());
        if index == streams.len() {
            streams.push(Self::empty(name.into()));
        }
        &mut streams[index]
    }

    pub(super) fn doors(&self) -> impl Iterator<Item = &Door> {
        self.sources.iter().chain(&self.sinks)
    }

    /// Whether the other stream has the same doors, and if so, whether it runs the other way.
    pub(super) fn is_opposed_on_same_doors(&self, other: &Self) -> Option<bool> {
        [(false, &other.sources, &other.sinks), (true, &other.sinks, &other.sources)]
            .into_iter()
            .find(|(_, from, to)| same_places(&self.sources, from) && same_places(&self.sinks, to))
            .map(|(is_opposed, ..)| is_opposed)
    }

    /// Fails unless the streams can be told apart and each has its doors.
    pub(super) fn check_all(streams: &[Self]) -> Result<()> {
        if streams.len() > MOST_STREAMS {
            return Err(Error::input(format!(
                "there are {} streams, and the limit is {MOST_STREAMS}",
                streams.len()
            )));
        }
        for (index, Self { name, sources, sinks, weight }) in streams.iter().enumerate() {
            let problem = if name.is_empty() {
                "needs a name".into()
            } else if streams[..index].iter().any(|other| other.name == *name) {
                "is given twice; each needs a name of its own".into()
            } else if sources.is_empty() || sinks.is_empty() {
                format!("has no {}", if sources.is_empty() { "source" } else { "sink" })
            } else if !(1e-6..=1e6).contains(weight) {
                format!("has the weight {weight}, and a weight must be between 1e-6 and 1e6")
            } else {
                continue;
            };
            return Err(Error::input(format!("the stream \"{name}\" {problem}")));
        }
        Ok(())
    }
}

fn same_places(first: &[Door], second: &[Door]) -> bool {
    first.iter().all(|door| is_among(door, second))
        && second.iter().all(|door| is_among(door, first))
}

/// Whether one of the doors is in the same place, whatever it is called and whichever way it was drawn.
pub(super) fn is_among<'a>(door: &Door, doors: impl IntoIterator<Item = &'a Door>) -> bool {
    doors.into_iter().any(|other| match (&door.shape, &other.shape) {
        (DoorShape::Lines(own), DoorShape::Lines(other)) if own.len() == other.len() => {
            own.iter().zip(other).all(|(a, b)| a == b || a.iter().eq(b.iter().rev()))
        }
        (own, other) => own == other,
    })
}
