//! DXF drawings.
//!
//! A file is read as records (`groups`) and sorted into blocks (`drawing`). Each entity becomes
//! chords (`entity`, `spline`, `hatch`, `bands`), references to blocks are drawn out (`blocks`, `clip`),
//! the lines of each layer are joined into outlines (`join`), and the layer's role says what those are.
//! With no layer for the floor, it is what the walls enclose (`enclosure`).
//!
//! The `dxf` crate skips hatches and does not give access to the groups that they are made of, so
//! the few entities that a floor plan needs are read here.

mod affine;
mod arcs;
mod bands;
mod blocks;
mod clip;
mod drawing;
mod enclosure;
mod entity;
mod groups;
mod hatch;
mod join;
mod layers;
mod spline;

use geo::{Area as _, BooleanOps, Contains};

use self::drawing::Drawing;
pub(super) use self::groups::BINARY_MARK;
use self::join::Faces;
pub(super) use self::layers::names_layer;
use self::layers::{LayerId, Layers};
use super::cells::Cells;
use super::shape::Shape;
use crate::Choice::{RoleOfLayer, ScaleFactor};
use crate::geometry::tolerance;
use crate::scene::Medium;
use crate::text::some_of;
use crate::{Area, Door, DoorShape, Error, Plan, Point, Rect, Result, limits, text};
use crate::{Layer, LayerRole};

/// Reads a drawing, in text or in binary. `roles` go before those that the layers' names suggest.
/// `wanted` says whether it is a floor or a keepout.
pub(super) fn read(bytes: Vec<u8>, roles: &[(String, LayerRole)], wanted: Cells) -> Result<Plan> {
    // Only a text with a byte-order mark or in UTF-16 is decoded first: others name their encoding.
    let is_unicode = matches!(bytes[..], [0 | 0xef | 0xfe | 0xff, ..] | [_, 0, ..]);
    let bytes = if is_unicode { text::decode(bytes).into_bytes() } else { bytes };
    let drawing = Drawing::read(&bytes, is_unicode, Layers::new(roles))?;
    let expanded = blocks::expand(&drawing)?;

    let mut layers = drawing.layers.list.clone();
    let used_blocks = expanded.used_blocks.iter().map(|&name| &drawing.blocks[name]);
    // What a block has on layer 0 goes with the reference, and is not left out with that layer.
    let in_blocks = used_blocks
        .flat_map(|block| &block.kinds)
        .filter(|((layer, _), _)| *layer != LayerId::ZERO);
    for ((layer, kind), count) in in_blocks.chain(&drawing.model.kinds) {
        *layers[layer.0].entities.entry(kind.clone()).or_default() += count;
    }
    let mut plan = Plan { medium: Medium::Lines, ..Plan::default() };
    let (mut filled, mut gaps) = (Vec::new(), Vec::new());
    for (layer, shape) in layers.iter().zip(expanded.shapes) {
        let gap = add_layer(&mut plan, &mut filled, layer, shape)
            .map_err(|error| error.within(format!("the layer \"{}\"", layer.name)))?;
        gaps.extend(gap);
    }
    if let Some(gap) = gaps.first().filter(|_| plan.domain.is_empty()) {
        return Err(Error::input(format!("{gap}; join their ends, so that there is a floor")));
    }
    plan.notes.extend(gaps.iter().map(|gap| format!("{gap}; they were left out")));
    layers.retain(|layer| !layer.entities.is_empty());
    plan.layers = layers;

    if !(plan.domain.is_empty() && wanted == Cells::Free && enclosure::enclose(&mut plan, &filled)?)
    {
        plan.obstacles.extend(filled);
        open_outer_walls(&mut plan);
        note_inner_floors(&mut plan);
    }
    note_layers(&mut plan, &drawing.layers);
    if !expanded.unread.is_empty() {
        let unread = expanded.unread.iter().map(|(what, count)| format!("{count} {what}"));
        plan.notes.push(format!("these are not read, and were left out: {}", some_of(unread)));
    }
    if let Some(units) = unit_name(drawing.units) {
        plan.notes.push(format!(
            "the header says that the units are {units}, but headers are often wrong: only {ScaleFactor} changes coordinates"
        ));
    }
    Ok(plan)
}

