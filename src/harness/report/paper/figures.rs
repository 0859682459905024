//! A counterpart for each of the paper's result figures.

use super::Document;
use super::census::{Census, Entry, ONE_END, PACKED};
use super::claims::Scenario;
use crate::gates::{all_gates, contracted};

use crate::gl::{Context, Paper, critical_points};
use crate::harness::example;
use crate::harness::report::{LaneSummary, plot};
use crate::map::Grid;
use crate::map::labels::{LabelRule, Labels};
use crate::picture::{Pen, Picture};
use crate::{
    Contraction, Engine, Example, LabelReading, Lanes, MapKind, Method, Options, Point,
    RandomScene, Result, Role, Scene, Shorten, Start,
};

/// The longer side of the floor in a picture, and the resolution of its map.
const SIDE: f64 = 340.0;
const RESOLUTION: usize = 340;

struct Figures<'a> {
    document: &'a mut Document,
    options: Options,
}

pub(super) fn all(
    document: &mut Document,
    census: &Census,
    scenarios: &[Scenario],
    options: &Options,
) -> Result<()> {
    let mut figures =
        Figures { document, options: Options { resolution: RESOLUTION, ..options.clone() } };
    figures.maps()?;
    figures.graph_and_iterations()?;
    figures.contraction()?;
    figures.scenarios(scenarios);
    figures.missed_lanes(census)?;
    figures.shortening()?;
    figures.several_doors()?;
    figures.cones()
}

fn blank(scene: &Scene, title: impl Into<String>) -> Picture<'_> {
    Picture::sized(scene, SIDE).with_title(title)
}

fn with_length<'a>(scene: &'a Scene, title: &str, lanes: &Lanes) -> Picture<'a> {
    blank(scene, format!("{title}: {:.1} long", lanes.total_length)).with_lanes(lanes)
}

