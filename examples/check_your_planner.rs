//! How another crate's tests can hold its own planner and its own distance map against flowlanes.
//!
//! Add flowlanes as a dev-dependency, and put the body of `main` in a `#[test]`.

use flowlanes::{Map, MapKind, Options, Plan, Point, Scene, Side};

/// Stands for your planner: it sends a lane straight across at each of these heights.
fn your_lanes() -> Vec<Vec<Point>> {
    [0.5, 1.5, 6.0].map(|y| vec![Point::new(0.0, y), Point::new(20.0, y)]).to_vec()
}

/// Stands for your GPU code: the distance to the right wall, where the block is not in the way.
fn your_map() -> flowlanes::Result<Map> {
    let (x, y) = (vec![13.0, 15.0, 17.0], vec![1.0, 3.0]);
    let distance = y.iter().flat_map(|_| x.iter().map(|x| 20.0 - x)).collect();
    Map::from_distances(x, y, distance)
}

fn main() -> flowlanes::Result<()> {
    let room = "POLYGON ((0 0, 20 0, 20 8, 0 8), (8 2.5, 12 2.5, 12 5, 8 5))";
    let scene = Scene::new(&Plan::from_wkt(room)?.with_source(Side::Left).with_sink(Side::Right))?;

    let lanes = scene.verify_lanes(&your_lanes(), 0.5, 0.0)?;
    assert!(lanes.ok, "{}", lanes.faults[0]);
    let ours = scene.compare_lanes(&lanes, 0.5)?;
    println!("{} valid lanes; {} more would fit", lanes.count, ours.more_would_fit);
    let shorter = scene.improve_lanes(&your_lanes(), 0.5, &Options::default())?;
    println!("on their own routes, they can be {:.1} long in all", shorter.total_length);

    let map = scene.verify_map(&your_map()?, MapKind::Path, &Options::default(), Some(1e-9))?;
    assert!(map.ok, "{}", map.faults[0]);
    println!("{} pixels agree", map.pixels.agree);
    Ok(())
}
