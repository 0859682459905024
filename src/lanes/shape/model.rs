//! The quadratic program of one round: the bands' length to second order, and their constraints to first.
//!
//! Node `i` moves from `p_i` to `p_i + x_i n_i`, where the unit axis `n_i` is the band's normal, or at an end the
//! door's direction. For an edge from `i` to `j` of length `l` and direction `t`, let `d = x_j n_j - x_i n_i`.
//!
//! ```text
//! minimise  Σ_edges (t·d + (t×d)² / 2l)  +  Σ_constraints price · max(0, -h(x))
//! ```
//!
//! Each constraint `h(x) >= 0` is linearised at `x = 0`. Its *price* is the weight of its penalty.
//!
//! ```text
//!               h(x)                                      price
//! step          x_i - lo_i  and  hi_i - x_i               CLEARANCE_PRICE
//! clearance     g - SHAPED · k r                          CLEARANCE_PRICE
//! turning       a (θ_max ± θ)                             min(TURN_PRICE · T / a, CLEARANCE_PRICE / 10)
//! margin        g - k r - m                               MARGIN_PRICE or TIGHT_PRICE, times margin_weight
//! ```
//!
//! - `lo_i..hi_i` is the node's trust region, `Bands::freedom`.
//! - `g` is the gap of a contact and `r` the radius. `k` is 1 at a wall and 2 between lanes, and `m` is the sum of
//!   the margins of those `k` lanes.
//! - `θ` is the turn at a node, `l_0` and `l_1` are the lengths of its edges, `a` is the lesser, and `T` is the
//!   turning radius. `θ_max = (l_0 + l_1) / 2T`, with each length capped at `Turning::longest_edge`. For a sharp turn
//!   it is raised to that of [`GENTLE_TURN`].
//!
//! Penalties are used because the constraints may have no common solution, as in a bend that is too tight. They are
//! exact: a constraint holds if its multiplier is below its price. So the margin is given up first, then turning,
//! and clearance last. For scale, a band that bends by a small `θ` at a contact adds about `θ` to its multiplier.

use super::bands::Bands;
use super::boundary::WallsAndDoors;
use super::contacts::{BandPoint, Contact, Other};
use super::solver::{Constraint, Form, QuadraticProgram, single};
use crate::geometry::{Point, tolerance};

/// The price of a margin between lanes. It holds some ten lanes off the corner that they all bend round. Set by
/// trial: with less, lanes give up margin to be shorter; with more, the margin competes with turning.
const MARGIN_PRICE: f64 = 16.0;

/// The price of a margin from a wall, or in a cross-section that has no room to spare. It must exceed the
/// multipliers of the lanes that fan out on either side, and so [`MARGIN_PRICE`]. The factor was set by trial.
const TIGHT_PRICE: f64 = 80.0;

/// The least `l / T` in [`Model::margin_weight`], so that very short edges still keep a margin. It is about the
/// least edge of a band with a turning radius, `SHAPED_TURN / SPLIT = 0.046` of `T`.
const SHORTEST_PRICED: f64 = 0.05;

/// The factor on margin prices if a turning radius is required: while margins are sought, and once they are only
/// held. Set by trial: larger, and margins bend a band too tightly; smaller, and margin is lost.
const TURNING_WEIGHTS: [f64; 2] = [0.5, 0.15];

/// The penalty for a radian of excess turning, in turning radii. Set by trial: it must outweigh the margins along an
/// arc, and stay below clearance.
const TURN_PRICE: f64 = 300.0;

/// The price of clearance and of the trust region. A generous bound on their multipliers: no other price is above a
/// tenth of it.
const CLEARANCE_PRICE: f64 = 1e6;

/// In one round a turn `θ` need not fall below `(|θ| - GENTLE_TURN) / 2`, in radians, since its linearisation holds
/// only for small changes of direction. It is about the most that a finished lane turns at a corner.
const GENTLE_TURN: f64 = 0.1;

