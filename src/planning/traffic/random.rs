//! The sweep's family of scenes with streams.

use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Stream, Timetable, Traffic, TrafficOptions};
use crate::geometry::tolerance::SHARE_TIE;
use crate::geometry::{Point, Rect, polyline, tolerance};
use crate::{Door, Plan, Scene};

/// How many moments the discs' places are compared at.
const MOMENTS: u32 = 40;

/// A turned room with obstacles and streams.
pub(crate) struct RandomTraffic {
    plan: Plan,
    streams: Vec<Stream>,
    pub(crate) radius: f64,
    options: TrafficOptions,
}

impl RandomTraffic {
    pub(crate) fn new(seed: u64) -> Self {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let (plan, streams) = draw(&mut random);
        let radius = *[0.5, 0.5, 0.4, 0.65].choose(&mut random).unwrap_or(&0.5);
        let (speed, period) = (random.random_range(0.7..1.5), random.random_range(8.0..40.0));
        Self {
            plan,
            streams,
            radius,
            options: TrafficOptions { speed, period, seed, ..Default::default() },
        }
    }

    /// Schedules the streams, and checks the timetable: by the checker after a round trip through
    /// JSON, by the discs' places at some moments, and against its own figures. A disc that is then
    /// added on top of another must be caught.
    pub(crate) fn check(&self) -> Result<(), String> {
        let scene = Scene::new(&self.plan).map_err(|error| error.to_string())?;
        let traffic = scene
            .traffic(&self.streams, self.radius, &self.options)
            .map_err(|error| error.to_string())?;
        check_figures(&traffic, self.options.period)?;
        check_cuts(&traffic)?;
        check_moments(&scene, &traffic)?;
        check_round_trip(&scene, &traffic)
    }

    /// The plan, with doors that name their streams.
    pub(crate) fn plan_with_doors(&self) -> Plan {
        let mut plan = self.plan.clone();
        for stream in &self.streams {
            let named = |door: &Door| Door { streams: vec![stream.name.clone()], ..door.clone() };
            plan.sources.extend(stream.sources.iter().map(named));
            plan.sinks.extend(stream.sinks.iter().map(named));
        }
        plan
    }
}

fn draw(random: &mut ChaCha8Rng) -> (Plan, Vec<Stream>) {
    let size = Point::new(random.random_range(8..14).into(), random.random_range(7..10).into());
    let room = Rect { min: Point::default(), max: size };
    let mut plan = Plan::default().with_domain(room);
    // Obstacles keep off the walls and the zones' places, so that every door reaches free space.
    for _ in 0..random.random_range(0..4) {
        let corner = Point::new(
            random.random_range(3.0..size.x - 4.5),
            random.random_range(0.5..size.y - 2.0),
        );
        let extent = Point::new(random.random_range(0.2..1.5), random.random_range(0.2..1.5));
        plan = plan.with_obstacle(Rect { min: corner, max: corner + extent });
    }
    let corners = room.corners();
    for side in 0..4 {
        let (from, to, width) = (corners[side], corners[(side + 1) % 4], random.random_range(2..7));
        let start = random.random_range(0.0..from.distance(to) - f64::from(width) / 2.0);
        let ends = [start, start + f64::from(width) / 2.0].map(|at| from + (to - from).unit() * at);
        plan = plan.with_source(Door::line(ends));
    }
    if random.random_bool(0.4) {
        plan.sources[3] = Door::zone(Rect::around([Point::new(1.9, 0.5 * size.y)]).grown(0.6));
    }
    let angle = if random.random_bool(0.5) { 0.0 } else { random.random_range(0.0..6.3) };
    let mut plan = plan.transformed(|p| p.rotated(angle));

    let (doors, mut streams) = (std::mem::take(&mut plan.sources), Vec::new());
    for number in 0..random.random_range(2..4) {
        let (from, onward) = (random.random_range(0..4), random.random_range(1..4));
        streams.push(Stream::new(
            format!("s{number}"),
            doors[from].clone(),
            doors[(from + onward) % 4].clone(),
        ));
    }
    streams[0].weight = *[1.0, 1.0, 2.0].choose(random).unwrap_or(&1.0);
    if random.random_bool(0.3) {
        streams.push(streams[0].reversed());
    }
    (plan, streams)
}