impl Figures<'_> {
    fn show<'p>(
        &mut self,
        numbers: &str,
        title: &str,
        caption: &str,
        pictures: impl IntoIterator<Item = Picture<'p>>,
    ) {
        let plural = if numbers.contains(' ') { "s" } else { "" };
        self.document.paragraph(format!("### Figure{plural} {numbers}: {title}\n\n{caption}"));
        let number = numbers.split(' ').next().unwrap_or(numbers);
        let image = |(letter, picture): (char, Picture<'_>)| {
            self.document.image(
                &format!("{number:0>2}{letter}.png"),
                &picture.title,
                picture.to_png(),
            )
        };
        let images: Vec<String> = ('a'..).zip(pictures).map(image).collect();
        self.document.paragraph(images.join("\n"));
    }

    fn lanes(&self, example: &Example, method: Method, shorten: Shorten) -> Result<Lanes> {
        example.scene.lanes_with(
            example.radius,
            &Options { method, shorten: Some(shorten), ..Options::default() },
        )
    }

    fn maps(&mut self) -> Result<()> {
        let (Example { scene, .. }, on_gl) =
            (example("scenario-1"), Options { engine: Engine::GlPaper, ..self.options.clone() });
        let led = Options { lead_to_useful: true, ..self.options.clone() };
        let pictures = [
            blank(&scene, "The map, by gl-paper")
                .with_map(MapKind::Flow, &on_gl)?
                .with_cut(&scene.cut()?),
            blank(&scene, "With --lead-to-useful").with_map(MapKind::Flow, &led)?,
        ];
        let caption = "Flow in the hatched regions does not join the source to the sink. The paper leaves its direction open; \
                       `--lead-to-useful` turns it along the shortest path to the nearest flow that does.";
        self.show("2 and 4", "the max flow map", caption, pictures);

        let scene = example("boulders").scene;
        let to_point = Options { targets: vec![Point::new(2.0, 9.0)], ..on_gl.clone() };
        let pictures = [
            blank(&scene, "To the sink").with_map(MapKind::Path, &on_gl)?,
            blank(&scene, "To a point").with_map(MapKind::Path, &to_point)?,
        ];
        self.show(
            "3",
            "the shortest path map",
            "Drawn by `gl-paper`. Each colour is a region that shares one parent.",
            pictures,
        );
        Ok(())
    }

    fn graph_and_iterations(&mut self) -> Result<()> {
        let scene = example("three-rocks").scene;
        let component = &scene.components[0];
        let gates: Vec<_> =
            all_gates(component).iter().map(|gate| vec![gate.from.at, gate.to.at]).collect();
        let picture = blank(&scene, "The critical graph")
            .with_lines("gates", &gates, Pen::GATE, true)
            .with_cut(&scene.graph_cut()?);
        self.show(
            "6",
            "the critical graph",
            "Its shortest path from the bottom wall to the top is the min cut.",
            [picture],
        );

        let context = Context::open(&self.options.pipeline)?;
        let [bottom, _] = component.bottom_and_top().expect("this scene has a bottom and a top");
        let mut labels = Labels::new(component, LabelRule::new(None, 0.0), [(bottom, 0.0)]);
        let rasters = Paper::new(
            &context,
            component,
            Grid::new(scene.extent, RESOLUTION)?,
            LabelReading::Probe,
        )?
        .iterations(&mut labels)?;
        let pictures = (1..).zip(&rasters).map(|(number, raster): (u32, _)| {
            blank(&scene, format!("Iteration {number}")).with_raster(raster, MapKind::Flow)
        });
        let caption = "The buffer of `gl-paper` after each shortest path map. Each adds, as sources, the sites that the last one brought nearer.";
        self.show("7", "the iterations of section 4.2", caption, pictures);
        Ok(())
    }

    fn contraction(&mut self) -> Result<()> {
        let Example { scene, .. } = example("three-rocks");
        let variants = [
            ("One end", Contraction::OneEnd),
            ("Both ends", Contraction::BothEnds),
            ("Convex hull", Contraction::Hull),
        ];
        let mut changed = Vec::new();
        for (title, variant) in variants {
            changed.extend(
                contracted(&scene.components[0], 0.8, variant, Start::Bottom)?
                    .map(|scene| (title, scene)),
            );
        }
        let pictures: Result<Vec<_>> = changed
            .iter()
            .map(|(title, scene)| Ok(blank(scene, *title).with_cut(&scene.cut()?)))
            .collect();
        let caption = "The scene of Figure 6, with the leftover space taken out of each gate for lanes 0.8 wide.";
        self.show("8 and 9", "gate contraction", caption, pictures?);
        Ok(())
    }

    fn scenarios(&mut self, scenarios: &[Scenario]) {
        let ways = [
            ("Unshortened", Shorten::None),
            ("Shortcuts", Shorten::Shortcut),
            ("Our search", Shorten::Best),
        ];
        let pictures = scenarios.iter().flat_map(|scenario| {
            ways.map(|(title, shorten)| {
                with_length(&scenario.example.scene, title, scenario.exact(shorten))
            })
        });
        self.show("10", "the three scenarios", "Each scenario's lanes as the map gives them, after section 6, and after `--shorten best`.", pictures);
        let rows: Vec<LaneSummary> = scenarios[0].ways.iter().map(LaneSummary::from).collect();
        let image = self.document.image(
            "lengths.svg",
            "Lane lengths in scenario 1",
            plot::lengths(&rows).into_bytes(),
        );
        self.document.paragraph(format!(
            "Scenario 1 by each method and shortening, with the number of lanes:\n\n{image}"
        ));

        let Scenario { example, simulation, .. } = &scenarios[2];
        let image = self.document.image(
            "11.png",
            "The three runs after sixty seconds",
            simulation.to_png(&example.scene),
        );
        self.document.paragraph(format!(
            "### Figure 11: the simulation\n\nScenario 3. `flowlanes simulate fixtures/builtin/scenario-3.geojson -r {} -o film.gif` \
             shows it moving.\n\n{image}",
            example.radius
        ));
    }

    fn missed_lanes(&mut self, census: &Census) -> Result<()> {
        type Choice = (&'static str, &'static str, fn(&Entry) -> bool);
        let choices: [Choice; 2] = [
            ("12", "contraction finds what the scan misses", |entry| {
                entry.counts[PACKED] < entry.most && entry.counts[ONE_END] == entry.most
            }),
            ("13", "contraction misses lanes too", |entry| {
                entry.counts[PACKED].max(entry.counts[ONE_END]) < entry.most
            }),
        ];
        for (number, title, is_chosen) in choices {
            let Some(entry) =
                census.0.iter().find(|entry| entry.family == "scattered" && is_chosen(entry))
            else {
                continue;
            };
            let RandomScene { plan, radius, .. } = RandomScene::new(entry.seed);
            let example = Example { scene: Scene::new(&plan)?, radius };
            let picture = |method| {
                Ok(blank(&example.scene, crate::harness::report::name(method))
                    .with_lanes(&self.lanes(&example, method, Shorten::None)?))
            };
            let pictures: Vec<_> =
                crate::harness::report::METHODS.into_iter().map(picture).collect::<Result<_>>()?;
            self.show(
                number,
                title,
                &format!("The first such scene among the scattered ones, seed {}.", entry.seed),
                pictures,
            );
        }
        Ok(())
    }

    fn shortening(&mut self) -> Result<()> {
        let examples = [example("boulders"), example("racks"), example("direct-route")];
        let picture = |example, (title, shorten)| {
            self.lanes(example, Method::Exact, shorten)
                .map(|lanes| with_length(&example.scene, title, &lanes))
        };
        let pairs = examples[..2].iter().flat_map(|example| {
            [("Before", Shorten::None), ("After", Shorten::Best)].map(|way| picture(example, way))
        });
        let pairs: Vec<_> = pairs.collect::<Result<_>>()?;
        let routes = [("Taut", Shorten::Taut), ("Best", Shorten::Best)]
            .map(|way| picture(&examples[2], way));
        self.show(
            "14",
            "more obstacles",
            "The most lanes, before and after `--shorten best`.",
            pairs,
        );
        let caption = "Lanes that keep the map's routes miss the way through the middle, however taut they are. The search takes it.";
        self.show(
            "15",
            "the direct route",
            caption,
            routes.into_iter().collect::<Result<Vec<_>>>()?,
        );
        Ok(())
    }

    fn several_doors(&mut self) -> Result<()> {
        let (crossing, room) = (example("crossing"), example("emptied-room"));
        let shown = [
            (&crossing, "Every wall at zero", Start::All),
            (&crossing, "The maximum", Start::Bottom),
            (&room, "A source inside the floor", Start::Bottom),
        ];
        let mut pictures = Vec::new();
        for (Example { scene, radius }, title, start) in shown {
            let options = Options { start, shorten: Some(Shorten::None), ..self.options.clone() };
            pictures.push(
                blank(scene, title)
                    .with_map(MapKind::Flow, &options)?
                    .with_lanes(&scene.lanes_with(*radius, &options)?),
            );
        }
        let caption = "The paper starts every wall at zero. The maximum needs each wall's own starting label. A source inside the floor is beyond the paper.";
        self.show("16", "several doors", caption, pictures);
        Ok(())
    }

    fn cones(&mut self) -> Result<()> {
        let (scene, context) = (example("one-block").scene, Context::open(&self.options.pipeline)?);
        let component = &scene.components[0];
        let rasters = Paper::new(
            &context,
            component,
            Grid::new(scene.extent, RESOLUTION)?,
            LabelReading::Probe,
        )?
        .path_steps(&[Point::new(1.5, 2.0)])?;
        let pictures = (1..).zip(&rasters).map(|(number, raster): (u32, _)| {
            blank(&scene, format!("Generator {number}")).with_raster(raster, MapKind::Path)
        });
        let caption = "The buffer of `gl-paper` after each clipped cone: the source's, and then each corner's, nearest first.";
        self.show("17", "clipped cones", caption, pictures);

        let scene = example("three-rocks").scene;
        let component = &scene.components[0];
        let index = component.edge_index();
        let rays = |edge| {
            critical_points(component, &index, edge).into_iter().map(move |(t, corner)| {
                vec![component.edge(edge).at(t), component.corners[corner].at]
            })
        };
        let rays: Vec<_> = component.door_edges(Role::Sink).flat_map(rays).collect();
        let picture = blank(&scene, "Critical points of the sink")
            .with_map(MapKind::Path, &self.options)?
            .with_lines("projections", &rays, Pen::CUT, true);
        self.show(
            "18",
            "critical points",
            "Between two of them, one edge stops the whole of the elongated cone.",
            [picture],
        );
        Ok(())
    }
}
