//! The plots of the first screen, each of all scenes together.

use plotters::prelude::*;

use super::plot::{FONT, Mark, Measure, Series, draw_marks, legend, svg, whole};
use super::{COUNTED, METHODS, SceneReport, name};
use crate::Engine;
use crate::picture::{Pen, printable};

/// Four of these stand side by side.
const SIZE: (u32, u32) = (290, 300);

/// A scene's name is cut to so many letters on an axis.
const MOST_LETTERS: usize = 13;

/// Each GL engine's capacities against the reference's.
pub(super) fn min_cuts(scenes: &[SceneReport]) -> String {
    against_reference("min cut", |engine| {
        let pair = |scene: &SceneReport| {
            Some((scene.capacity["cpu"], *scene.capacity.get(&name(engine))?))
        };
        scenes.iter().filter_map(pair).collect()
    })
}

/// Each GL engine's unshortened lanes against the reference's, for every scene and method.
pub(super) fn lanes(scenes: &[SceneReport], measure: Measure) -> String {
    against_reference(measure.label(), |engine| {
        let pair = |(scene, method): (&SceneReport, _)| {
            let (exact, drawn) = scene.beside_reference(engine, method)?;
            Some((measure.of(exact), measure.of(drawn)))
        };
        let all = scenes.iter().flat_map(|scene| METHODS.map(|method| (scene, method)));
        all.filter_map(pair).collect()
    })
}

/// Marks that lie on the diagonal where an engine agrees with the reference.
fn against_reference(quantity: &str, pairs: impl Fn(Engine) -> Vec<(f64, f64)>) -> String {
    let series = [(Engine::GlPaper, Mark::Square), (Engine::Gl, Mark::Cross)].map(|(it, mark)| {
        Series { label: name(it), pen: Pen::of_engine(it), mark, points: pairs(it) }
    });
    let values = series.iter().flat_map(|it| &it.points).flat_map(|&(x, y)| [x, y]);
    let end = 1.08
        * values.filter(|it| it.is_finite()).reduce(f64::max).filter(|&it| it > 0.0).unwrap_or(1.0);
    svg(SIZE, |area| {
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .x_label_area_size(40)
            .y_label_area_size(56)
            .build_cartesian_2d(0.0..end, 0.0..end)?;
        let plain = |value: &f64| (*value as f32).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT).x_labels(5).y_labels(5).label_style(FONT);
        mesh.x_label_formatter(&plain).y_label_formatter(&plain);
        mesh.x_desc(format!("{quantity}, reference")).y_desc(format!("{quantity}, GL")).draw()?;
        chart.draw_series([PathElement::new([(0.0, 0.0), (end, end)], BLACK.mix(0.4))])?;
        series.iter().try_for_each(|series| draw_marks(&mut chart, series))?;
        legend(&mut chart, SeriesLabelPosition::UpperLeft)
    })
}

/// For each scene, the reference's lane counts by the methods that know of clearance and by those that do not.
pub(super) fn counts(scenes: &[SceneReport]) -> String {
    let series = COUNTED.map(|way| {
        let count = |(row, scene): (u32, &SceneReport)| {
            Some((scene.lanes.get(way.key)?.count as f64, -f64::from(row)))
        };
        way.series((0..).zip(scenes).filter_map(count).collect())
    });
    let most = series.iter().flat_map(|it| &it.points).map(|it| it.0).fold(1.0, f64::max);
    let label = |place: &f64| {
        let scene = scenes.get(-place as usize).filter(|_| place.fract() == 0.0 && *place <= 0.0);
        scene
            .map_or_else(String::new, |it| printable(&it.name).chars().take(MOST_LETTERS).collect())
    };
    svg(SIZE, |area| {
        // The legend stands above the first row.
        let rows = scenes.len() as f64;
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .x_label_area_size(40)
            .y_label_area_size(92)
            .build_cartesian_2d(0.0..1.08 * most, 0.5 - rows..0.5 + 0.65 * rows)?;
        let mut mesh = chart.configure_mesh();
        mesh.light_line_style(TRANSPARENT).x_labels(6).y_labels(2 * scenes.len().min(12) + 1);
        mesh.x_label_formatter(&whole).y_label_formatter(&label).label_style(FONT);
        mesh.x_desc(Measure::Count.label()).draw()?;
        series.iter().try_for_each(|series| draw_marks(&mut chart, series))?;
        // It is wider than the plot, and on the right its texts would start on their marks.
        legend(&mut chart, SeriesLabelPosition::UpperLeft)
    })
}
