//! Where a site lies among the lanes.
//!
//! Lanes that join the same two runs of doors form a bundle. Bundles do not cross, so the spaces
//! between lanes form a tree, and the number of lanes between two sites is their distance in it.
//! With one source and one sink the tree is a line, and a place is just a label.

/// A point of the tree: so many lanes in from the right side of a bundle. Whole for a site.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Place {
    pub(super) bundle: usize,
    pub(super) depth: f64,
}

/// The tree.
#[derive(Clone, Debug)]
pub(super) struct Bundles {
    /// How many lanes each bundle has.
    pub(super) sizes: Vec<f64>,
    /// `ends[a][b]` is the depth in `b` that is nearest to `a`: zero, or the size of `b`.
    ends: Vec<Vec<f64>>,
    /// How many lanes run between two bundles.
    between: Vec<Vec<f64>>,
    /// Round a door inside the floor, the number of lanes in one turn. Otherwise zero.
    pub(super) period: f64,
}

impl Bundles {
    /// `is_left(a, b)` tells whether bundle `a` lies on the left of bundle `b`.
    pub(super) fn new(
        sizes: Vec<f64>,
        period: f64,
        is_left: impl Fn(usize, usize) -> bool,
    ) -> Self {
        let all = || 0..sizes.len();
        let ends: Vec<Vec<f64>> = all()
            .map(|a| all().map(|b| if is_left(a, b) { sizes[b] } else { 0.0 }).collect())
            .collect();
        let count = |a: usize, b: usize| {
            all().filter(|&c| c != a && c != b).map(|c| (ends[a][c] - ends[b][c]).abs()).sum()
        };
        let between = all().map(|a| all().map(|b| count(a, b)).collect()).collect();
        Self { sizes, ends, between, period }
    }

    /// The depth in a bundle that is nearest to a place.
    pub(super) fn nearest(&self, place: Place, bundle: usize) -> f64 {
        if place.bundle == bundle { place.depth } else { self.ends[place.bundle][bundle] }
    }

    /// A place's depth as a bundle sees it: negative on its right, above its size on its left.
    pub(super) fn depth(&self, place: Place, bundle: usize) -> f64 {
        if place.bundle == bundle {
            return place.depth;
        }
        let aside = (place.depth - self.ends[bundle][place.bundle]).abs()
            + self.between[bundle][place.bundle];
        let end = self.ends[place.bundle][bundle];
        if end > 0.0 { end + aside } else { -aside }
    }

    pub(super) fn distance(&self, a: Place, b: Place) -> f64 {
        (self.depth(a, b.bundle) - b.depth).abs()
    }

    /// The place `by` lanes from `from` on the way to `to`, or beyond it.
    pub(super) fn advance(&self, from: Place, to: Place, by: f64) -> Place {
        let within = |bundle: usize, end: f64| {
            let start = self.depth(from, bundle);
            Place { bundle, depth: start + by.copysign(end - start) }
        };
        let mut passed = (0..self.sizes.len())
            .filter(|&bundle| self.nearest(from, bundle) != self.nearest(to, bundle));
        let stop = passed.find_map(|bundle| {
            Some(within(bundle, self.nearest(to, bundle)))
                .filter(|place| (0.0..=self.sizes[bundle]).contains(&place.depth))
        });
        stop.unwrap_or_else(|| within(to.bundle, to.depth))
    }

    /// The same place, as seen after that many turns round the source.
    pub(super) fn turned(&self, place: Place, turns: i32) -> Place {
        Place { depth: place.depth + self.period * f64::from(turns), ..place }
    }

    /// The most lanes that can lie between a lane and a site on its left or on its right.
    pub(super) fn reach(&self, lane: Place, is_left: bool) -> f64 {
        match self.sizes[..] {
            _ if self.period > 0.0 => f64::INFINITY,
            [size] if is_left => size - lane.depth,
            [_] => lane.depth,
            _ => self.sizes.iter().sum(),
        }
    }
}
