//! `flowlanes radius`

use flowlanes::Result;

use super::console::{self, Answer, count};
use super::scene_args::SceneArgs;

/// The significant digits of a radius in the text.
const DIGITS: i32 = 9;

/// Find the largest radius at which a number of lanes fit
#[derive(clap::Args)]
#[command(after_help = "Examples:
  flowlanes radius floor.geojson --count 4
  flowlanes radius map.yaml --source 0,0,2,10 --sink 28,0,30,10 --count 12 --json")]
pub(super) struct Radius {
    /// How many lanes must fit
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: u32,
    #[command(flatten)]
    scene: SceneArgs,
}

impl Radius {
    pub(super) fn run(self) -> Result<Answer> {
        let found = self.scene.load()?.0.largest_radius(self.count as usize)?;
        found.notes.iter().for_each(|note| console::tell("note", note));
        let (radius, lanes) = (rounded_down(found.radius), count(found.count, "lane"));
        Ok(Answer::new(&found).line(if found.radius == 0.0 {
            "no lane fits at any radius".into()
        } else if found.radius < found.max_radius {
            format!("radius {radius} is the largest at which {lanes} could be found")
        } else {
            format!("radius {radius} is the largest for {lanes}")
        }))
    }
}

/// A radius that is short enough to type, and at which the lanes still fit.
pub(super) fn rounded_down(radius: f64) -> f64 {
    if radius == 0.0 {
        return radius;
    }
    let scale = 10_f64.powi((DIGITS - 1 - radius.log10().floor() as i32).max(0));
    // A radius that misses a round number only by rounding becomes that number.
    (radius * scale + 1e-3).floor() / scale
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_radius_is_never_rounded_up_by_a_digit() {
        assert_eq!([2.0 / 3.0, 0.35 - 1e-16].map(rounded_down), [0.666_666_666, 0.35]);
    }
}
