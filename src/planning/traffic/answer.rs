//! The question: from streams to a checked timetable with its figures.

use std::sync::Arc;

use super::bound::{Bottleneck, group_bottlenecks, tightest};
use super::floor::SharedFloor;
use super::lags::IndexedLine;
use super::layout::{Layout, Planner, StreamGroup};
use super::schedule::Goal;
use super::{Crossing, Stream, StreamFlow, TimedLane, TimedStream, Traffic, export};
use crate::geometry::tolerance::LAG_TIE;
use crate::{Error, Options, Result, Scene, limits, progress};

/// How a timetable is to be made.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrafficOptions {
    /// The discs' speed, in lengths per second. One by default.
    pub speed: f64,
    /// The longest period allowed, in seconds. 60 by default.
    pub period: f64,
    /// The seed of every random choice.
    pub seed: u64,
    /// The most lanes between any one stream's doors. With none, all that fit.
    pub count: Option<usize>,
    /// As [`Options::margin`].
    pub margin: f64,
    /// As [`Options::turn_radius`].
    pub turn_radius: f64,
    /// As [`Options::min_edge`].
    pub min_edge: f64,
}

impl Default for TrafficOptions {
    fn default() -> Self {
        Self {
            speed: 1.0,
            period: 60.0,
            seed: 0,
            count: None,
            margin: 0.0,
            turn_radius: 0.0,
            min_edge: 0.0,
        }
    }
}

/// A lane that carries discs, in the local frame, and when they set out, in seconds.
type UsedLane = (IndexedLine, Vec<f64>);

impl Scene {
    /// Lanes and a timetable for the streams, with the least share as large as the search can make
    /// it, and then the total flow. The timetable has passed
    /// [`verify_traffic`](Self::verify_traffic).
    ///
    /// The scene gives the floor. Its own doors count as walls, so it is best made from a plan with
    /// none: see [`Stream::take_from`]. The [module](crate::traffic) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a stream, a door or a number that makes no sense, or room for more than 1,500
    /// lanes, whatever their count; as for [`lanes`](Self::lanes) on any one stream; and [`Error::Unverified`] if the
    /// timetable fails its check.
    pub fn traffic(
        &self,
        streams: &[Stream],
        radius: f64,
        options: &TrafficOptions,
    ) -> Result<Traffic> {
        self.check_radius(radius)?;
        options.check(radius)?;
        Stream::check_all(streams)?;
        if streams.is_empty() {
            return Err(Error::input("there is no stream; give each a name, a source and a sink"));
        }
        let &TrafficOptions { seed, count, margin, turn_radius, min_edge, .. } = options;
        let lane_options =
            Options { seed, count, margin, turn_radius, min_edge, ..Options::default() };
        let seconds = crate::estimate::traffic(self.corner_count(), streams.len());
        progress::announce(|| format!("a timetable for {} streams", streams.len()), seconds);
        let floor = SharedFloor::new(self, streams);
        let groups = StreamGroup::all(&floor, streams, radius, &lane_options)?;
        // The scheduler's time is the distance travelled: seconds × speed. The demands follow from the flows alone.
        let mut goal = Goal {
            width: 2.0 * radius,
            longest_period: options.period * options.speed,
            demands: Vec::new(),
            seed: options.seed,
        };
        let mut flows = flows_alone(&floor, &groups, streams, &goal, options.speed);
        goal.demands = demands(&flows, options.speed);

        let planner =
            Planner { floor: &floor, groups: &groups, goal: &goal, options: &lane_options };
        let (layout, joint_bottlenecks) = planner.plan();
        // The division may round up past the limit.
        let period = (layout.schedule.period / options.speed).min(options.period);
        let lanes = used_lanes(layout, options.speed, period);
        for (flow, lanes) in flows.iter_mut().zip(&lanes) {
            flow.record_lanes(self, lanes, period);
        }

        // The demands again, since a flow alone may have risen, and now in full lanes of `v / 2r` discs a second. A cut
        // that is passed with more than its whole lanes bounds nothing (see `bound`).
        let demands = demands(&flows, options.speed / goal.width);
        let (overfull, bottlenecks): (Vec<Bottleneck>, Vec<Bottleneck>) =
            (group_bottlenecks(&groups).into_iter()).chain(joint_bottlenecks).partition(|cut| {
                cut.is_overfull(|it| flows[it].flow_per_second, options.speed / goal.width)
            });
        let (share_bound, bottleneck) = tightest(bottlenecks, &demands);
        let mut traffic = Traffic {
            radius,
            speed: options.speed,
            period,
            flow_per_second: flows.iter().map(|flow| flow.flow_per_second).sum(),
            least_share: least_share(&flows),
            share_bound,
            bottleneck,
            overfull,
            streams: flows,
            crossings: self.crossings(&lanes),
            notes: Vec::new(),
        };
        traffic.notes = traffic.remarks();
        progress::step("checking the timetable", 0, 0);
        match self.verify_traffic(&traffic.timetable(), streams, radius)?.faults.first() {
            None => Ok(traffic),
            Some(fault) => Err(Error::Unverified(format!(
                "the timetable failed its check ({fault}), which is a fault in flowlanes; please \
                 report the scene"
            ))),
        }
    }