fn check_figures(traffic: &Traffic, longest_period: f64) -> Result<(), String> {
    if traffic.period > longest_period {
        return Err(format!("the period {} is longer than {longest_period}", traffic.period));
    }
    for flow in &traffic.streams {
        let discs: usize = flow.timetable.lanes.iter().map(|lane| lane.departures.len()).sum();
        if (discs as f64 / traffic.period - flow.flow_per_second).abs() > SHARE_TIE
            || flow.alone_per_second > flow.limit_per_second * (1.0 + tolerance::FIT)
        {
            return Err(format!(
                "the flows of {} do not fit its departures or its limit",
                flow.timetable.name
            ));
        }
    }
    if traffic.flow_per_second == 0.0 && traffic.streams.iter().any(|it| it.limit_per_second > 0.0)
    {
        return Err("lanes fit, and nothing moves".into());
    }
    Ok(())
}

/// Each lane of a cut's streams must pass it. If they carry more than its whole lanes, two of them
/// must pass it less than a width apart.
fn check_cuts(traffic: &Traffic) -> Result<(), String> {
    let reach = (1.0 - tolerance::CLEARANCE) * traffic.radius;
    let reported = traffic.bottleneck.iter().map(|cut| (cut, false));
    for (cut, is_overfull) in reported.chain(traffic.overfull.iter().map(|cut| (cut, true))) {
        let mut passes: Vec<Point> = Vec::new();
        for lane in cut.streams.iter().flat_map(|&it| &traffic.streams[it].timetable.lanes) {
            let gates = cut.gates.iter().flat_map(|gate| polyline::segments(gate));
            let mut bridges = gates
                .flat_map(|gate| polyline::segments(&lane.points).map(move |it| it.bridge(gate)));
            passes
                .push(bridges.find(|it| it.length() < reach).ok_or("a lane goes round its cut")?.a);
        }
        let width = 2.0 * traffic.radius * tolerance::CLEARANCE;
        if is_overfull && near_pair(&passes, width).is_none() {
            return Err(format!(
                "{} lanes pass abreast through a cut of {}",
                passes.len(),
                cut.lanes
            ));
        }
    }
    Ok(())
}

/// One of two points that are nearer than `distance`.
fn near_pair(points: &[Point], distance: f64) -> Option<Point> {
    let mut numbered = points.iter().enumerate();
    numbered.find(|&(i, p)| points[..i].iter().any(|q| p.distance(*q) < distance)).map(|it| *it.1)
}

fn check_moments(scene: &Scene, traffic: &Traffic) -> Result<(), String> {
    for second in (0..MOMENTS).map(|moment| traffic.period * f64::from(moment) / f64::from(MOMENTS))
    {
        let discs: Vec<Point> = traffic.discs_at(scene, second).iter().map(|disc| disc.1).collect();
        if let Some(p) = near_pair(&discs, tolerance::CLEARANCE * 2.0 * traffic.radius) {
            return Err(format!("the checker missed two discs at {p} at {second} s"));
        }
    }
    Ok(())
}

fn check_round_trip(scene: &Scene, traffic: &Traffic) -> Result<(), String> {
    let mut timetable =
        Timetable::from_json(&traffic.to_json()).map_err(|error| error.to_string())?;
    let verdict =
        scene.verify_traffic(&timetable, &[], traffic.radius).map_err(|it| it.to_string())?;
    if let Some(fault) = verdict.faults.first() {
        return Err(format!("as JSON, the timetable has a fault: {fault}"));
    }
    let Some(lane) = timetable.streams.iter_mut().flat_map(|stream| &mut stream.lanes).next()
    else {
        return Ok(());
    };
    lane.departures.push(lane.departures[0] + 1.99 * traffic.radius / traffic.speed);
    match scene.verify_traffic(&timetable, &[], traffic.radius) {
        Ok(verdict) if !verdict.ok => Ok(()),
        _ => Err("the checker missed a disc that follows another too closely".into()),
    }
}

#[cfg(test)]
mod tests {
    /// `FLOWLANES_TRAFFIC_SEEDS` asks for more.
    #[test]
    fn random_scenes_with_streams_pass_every_check() {
        let count =
            std::env::var("FLOWLANES_TRAFFIC_SEEDS").map_or(20, |text| text.parse().unwrap());
        let failures: Vec<_> = (0..count)
            .filter_map(|seed| Some((seed, super::RandomTraffic::new(seed).check().err()?)))
            .collect();
        assert_eq!(failures, []);
    }
}