/// Adds what is drawn on a layer; obstacles that are not mere outlines go to `filled`. If some lines of
/// the floor close no outline, returns where.
fn add_layer(
    plan: &mut Plan,
    filled: &mut Vec<Area>,
    layer: &Layer,
    shape: Shape,
) -> Result<Option<String>> {
    if !shape.vertices().all(blocks::is_in_range) {
        return Err(Error::input(format!(
            "a point is beyond the limit of {:e}",
            limits::COORDINATE
        )));
    }
    let faces = if layer.role == Some(LayerRole::Domain) { Faces::All } else { Faces::Simple };
    let joined = join::join(shape.lines, faces);
    let hatches = shape.areas.into_iter().filter(|area| !area.shells.is_empty());
    let outlines = joined.outlines.into_iter().map(Area::from);
    match layer.role {
        Some(LayerRole::Domain) => {
            plan.domain.extend(outlines.chain(hatches));
            return Ok(loose_end(&joined.open).map(|end| {
                let count: usize = joined.open.iter().map(Vec::len).sum();
                format!(
                    "{count} line(s) on the layer \"{}\" close no outline, as at {end}",
                    layer.name
                )
            }));
        }
        Some(LayerRole::Obstacle) => {
            plan.obstacles.extend(outlines);
            filled.extend(hatches);
            plan.walls.extend(joined.open.into_iter().flatten());
        }
        Some(LayerRole::Source) => {
            plan.sources.extend(doors(layer, outlines.chain(hatches), joined.open))
        }
        Some(LayerRole::Sink) => {
            plan.sinks.extend(doors(layer, outlines.chain(hatches), joined.open))
        }
        Some(LayerRole::Ignore) | None => {}
    }
    Ok(None)
}

/// An end in the first set of lines that no other line shares, if there is a line at all.
fn loose_end(sets: &[Vec<Vec<Point>>]) -> Option<Point> {
    let mut ends: Vec<Point> =
        sets.first()?.iter().flat_map(|line| [line[0], line[line.len() - 1]]).collect();
    ends.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    ends.chunk_by(|a, b| a == b).min_by_key(|same| same.len()).map(|same| same[0])
}

/// A door for each zone and each set of lines, named after the layer.
fn doors(
    layer: &Layer,
    zones: impl Iterator<Item = Area>,
    lines: Vec<Vec<Vec<Point>>>,
) -> Vec<Door> {
    let shapes = zones.map(DoorShape::Zone).chain(lines.into_iter().map(DoorShape::Lines));
    let doors: Vec<Door> =
        shapes.map(|shape| Door { may_be_stray: true, ..shape.into() }).collect();
    let is_alone = doors.len() == 1;
    let named = (1..).zip(doors).map(|(number, door)| {
        door.named(if is_alone { layer.name.clone() } else { format!("{} {number}", layer.name) })
    });
    named.collect()
}

fn bounds<'a>(areas: impl IntoIterator<Item = &'a Area>) -> Rect {
    Rect::around(areas.into_iter().flat_map(|area| area.shells.iter().flatten().copied()))
}

/// An outline on an obstacle layer that goes round the whole floor is the building's outer wall.
/// As a solid it would leave nothing.
fn open_outer_walls(plan: &mut Plan) {
    if plan.domain.is_empty() {
        return;
    }
    let floor = bounds(&plan.domain);
    let gap = tolerance::DXF_GAP * floor.diagonal();
    let outer = plan.obstacles.extract_if(.., |area| {
        let own = bounds([&*area]).grown(gap);
        own.union(floor) == own
            && area.holes.is_empty()
            && covers(area, &plan.domain, gap * floor.diagonal())
    });
    let rings: Vec<Vec<Point>> = outer.flat_map(|area| area.shells).collect();
    if !rings.is_empty() {
        plan.notes.push(format!(
            "{} outline(s) on obstacle layers go round the whole floor, and are taken as thin walls",
            rings.len()
        ));
    }
    plan.walls.extend(rings.into_iter().map(|ring| [&ring[..], &ring[..1]].concat()));
}

/// Whether the area leaves no more than `sliver` of each of the others.
fn covers(area: &Area, others: &[Area], sliver: f64) -> bool {
    let cover = geo::MultiPolygon::from(area);
    others
        .iter()
        .all(|other| geo::MultiPolygon::from(other).difference(&cover).unsigned_area() <= sliver)
}

/// The floor is the union of its outlines, which surprises those who draw pillars on its layer.
fn note_inner_floors(plan: &mut Plan) {
    let sizes = plan.domain.iter().map(|area| bounds([area]).diagonal()).enumerate();
    let Some((largest, _)) = sizes.max_by(|a, b| a.1.total_cmp(&b.1)) else { return };
    let outer = geo::MultiPolygon::from(&plan.domain[largest]);
    let inner = plan.domain.iter().enumerate().find(|&(index, area)| {
        let corners = bounds([area]).corners();
        index != largest && corners.into_iter().all(|p| outer.contains(&geo::Point::from(p)))
    });
    if let Some((_, area)) = inner {
        plan.notes.push(format!(
            "outlines of the floor that lie inside another, as at {}, are floor too; a hole belongs on an obstacle layer",
            area.shells[0][0]
        ));
    }
}

