//! The most lanes: level sets of the map whose labels are rounded to whole lanes (Arkin, Mitchell
//! and Polishchuk, "Maximum thick paths in static and dynamic environments").
//!
//! Every site has a whole label and the map rises at no more than unit rate. So the level sets at
//! half a lane, one and a half, and so on keep half a lane from all sites, and a whole lane from
//! those of other levels.
//!
//! With more than two runs of doors, two lanes can have the same level and opposite directions, and
//! level sets do not keep those apart. Routes do: see `most`.

use super::MethodInput;
use crate::Result;
use crate::geometry::{Polyline, polyline};
use crate::map::labels::{Labels, Start};
use crate::map::{Fold, Mapper};

/// When few lanes are wanted of very many, only an even sample is traced to choose them from: this
/// many for each that is wanted, and no fewer than the second number. Set by trial: more is slower, and gains little.
const CHOICE: usize = 4;
const LEAST_CHOICE: usize = 128;

/// The shortest `count` of some lanes, in their order.
pub(super) fn shortest(lanes: Vec<Polyline>, count: usize) -> Vec<Polyline> {
    if lanes.len() <= count {
        return lanes;
    }
    let mut lanes: Vec<_> = lanes
        .into_iter()
        .enumerate()
        .map(|(index, it)| (polyline::length(&it), index, it))
        .collect();
    lanes.sort_by(|a, b| a.0.total_cmp(&b.0));
    lanes.truncate(count);
    lanes.sort_by_key(|lane| lane.1);
    lanes.into_iter().map(|lane| lane.2).collect()
}

/// The flow lines from a source to a sink at every level of a lane, by labels that have room for
/// `count` lanes. They are not checked.
pub(super) fn level_lines(
    mapper: &mut dyn Mapper,
    labels: &Labels<'_>,
    count: usize,
    input: MethodInput<'_>,
) -> Result<Vec<Polyline>> {
    if count == 0 {
        return Ok(Vec::new());
    }
    let (mut labels, precision, width) = (labels.clone(), mapper.precision(), input.width());
    let sets = mapper.level_sets(&mut labels)?;
    let range = match input.start {
        Start::All => 0.0..count as f64 * width,
        _ => Fold::new(&labels).levels(&labels, input.entry()),
    };
    let stride = input.count.map_or(1, |wanted| count / (CHOICE * wanted).max(LEAST_CHOICE)).max(1);
    let lanes = (range.start / width).round() as i64..(range.end / width).round() as i64;
    let levels: Vec<f64> = lanes.step_by(stride).map(|lane| (lane as f64 + 0.5) * width).collect();
    Ok(input.flow_lines(&*sets, &levels, precision)?.into_iter().flatten().collect())
}

#[cfg(test)]
mod tests {
    use crate::testing::{assert_near, rect, room};
    use crate::{Options, Scene, Shorten};

    #[test]
    fn lanes_are_half_a_width_from_the_wall_and_a_width_apart() {
        let options = Options { shorten: Some(Shorten::None), ..Options::default() };
        let lanes = Scene::new(&room(10.0, 3.7)).unwrap().lanes_with(0.5, &options).unwrap();
        assert_eq!(lanes.count, 3);
        for (lane, height) in lanes.lanes.iter().zip([0.5, 1.5, 2.5]) {
            lane.points.iter().for_each(|p| assert_near(p.y, height, 1e-4));
        }
    }

    #[test]
    fn two_gaps_of_one_and_a_half_lanes_hold_two_and_not_three() {
        let scene = Scene::new(&room(10.0, 5.0).with_obstacle(rect(4.0, 1.5, 6.0, 3.5))).unwrap();
        let lanes = scene.lanes(0.5).unwrap();
        assert_eq!((lanes.capacity, lanes.count, lanes.max_count), (3.0, 2, 2));
    }
}
