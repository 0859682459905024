//! What a GL engine must get right on one scene.

use crate::geometry::tolerance;
use crate::{
    Engine, Error, Fault, FaultKind, Map, MapKind, MapVerdict, Options, Result, Scene, Start,
    progress,
};

/// One comparison of a GL engine with the reference.
#[derive(Clone, Debug, serde::Serialize)]
#[non_exhaustive]
pub struct GlCheck {
    /// The scene's name.
    pub scene: String,
    /// The engine.
    pub engine: Engine,
    /// What was compared, such as `capacity` or `flow map`.
    pub check: &'static str,
    /// Whether the two agree.
    pub ok: bool,
    /// The figures, or the worst fault, in words.
    pub detail: String,
    /// What is wrong.
    pub faults: Vec<Fault>,
    /// For a map that is wrong: the map and its verdict, to draw the errors from.
    #[serde(skip)]
    pub evidence: Option<(Map, MapVerdict)>,
}

/// Runs the pipeline in `options` on a scene with `options.engine`, and compares its capacity and
/// each kind of map with the reference, to 1e-4 of the scene's diagonal.
///
/// The clearance map is left out without [`Options::radius`], and so is whatever has no meaning for
/// the engine in this scene.
///
/// # Errors
///
/// [`Error::Shader`] with the file and line if a shader does not compile, [`Error::GlUnavailable`],
/// or [`Error::Input`] if the scene lacks a door.
pub fn verify_shaders(scene: &Scene, options: &Options) -> Result<Vec<GlCheck>> {
    let _shared_context = crate::gl::Context::open(&options.pipeline)?;
    gl_checks(scene, options).collect()
}

/// The checks of [`verify_shaders`], each run only when it is asked for.
pub(crate) fn gl_checks<'a>(
    scene: &'a Scene,
    options: &'a Options,
) -> impl Iterator<Item = Result<GlCheck>> + 'a {
    let checks = [
        ("capacity", None, Start::Bottom),
        ("flow map", Some(MapKind::Flow), Start::Bottom),
        ("clearance map from the top", Some(MapKind::Clearance), Start::Top),
        ("path map", Some(MapKind::Path), Start::Bottom),
    ];
    let wanted = checks
        .into_iter()
        .filter(|check| check.1 != Some(MapKind::Clearance) || options.radius.is_some());
    wanted.filter_map(move |(check, kind, start)| {
        progress::step(check, 0, 0);
        let blank = GlCheck {
            scene: scene.name().into(),
            engine: options.engine,
            check,
            ok: false,
            detail: String::new(),
            faults: Vec::new(),
            evidence: None,
        };
        let options = Options { start, ..options.clone() };
        let result = match kind {
            None => capacity(scene, &options, blank.clone()),
            Some(kind) => map(scene, kind, &options, blank.clone()),
        };
        match result {
            Err(Error::Unsupported(_)) => None,
            Err(Error::Unverified(detail)) => {
                let fault = Fault::new(FaultKind::NoAnswer, scene.bounds().centre(), 0.0);
                Some(Ok(GlCheck { detail, faults: vec![fault], ..blank }))
            }
            result => Some(result),
        }
    })
}

fn capacity(scene: &Scene, options: &Options, blank: GlCheck) -> Result<GlCheck> {
    let (exact, drawn) = (scene.cut()?, scene.cut_with(options)?);
    let error = (drawn.capacity - exact.capacity).abs();
    let ok = error <= tolerance::GL * scene.diagonal();
    let at = exact.cut.first().map_or(scene.bounds().centre(), |gate| gate[0]);
    let faults = Vec::from_iter((!ok).then(|| Fault::new(FaultKind::WrongCapacity, at, error)));
    Ok(GlCheck {
        ok,
        detail: format!("{:.6} against {:.6}", drawn.capacity, exact.capacity),
        faults,
        ..blank
    })
}

fn map(scene: &Scene, kind: MapKind, options: &Options, blank: GlCheck) -> Result<GlCheck> {
    let map = scene.map(kind, options)?;
    let verdict = scene.verify_map(&map, kind, options, Some(tolerance::GL * scene.diagonal()))?;
    let agreement = || {
        format!("{} pixels agree, largest error {:.1e}", verdict.pixels.agree, verdict.max_error)
    };
    let detail = verdict
        .faults
        .iter()
        .max_by_key(|fault| fault.pixels)
        .map_or_else(agreement, Fault::to_string);
    Ok(GlCheck {
        ok: verdict.ok,
        detail,
        faults: verdict.faults.clone(),
        evidence: (!verdict.ok).then_some((map, verdict)),
        ..blank
    })
}