/// How tightly a band may turn.
#[derive(Clone, Copy)]
pub(super) struct Turning {
    pub(super) radius: f64,
    /// `L`: a longer edge counts as this long in the limit on a turn. So no corner exceeds `L / T`.
    pub(super) longest_edge: f64,
    /// Whether a lane must keep to it. If not, it only keeps the bands smooth.
    pub(super) is_required: bool,
}

pub(super) struct Model {
    /// The direction in which each node moves.
    pub(super) axes: Vec<Point>,
    pub(super) program: QuadraticProgram,
    /// For each node, by how much it violates clearance and a required turning radius, as a length.
    pub(super) faults: Vec<f64>,
    /// Whether margins are only held: their constraint is then `g(x) >= min(g(0), k r + m)`.
    holds_margin: bool,
    turning: Turning,
}

impl Model {
    pub(super) fn new(
        bands: &Bands,
        boundary: &WallsAndDoors<'_>,
        contacts: &[Contact],
        turning: Turning,
        holds_margin: bool,
    ) -> Self {
        let count = bands.nodes.len();
        let mut model = Self {
            axes: (0..count).map(|node| bands.axis(node, boundary)).collect(),
            program: QuadraticProgram {
                costs: vec![0.0; count],
                squares: Vec::new(),
                constraints: Vec::new(),
            },
            faults: vec![0.0; count],
            holds_margin,
            turning,
        };
        for node in 0..count {
            model.add_length(bands, node);
            model.add_turning(bands, node);
            let freedom = bands.freedom(node, boundary);
            model.demand(single(node, 1.0), -freedom.start, CLEARANCE_PRICE);
            model.demand(single(node, -1.0), freedom.end, CLEARANCE_PRICE);
        }
        contacts.iter().for_each(|contact| model.add_contact(bands, contact));
        model
    }

    /// Adds the constraint `value + form · x >= 0`.
    fn demand(&mut self, form: Form, value: f64, price: f64) {
        self.program.constraints.push(Constraint { form, value, price });
    }

    /// Adds `|l t + d| - l ≈ t·d + (t×d)² / 2l` for the edge that leaves a node.
    fn add_length(&mut self, bands: &Bands, node: usize) {
        let (next, edge) = (bands.after(node), bands.edge(node));
        if edge.length() == 0.0 {
            return;
        }
        let (along, weight) = (edge.vector().unit(), edge.length().sqrt().recip());
        self.program.costs[node] -= along.dot(self.axes[node]);
        self.program.costs[next] += along.dot(self.axes[next]);
        let [from, to] = [node, next].map(|end| weight * along.cross(self.axes[end]));
        self.program.squares.push([(node, -from), (next, to), (next, 0.0)]);
    }

    /// Adds `|θ| <= (min(l_0, L) + min(l_1, L)) / 2T`, a bound of `1 / T` on the discrete curvature, as one
    /// constraint for each sign. A sharp turn has the looser limit of [`GENTLE_TURN`].
    ///
    /// An edge vector `e` has `∇|e| = e / |e|` and `∇ angle(e) = e⊥ / |e|²`, and `θ = angle(e_1) - angle(e_0)`.
    fn add_turning(&mut self, bands: &Bands, node: usize) {
        let turning = self.turning;
        let (legs, turn) = (bands.legs(node), bands.turn(node));
        let lengths = legs.map(Point::length);
        if lengths.contains(&0.0) {
            return;
        }
        let rate = 0.5 / turning.radius;
        let allowed =
            rate * (lengths[0].min(turning.longest_edge) + lengths[1].min(turning.longest_edge));
        // `a`: it makes the constraint a length, like the others.
        let arm = lengths[0].min(lengths[1]);
        if turning.is_required {
            let excess =
                turn.abs() - allowed * (1.0 + tolerance::TURN_RESERVE) - tolerance::STRAIGHT_BAND;
            self.faults[node] += excess.max(0.0) * turning.radius;
        }
        let asked = allowed.max(turn.abs() / 2.0 - GENTLE_TURN / 2.0);
        let price = (TURN_PRICE * turning.radius / arm).min(CLEARANCE_PRICE / 10.0);
        for sign in [1.0, -1.0] {
            // The gradient of `h` by each edge vector.
            let [arriving, leaving] = [(0, sign), (1, -sign)].map(|(leg, sign)| {
                let (along, length) = (legs[leg].unit(), lengths[leg]);
                let growth = if length < turning.longest_edge { rate } else { 0.0 };
                (along * growth + along.left() * (sign / length)) * arm
            });
            let form = [(node - 1, -arriving), (node, arriving - leaving), (node + 1, leaving)]
                .map(|(node, gradient)| (node, gradient.dot(self.axes[node])));
            self.demand(form, (asked - sign * turn) * arm, price);
        }
    }