    fn crossings(&self, streams: &[Vec<UsedLane>]) -> Vec<Crossing> {
        let numbered = streams.iter().enumerate().flat_map(|(stream, lanes)| {
            lanes.iter().enumerate().map(move |(lane, (line, _))| (stream, lane, line))
        });
        let mut crossings = Vec::new();
        for (a, i, first) in numbered.clone() {
            for (b, j, second) in numbered.clone().filter(|other| other.0 > a) {
                crossings.extend(first.crossings(second).into_iter().map(|(at, angle)| Crossing {
                    streams: [a, b],
                    lanes: [i, j],
                    at: self.frame.to_file(at),
                    degrees: angle.to_degrees(),
                }));
            }
        }
        crossings
    }
}

impl TrafficOptions {
    fn check(&self, radius: f64) -> Result<()> {
        let Self { speed, period, .. } = *self;
        check_speed_and_period(speed, period)?;
        if period * speed < 2.0 * radius * (1.0 - LAG_TIE) {
            return Err(Error::input(format!(
                "a disc takes {} s to move by its own width, and the period of {period} s is shorter; \
                 give a longer period or a higher speed",
                2.0 * radius / speed
            )));
        }
        Ok(())
    }
}

pub(super) fn check_speed_and_period(speed: f64, period: f64) -> Result<()> {
    let (least, most) = (1.0 / limits::COORDINATE, limits::COORDINATE);
    match [("speed", speed), ("period", period)].iter().find(|it| !(least..=most).contains(&it.1)) {
        None => Ok(()),
        Some((name, value)) => Err(Error::input(format!(
            "the {name} must be a positive number from {least:e} to {most:e}, not {value:?}"
        ))),
    }
}

/// Each stream with what it would get alone, and no lanes yet.
fn flows_alone(
    floor: &SharedFloor<'_>,
    groups: &[StreamGroup],
    streams: &[Stream],
    goal: &Goal,
    speed: f64,
) -> Vec<StreamFlow> {
    let mut flows = Vec::new();
    for group in groups {
        let (alone, scene) = (group.flow_alone(floor, goal), Arc::new(group.scene.clone()));
        for member in &group.members {
            let Stream { name, sources, sinks, weight } = &streams[member.stream];
            let [sources, sinks] =
                [sources, sinks].map(|doors| doors.iter().map(export::door_text).collect());
            let flow = StreamFlow {
                timetable: TimedStream { name: name.clone(), sources, sinks, lanes: Vec::new() },
                weight: *weight,
                flow_per_second: 0.0,
                alone_per_second: alone * speed,
                limit_per_second: group.alone.max_count as f64 * speed / goal.width,
                share: 0.0,
                scene: Arc::clone(&scene),
                is_reversed: member.is_reversed,
            };
            flows.push((member.stream, flow));
        }
    }
    flows.sort_by_key(|(stream, _)| *stream);
    flows.into_iter().map(|(_, flow)| flow).collect()
}

/// The flow that is a full share for each stream, in multiples of `unit`.
fn demands(flows: &[StreamFlow], unit: f64) -> Vec<f64> {
    let heaviest = flows.iter().map(|flow| flow.weight).fold(0.0, f64::max);
    flows.iter().map(|flow| flow.alone_per_second * flow.weight / heaviest / unit).collect()
}

/// The least `flow / demand` of the streams that have a way through. It would exceed 1 only if the heaviest has none.
fn least_share(flows: &[StreamFlow]) -> f64 {
    let open = flows.iter().zip(demands(flows, 1.0)).filter(|(_, demand)| *demand > 0.0);
    open.map(|(flow, demand)| flow.flow_per_second / demand)
        .reduce(f64::min)
        .unwrap_or(0.0)
        .min(1.0)
}

fn used_lanes(layout: Layout, speed: f64, period: f64) -> Vec<Vec<UsedLane>> {
    let mut departures = layout.schedule.departures.into_iter().map(|distances| {
        // `rem_euclid` of a tiny negative number may be the period itself, which `%` makes zero.
        let mut seconds: Vec<f64> = distances
            .iter()
            .map(|distance| (distance / speed).rem_euclid(period) % period)
            .collect();
        seconds.sort_by(f64::total_cmp);
        seconds
    });
    (layout.streams.into_iter())
        .map(|lanes| lanes.into_iter().zip(&mut departures).filter(|it| !it.1.is_empty()).collect())
        .collect()
}

impl StreamFlow {
    fn record_lanes(&mut self, scene: &Scene, lanes: &[UsedLane], period: f64) {
        let timed = lanes.iter().map(|(line, departures)| TimedLane {
            points: scene.frame.line_to_file(&line.points),
            departures: departures.clone(),
        });
        self.timetable.lanes = timed.collect();
        self.flow_per_second = lanes.iter().map(|lane| lane.1.len()).sum::<usize>() as f64 / period;
        // Whatever a stream gets among others it could have alone, so that may be the best known.
        self.alone_per_second = self.alone_per_second.max(self.flow_per_second);
        if self.flow_per_second > 0.0 {
            self.share = self.flow_per_second / self.alone_per_second;
        }
    }
}

impl Traffic {
    fn remarks(&self) -> Vec<String> {
        let idle = self.streams.iter().filter(|flow| flow.flow_per_second == 0.0);
        let mut notes: Vec<String> = idle
            .map(|flow| {
                let reason = if flow.limit_per_second == 0.0 {
                    "no lane of that radius joins its doors"
                } else {
                    "no turn for it was found within one period; give a longer period"
                };
                format!("the stream \"{}\" carries nothing: {reason}", flow.timetable.name)
            })
            .collect();
        notes.extend(self.overfull.first().map(|cut| {
            format!(
                "discs pass the gap at {} staggered, more than its {} whole lane(s) would carry, so it \
                 is left out of the bound",
                cut.gates[0][0], cut.lanes
            )
        }));
        notes
    }
}
