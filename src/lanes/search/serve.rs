//! Takes lanes from doors that have more than they are due to doors that have fewer.

use super::descent::Descent;
use super::divert::diversions;
use crate::lanes::demand::counts;
use crate::lanes::routes::Way;

/// A lane leaves its route after these shares of it. They are tried in this order, which was set by trial; the first
/// diversion that has room is taken.
const KEPT: [f64; 4] = [0.5, 0.0, 0.8, 0.25];

impl Descent<'_, '_> {
    /// Gives a door one of the lanes that it lacks, if any lane can be taken there. Tells whether it did.
    pub(super) fn serve_a_door(&mut self) -> bool {
        let tightener = self.tightener;
        let counts = counts(self.lanes.iter().flat_map(|lane| tightener.doors_of(&lane.route)));
        let lanes_at_end =
            |route: &Way| counts.get(&tightener.doors_of(route)[1]).copied().unwrap_or(0);
        let limit = self.cost() - tightener.penalty() / 2.0;
        for (share, is_backwards) in
            KEPT.into_iter().flat_map(|share| [(share, false), (share, true)])
        {
            let routes = self.routes(is_backwards);
            for (lane, route) in
                routes.iter().enumerate().filter(|it| lanes_at_end(it.1) > tightener.each)
            {
                let others =
                    diversions(tightener, route, (share * route.crossings.len() as f64) as usize);
                for other in others.filter(|other| lanes_at_end(other) < tightener.each) {
                    let mut routes = routes.clone();
                    routes[lane] = other;
                    if self.adopt_routes(&routes, is_backwards, limit) {
                        return true;
                    }
                }
            }
        }
        false
    }
}
