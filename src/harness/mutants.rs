//! Plausible faults, put into the shaders and their drivers one at a time. Each must be caught.

use super::{GlCheck, Outcome, gl_checks, shader_scenes};
use crate::gl::Context;
use crate::pipeline::DriverFault;
use crate::{Engine, Options, Pipeline, Result, progress};

/// The resolution at which the faults must show.
const RESOLUTION: usize = 128;

/// A fault that was put in on purpose, and what became of it.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct Mutant {
    /// What was broken.
    pub fault: &'static str,
    /// The shader file that was edited, or `driver`.
    pub place: &'static str,
    /// The engine that ran with it.
    pub engine: Engine,
    /// The first check that failed, with its scene and its finding. None if the fault survived.
    pub caught_by: Option<String>,
}

enum Change {
    /// In a file, replace each first text by the second.
    Edit(&'static str, &'static [(&'static str, &'static str)]),
    Driver(DriverFault),
}

use Change::{Driver, Edit};
use Engine::{Gl, GlPaper};

const MUTANTS: &[(&str, Engine, Change)] = &[
    ("half-pixel offset", GlPaper, Edit("frame.glsl", &[("(fragment - 0.5)", "fragment")])),
    ("floor drawn half a pixel off", Gl, Edit("frame.glsl", &[("u_step + 0.5;", "u_step;")])),
    ("no shadows", GlPaper, Edit("shadow.vert", &[("if (!casts_shadow(edge))", "if (true)")])),
    (
        "one edge casts no shadow",
        GlPaper,
        Edit(
            "shadow.vert",
            &[("if (!casts_shadow(edge))", "if (number == 6 || !casts_shadow(edge))")],
        ),
    ),
    (
        "shadows from the back faces",
        GlPaper,
        Edit("shadow.vert", &[("> 0.1 * EPSILON", "< -0.1 * EPSILON")]),
    ),
    (
        "unclamped segment",
        GlPaper,
        Edit("generator.glsl", &[("(t >= u_stretch.x && t <= u_stretch.y)", "true")]),
    ),
    (
        "cone a thousandth too steep",
        GlPaper,
        Edit(
            "generator.glsl",
            &[("return distance(p, parent);", "return 1.001 * distance(p, parent);")],
        ),
    ),
    ("cone shines into its own obstacle", GlPaper, Edit("cone.frag", &[(" || !shines_on(p)", "")])),
    (
        "parent is the segment's start",
        GlPaper,
        Edit("cone.frag", &[("vec4(parent, total", "vec4(u_generator.xy, total")]),
    ),
    (
        "depth leaves out the label",
        GlPaper,
        Edit("cone.frag", &[("total / FAR", "(total - u_label) / FAR")]),
    ),
    (
        "8-bit depth",
        GlPaper,
        Edit("cone.frag", &[("total / FAR", "floor(total * 128.0) / 128.0 / FAR")]),
    ),
    (
        "16-bit distances",
        GlPaper,
        Edit(
            "cone.frag",
            &[(
                "vec4(parent, total",
                "vec4(parent, uintBitsToFloat(floatBitsToUint(total) & 0xffffe000u)",
            )],
        ),
    ),
    (
        "probes see through walls",
        GlPaper,
        Edit("probe.frag", &[("edge < u_edge_count", "edge < 0")]),
    ),
    ("flipped flow", Gl, Edit("flow.frag", &[("+ u_turn.y", "- u_turn.y")])),
    ("no depth test", GlPaper, Driver(DriverFault::NoDepthTest)),
    (
        "critical points ignored",
        GlPaper,
        Edit("shadow.vert", &[("0.5 * (u_stretch.x + u_stretch.y)", "0.5")]),
    ),
    (
        "later iterations are not read along edges",
        GlPaper,
        Edit(
            "probe.frag",
            &[("if (!find_parent(", "if ((u_label > 0.0 && !is_point()) || !find_parent(")],
        ),
    ),
    (
        "gates' ends are not read",
        GlPaper,
        Edit("probe.frag", &[("if (!find_parent(", "if (index >= u_edge_count || !find_parent(")]),
    ),
    (
        "coordinates rounded as if not centred",
        Gl,
        Edit(
            "common.glsl",
            &[(
                "return segment.xy + t * (segment.zw - segment.xy);",
                "return round(512.0 * (segment.xy + t * (segment.zw - segment.xy))) / 512.0;",
            )],
        ),
    ),
    (
        "nothing blocks sight",
        Gl,
        Edit("tree.glsl", &[("is_blocked = is_met &&", "is_blocked = false &&")]),
    ),
    (
        "bound prunes too much",
        Gl,
        Edit(
            "tree.glsl",
            &[("label + length(max(gap, 0.0))", "label + 1.2 * length(max(gap, 0.0))")],
        ),
    ),
    (
        "branch cuts ignored by the bound",
        Gl,
        Edit("tree.glsl", &[(" - largest_offset(box, target)", "")]),
    ),
    (
        "gates only between corners",
        Gl,
        Edit("relax.frag", &[("t < 1.0 && value", "t == 0.0 && value")]),
    ),
    ("segments run on past their end", Gl, Edit("gather.frag", &[("t < 1.0 && ", "")])),
    (
        "loop cut off without a word",
        Gl,
        Edit(
            "gather.frag",
            &[
                ("search_list(p, int", "search.budget = 4;\n        search_list(p, int"),
                ("if (search.next < int(list.y))", "if (false)"),
            ],
        ),
    ),
    (
        "ceilings a little too low",
        Gl,
        Edit("coarsen.frag", &[("quarter.z - ", "0.95 * quarter.z - ")]),
    ),
    (
        "an edge that is met hides the whole tile",
        Gl,
        Edit("cull.frag", &[(" && spans(shaft, edge)", "")]),
    ),
    (
        "a tile's last blocker is left out",
        Gl,
        Edit("cull.frag", &[("? node + 1 : blockers.y", "? node : blockers.y")]),
    ),
    (
        "a box that touches an umbra is hidden",
        Gl,
        Edit("umbra.glsl", &[("min(parts.x, parts.z) + min(", "max(parts.x, parts.z) + max(")]),
    ),
    (
        "one pixel is NaN",
        Gl,
        Edit(
            "gather.frag",
            &[(
                "            o_map = vec4(point_on(",
                "            if (ivec2(gl_FragCoord.xy) == ivec2(9, 20)) search.bound = uintBitsToFloat(0x7fc00000u);\n            o_map = vec4(point_on(",
            )],
        ),
    ),
    (
        "shadows end at their edge's line",
        GlPaper,
        Edit("shadow.frag", &[("!is_between ||", "true ||")]),
    ),
    (
        "samples name the corner for the edge",
        Gl,
        Edit("sample.frag", &[(" + float(foot(fetch(u_shapes, node), place.xy) > 0.0)", "")]),
    ),
];

