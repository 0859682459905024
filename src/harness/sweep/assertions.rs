//! What the checks of the sweep assert with.

use crate::{Lanes, Method, Options, Point, RemarkKind, Scene, Shorten};

/// A check that failed, and how.
pub(super) type Failed = (String, String);

pub(super) fn ensure(
    holds: bool,
    check: &str,
    detail: impl FnOnce() -> String,
) -> Result<(), Failed> {
    if holds { Ok(()) } else { Err((check.to_owned(), detail())) }
}

pub(super) fn answer<T>(check: &str, result: crate::Result<T>) -> Result<T, Failed> {
    result.map_err(|error| (check.to_owned(), error.to_string()))
}

/// Lanes that pass the checker and keep both bounds.
pub(super) fn valid_lanes(scene: &Scene, radius: f64, options: &Options) -> Result<Lanes, Failed> {
    let shorten = options.shorten.unwrap_or(Shorten::Best);
    let name =
        format!("{:?} {:?} {shorten:?} lanes", options.engine, options.method).to_lowercase();
    let lanes = answer(&name, scene.lanes_with(radius, options))?;
    let lines: Vec<Vec<Point>> = lanes.lanes.iter().map(|lane| lane.points.clone()).collect();
    let verdict = answer(&name, scene.verify_lanes(&lines, radius, lanes.tolerance))?;
    ensure(verdict.ok, &format!("{name} are valid"), || verdict.faults[0].to_string())?;
    // Lanes that each use up their tolerance can outnumber those that truly fit, and must say so.
    let says_so = options.method != Method::Exact && has_remark(&lanes, RemarkKind::TooManyLanes);
    let fits = lanes.count <= lanes.bound && lanes.bound <= lanes.max_count;
    ensure(fits || says_so, &format!("{name} fit the bottleneck"), || {
        format!(
            "{} lanes, a bound of {} and room for {}",
            lanes.count, lanes.bound, lanes.max_count
        )
    })?;
    let has_reason =
        (lanes.bound < lanes.max_count) == has_remark(&lanes, RemarkKind::BelowBottleneck);
    ensure(has_reason, &format!("{name} give the reason for their bound"), || {
        lanes.notes.join("; ")
    })?;
    let is_bounded = says_so
        || lanes.lower_bound <= lanes.total_length + 4.0 * lanes.tolerance * lanes.count as f64;
    ensure(is_bounded, &format!("{name} keep the bound"), || {
        format!("{} > {}", lanes.lower_bound, lanes.total_length)
    })?;
    Ok(lanes)
}

/// Valid lanes that are proved to be the most.
pub(super) fn proved_lanes(scene: &Scene, radius: f64, options: &Options) -> Result<Lanes, Failed> {
    let lanes = valid_lanes(scene, radius, options)?;
    let check =
        format!("{:?} {:?} lanes are proved the most", lanes.engine, lanes.shorten).to_lowercase();
    ensure(lanes.proved, &check, || format!("{} of {}", lanes.count, lanes.bound))?;
    Ok(lanes)
}

pub(super) fn has_remark(lanes: &Lanes, kind: RemarkKind) -> bool {
    lanes.remarks.iter().any(|remark| remark.kind == kind)
}

pub(super) fn compared(lanes: &Lanes, other: &Lanes) -> String {
    format!(
        "{} lanes of {} against {} of {}",
        lanes.count, lanes.total_length, other.count, other.total_length
    )
}