fn note_layers(plan: &mut Plan, all: &Layers) {
    if plan.domain.is_empty() && plan.obstacles.is_empty() && plan.walls.is_empty() {
        // The error for a plan with no floor lists the layers.
        return;
    }
    if plan.domain.is_empty() {
        plan.notes.push("no layer outlines the floor and the walls enclose none, so it is their bounding box; flow may pass outside them".into());
    }
    let left_out = some_of(plan.layers.iter().filter(|layer| layer.role.is_none()));
    if !left_out.is_empty() {
        plan.notes
            .push(format!("these layers were left out, for want of {RoleOfLayer}: {left_out}"));
    }
    for layer in plan.layers.iter().filter(|layer| !all.was_given(layer)) {
        if let [taken, other, ..] = layers::suggested_roles(&layer.name)[..] {
            plan.notes.push(format!(
                "the layer \"{}\" could be {taken} or {other}, and is taken as {taken}; {RoleOfLayer} can be set",
                layer.name
            ));
        }
    }
}

/// The name of a value of `$INSUNITS`.
fn unit_name(code: u32) -> Option<&'static str> {
    Some(match code {
        0 => return None,
        1 => "inches",
        2 | 21 => "feet",
        4 => "millimetres",
        5 => "centimetres",
        6 => "metres",
        7 => "kilometres",
        10 => "yards",
        14 => "decimetres",
        _ => "unusual ones",
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Scene;

    const FLOOR: &str = "0 LWPOLYLINE 8 Walkable 70 1 10 0 20 0 10 9 20 0 10 9 20 4 10 0 20 4";
    const SQUARE: &str = "0 LWPOLYLINE 8 0 70 1 10 1 20 1 10 2 20 1 10 2 20 2 10 1 20 2";

    /// The plan of blocks and entities whose groups are parted by spaces.
    fn plan(blocks: &str, entities: &str) -> Result<Plan> {
        let words = format!(
            "0 SECTION 2 BLOCKS {blocks} 0 ENDSEC 0 SECTION 2 ENTITIES {entities} 0 ENDSEC"
        );
        read(words.split_whitespace().collect::<Vec<_>>().join("\n").into_bytes(), &[], Cells::Free)
    }

    #[test]
    fn a_block_is_moved_from_its_base_scaled_turned_and_repeated() -> Result<()> {
        let block = format!("0 BLOCK 2 Post 10 1 20 1 {SQUARE} 0 ENDBLK");
        let insert = "0 INSERT 8 Walls 2 POST 10 10 20 20 41 -2 42 3 50 90 70 2 44 5";
        let obstacles = plan(&block, insert)?.obstacles;
        assert_eq!(obstacles.len(), 2);
        for (area, bottom) in obstacles.iter().zip([18.0, 23.0]) {
            let Rect { min, max } = bounds([area]);
            assert!(min.distance(Point::new(7.0, bottom)) < 1e-12);
            assert!(max.distance(Point::new(10.0, bottom + 2.0)) < 1e-12);
        }
        Ok(())
    }

    #[test]
    fn a_tilted_block_sets_a_tilted_entity_level_again() -> Result<()> {
        // The reference takes the block's z to the drawing's y, and its x to -x.
        let upright =
            "0 LINE 10 1 20 0 30 2 11 3 21 0 31 2 0 CIRCLE 10 0 20 5 30 0 40 1 210 0 220 1 230 0";
        let insert = "0 INSERT 8 Walls 2 B 210 0 220 1 230 0";
        let plan = plan(&format!("0 BLOCK 2 B {upright} 0 ENDBLK"), &format!("{FLOOR} {insert}"))?;
        assert_eq!(plan.walls, [[Point::new(-1.0, 2.0), Point::new(-3.0, 2.0)]]);
        assert!(bounds(&plan.obstacles).max.distance(Point::new(1.0, 6.0)) < 1e-3);
        Ok(())
    }

    #[test]
    fn a_clipped_block_keeps_what_is_inside_its_boundary() -> Result<()> {
        let block = format!("0 BLOCK 2 B {SQUARE} 0 LINE 10 0 20 0 11 0 21 3 0 ENDBLK");
        let matrices = "1 0 0 -4 0 1 0 0 0 0 1 0 1 0 0 0 0 1 0 0 0 0 1 0".replace(' ', " 40 ");
        let objects = format!(
            "0 ENDSEC 0 SECTION 2 OBJECTS 0 DICTIONARY 5 B1 330 A 0 DICTIONARY 5 B2 330 B1
             0 SPATIAL_FILTER 330 B2 100 Filter 70 2 10 3 20 0.5 10 9 20 1.25 71 1 40 {matrices}"
        );
        let plan = plan(&block, &format!("{FLOOR} 0 INSERT 5 a 8 Walls 2 B 10 4 20 0 {objects}"))?;
        assert!(bounds(&plan.obstacles).max.distance(Point::new(6.0, 1.25)) < 1e-6);
        assert!((plan.walls[0][0].distance(plan.walls[0][1]) - 0.75).abs() < 1e-6);
        Ok(())
    }

    #[test]
    fn only_layer_zero_takes_the_layer_of_its_reference() -> Result<()> {
        let block =
            format!("0 BLOCK 2 B {SQUARE} 0 CIRCLE 8 Notes 10 0 20 0 40 1 {FLOOR} 0 ENDBLK");
        let plan = plan(&block, "0 INSERT 8 Exits 2 B")?;
        assert_eq!((plan.domain.len(), plan.obstacles.len(), plan.sinks.len()), (1, 0, 1));
        assert!(plan.notes[0].ends_with("role: \"Notes\" (1 CIRCLE)"));
        Ok(())
    }

    #[test]
    fn blocks_that_recur_multiply_or_nest_without_end_are_refused() {
        let chain = |count: usize, copies: usize| -> String {
            let links = (0..count)
                .map(|i| format!("0 BLOCK 2 B{i} 0 INSERT 2 B{} 70 {copies} 0 ENDBLK ", i + 1));
            links.chain([format!("0 BLOCK 2 B{count} {SQUARE} 0 ENDBLK")]).collect()
        };
        for (blocks, message) in [
            (
                "0 BLOCK 2 B0 0 INSERT 2 B1 0 ENDBLK 0 BLOCK 2 B1 0 INSERT 2 B0 0 ENDBLK".into(),
                "itself",
            ),
            (chain(40, 10), "beyond the limit"),
            (chain(9999, 1), "nested"),
        ] {
            let error = plan(&blocks, "0 INSERT 8 Walls 2 B0").unwrap_err().to_string();
            assert!(error.contains(message), "{error}");
        }
    }

    #[test]
    fn what_is_left_out_is_named() -> Result<()> {
        let others =
            "0 REGION 8 Walls 0 INSERT 8 Walls 2 Gone 0 LINE 8 Walls 67 1 10 0 20 0 11 1 21 1";
        let plan = plan("", &format!("{FLOOR} {others}"))?;
        assert!(plan.walls.is_empty());
        assert!(plan.notes[0].contains("1 REGION") && plan.notes[0].contains("\"GONE\""));
        Ok(())
    }

    #[test]
    fn an_outer_wall_and_a_stray_line_do_no_harm() -> Result<()> {
        let doors = "0 LINE 8 Source 10 0 20 0 11 0 21 4 0 LINE 8 Exit 10 9 20 0 11 9 21 3
            0 LINE 8 Exit 10 4 20 1 11 5 21 2";
        let walls = FLOOR.replace("Walkable", "Walls");
        let scene = Scene::new(&plan("", &format!("{FLOOR} {walls} {doors}"))?)?;
        assert_eq!(scene.cut()?.capacity, 3.0);
        assert!(scene.notes().iter().any(|note| note.contains("\"Exit 2\"")));
        Ok(())
    }

    #[test]
    fn a_thick_wall_that_holds_the_floors_corners_stays_solid() -> Result<()> {
        let wall = "0 LWPOLYLINE 8 Walls 70 1 10 0 20 0 10 9 20 0 10 9 20 1 10 1 20 1 10 1 20 3
            10 9 20 3 10 9 20 4 10 0 20 4";
        assert_eq!(plan("", &format!("{FLOOR} {wall}"))?.obstacles.len(), 1);
        Ok(())
    }

    #[test]
    fn a_zone_may_be_both_outlined_and_hatched() -> Result<()> {
        let corners = "10 8 20 0 10 9 20 0 10 9 20 4 10 8 20 4";
        let exit = format!("0 LWPOLYLINE 8 Exit 70 1 {corners} 0 HATCH 8 Exit 92 2 {corners}");
        let plan = plan("", &format!("{FLOOR} {exit}"))?.with_source(crate::Side::Left);
        assert_eq!(Scene::new(&plan)?.cut()?.capacity, 4.0);
        Ok(())
    }

    #[test]
    fn a_floor_that_does_not_close_is_refused_with_the_place() {
        let error = plan("", &FLOOR.replace("70 1", "70 0")).unwrap_err().to_string();
        assert!(error.contains("\"Walkable\"") && error.contains("(0, 0)"), "{error}");
    }
}
