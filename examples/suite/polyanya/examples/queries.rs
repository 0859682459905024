//! The `polyanya` crate as a peer of `flowlanes path --queries` in the benchmarks. It prints each length.
//!
//! Usage: queries TASK.json, where the task has the `rings` of one polygon and `pairs` of points.

use std::error::Error;

use glam::Vec2;
use polyanya::Triangulation;
use serde_json::{Value, from_value};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args().nth(1).ok_or("no task")?;
    let task: Value = serde_json::from_slice(&std::fs::read(path)?)?;
    let rings: Vec<Vec<[f32; 2]>> = from_value(task["rings"].clone())?;
    let pairs: Vec<[[f32; 2]; 2]> = from_value(task["pairs"].clone())?;

    let ring = |ring: &Vec<[f32; 2]>| Vec::from_iter(ring[1..].iter().copied().map(Vec2::from));
    let mut triangulation = Triangulation::from_outer_edges(&ring(&rings[0]));
    triangulation.add_obstacles(rings[1..].iter().map(ring));
    let mut mesh = triangulation.as_navmesh();
    // Its best setting: convex polygons in place of triangles, an index of them, and every core.
    while mesh.merge_polygons() {}
    mesh.bake();
    let length = |&[from, to]: &[[f32; 2]; 2]| {
        mesh.path(Vec2::from(from), Vec2::from(to)).map(|path| path.length)
    };
    let share = pairs.len().div_ceil(std::thread::available_parallelism()?.get());
    let lengths: Vec<Option<f32>> = std::thread::scope(|scope| {
        let work = |part| scope.spawn(move || Vec::from_iter(<[_]>::iter(part).map(length)));
        let threads = Vec::from_iter(pairs.chunks(share).map(work));
        threads.into_iter().flat_map(|it| it.join().expect("no query panics")).collect()
    });
    println!("{}", Value::from(lengths));
    Ok(())
}