/// Puts each known fault into the built-in pipeline in turn, and runs the checks of
/// [`verify_shaders`](crate::verify_shaders) until one fails. `pipeline` chooses the driver.
///
/// # Errors
///
/// [`Error::GlUnavailable`](crate::Error::GlUnavailable), or [`Error::Shader`](crate::Error::Shader)
/// if a fault cannot be put in or does not compile: that does not count as catching it.
pub fn run_mutants(pipeline: &Pipeline) -> Result<Vec<Mutant>> {
    let mut mutants = Vec::new();
    for (index, &(fault, engine, ref change)) in MUTANTS.iter().enumerate() {
        progress::step("trying faults", index, MUTANTS.len());
        let (place, pipeline) = match *change {
            Edit(file, edits) => (
                file,
                edits.iter().try_fold(pipeline.clone(), |pipeline, (old, new)| {
                    pipeline.with_edit(file, old, new)
                })?,
            ),
            Driver(ref fault) => ("driver", pipeline.clone().with_fault(fault.clone())),
        };
        let caught_by = first_failure(engine, pipeline)?.map(|check| {
            let kinds: Vec<String> =
                check.faults.iter().map(|fault| fault.kind.to_string()).collect();
            format!("{} on {}: {}", check.check, check.scene, kinds.join(", "))
        });
        mutants.push(Mutant { fault, place, engine, caught_by });
    }
    Ok(mutants)
}

fn first_failure(engine: Engine, pipeline: Pipeline) -> Result<Option<GlCheck>> {
    let _shared_context = Context::open(&pipeline)?;
    let mut options = Options { engine, pipeline, resolution: RESOLUTION, ..Options::default() };
    for example in shader_scenes() {
        options.radius = Some(example.radius);
        for outcome in gl_checks(&example.scene, &options) {
            if let Outcome::Made(check) = outcome?
                && !check.ok
            {
                return Ok(Some(*check));
            }
        }
    }
    Ok(None)
}