    /// Adds a contact's clearance and margin. Its point lies a share `s` along the edge from `i` to `j`, and the gap
    /// grows in the unit direction `u`. Another band's node `o` adds the last term:
    ///
    /// ```text
    /// g(x) = gap + (1 - s) x_i u·n_i + s x_j u·n_j + x_o u_o·n_o
    /// ```
    ///
    /// Clearance is left out where no move within the trust region could violate it. A door has no margin, and its
    /// clearance is `OFF_DOORS · r`.
    fn add_contact(&mut self, bands: &Bands, &Contact { place, other, gap }: &Contact) {
        let radius = bands.radius;
        let next = if place.share > 0.0 { place.node + 1 } else { place.node };
        let ends = [&bands.nodes[place.node], &bands.nodes[next]];
        let mut form = [
            (place.node, (1.0 - place.share) * place.away.dot(self.axes[place.node])),
            (next, place.share * place.away.dot(self.axes[next])),
            (next, 0.0),
        ];
        let mut margin = ends[0].margin + place.share * (ends[1].margin - ends[0].margin);
        let mut stride = bands.stride(place.node).max(bands.stride(next));
        let mut is_tight = true;
        let (needed, checked) = match other {
            Other::Wall(_) => (tolerance::SHAPED * radius, tolerance::SHAPED_LEAST * radius),
            Other::Lane(BandPoint { node, away, .. }) => {
                form[2] = (node, away.dot(self.axes[node]));
                margin += bands.nodes[node].margin;
                stride += bands.stride(node);
                is_tight = bands.nodes[node].is_tight;
                (2.0 * tolerance::SHAPED * radius, 2.0 * tolerance::SHAPED_LEAST * radius)
            }
            Other::Door => {
                margin = 0.0;
                (tolerance::OFF_DOORS * radius, 0.0)
            }
        };
        self.faults[place.node] += (checked - gap).max(0.0);
        if gap - needed < stride {
            self.demand(form, gap - needed, CLEARANCE_PRICE);
        }
        if margin > 0.0 {
            let value = gap - needed / tolerance::SHAPED - margin;
            let value = if self.holds_margin { value.max(0.0) } else { value };
            let price = if is_tight { TIGHT_PRICE } else { MARGIN_PRICE };
            self.demand(form, value, price * self.margin_weight(bands, place.node));
        }
    }

    /// `clamp(l / T, SHORTEST_PRICED, 1)`, times one of [`TURNING_WEIGHTS`] if turning is required. Contacts come
    /// with edges, so the penalties add up in proportion to `∫ shortfall ds / T`, however finely the band is
    /// divided. Without the `1 / T`, the margins along a wide arc would outweigh its turning constraints.
    fn margin_weight(&self, bands: &Bands, node: usize) -> f64 {
        let (length, Turning { radius, is_required, .. }) =
            (bands.edge(node).length(), self.turning);
        let weight = (length / radius).clamp(SHORTEST_PRICED, 1.0);
        match (is_required, self.holds_margin) {
            (false, _) => weight,
            (true, false) => weight * TURNING_WEIGHTS[0],
            (true, true) => weight * TURNING_WEIGHTS[1],
        }
    }
}
