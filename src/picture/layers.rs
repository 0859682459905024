//! The results that can be added to a picture.

use maud::{Markup, html};

use super::{Layer, Pen, Picture, shade};
use crate::geometry::polyline;
use crate::map::Raster;
use crate::query::Drawing;
use crate::scene::DoorId;
use crate::{
    Cut, Fault, Lanes, Map, MapKind, MapVerdict, Options, Path, Point, Rect, Result, Role,
};

/// The distance between arrows, in pixels.
const ARROW_SPACING: f64 = 34.0;

/// More names or faults than this would hide the picture.
const MOST_LABELS: usize = 24;

impl Picture<'_> {
    /// Adds a map that the options choose the engine for: its level sets and its directions. In a
    /// flow map, the regions whose flow joins no source to a sink are hatched; a path map is
    /// coloured by parent.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let scene = &examples()[0].scene;
    /// let mut options = Options::default();
    /// options.resolution = 64;
    /// let svg = Picture::new(scene).with_map(MapKind::Flow, &options)?.to_svg();
    /// assert!(svg.contains("isolines"));
    /// # Ok::<(), Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`Scene::map`](crate::Scene::map).
    pub fn with_map(self, kind: MapKind, options: &Options) -> Result<Self> {
        let Drawing { raster, is_useful, .. } = self.scene.draw(kind, options, true)?;
        let mut picture = self.with_raster(&raster, kind);
        if raster
            .distance
            .iter()
            .zip(&is_useful)
            .any(|(&distance, &is_useful)| distance >= 0.0 && !is_useful)
        {
            let image = shade::hatching(&raster, &is_useful, picture.view.scale * raster.grid.step);
            picture = picture.with_image(
                "flow not useful",
                Some(Pen::HATCH),
                &image,
                raster.grid.bounds(),
            );
        }
        Ok(picture.with_arrows(&raster))
    }

    /// Adds the min cut.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let scene = &examples()[0].scene;
    /// let svg = Picture::new(scene).with_cut(&scene.cut()?).to_svg();
    /// assert!(svg.contains("min cut"));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_cut(self, cut: &Cut) -> Self {
        self.with_gates("min cut", cut.cut.iter()).with_blockage(cut.blocked_at)
    }

    /// Adds lanes at their true width, and their bottleneck.
    #[must_use]
    pub fn with_lanes(self, lanes: &Lanes) -> Self {
        let picture = self.with_lane_set(&format!("lanes ({})", lanes.count), lanes, Pen::LANE);
        picture
            .with_gates("bottleneck", lanes.bottleneck.iter().map(|gate| &gate.points))
            .with_blockage(lanes.blocked_at)
    }

    /// Adds a shortest path.
    #[must_use]
    pub fn with_path(self, path: &Path) -> Self {
        let line = self.scene.frame.line_to_local(&path.points);
        self.with_lines("shortest path", &[line], Pen::LANE, true)
    }

    /// Adds any program's lanes, and rings round their faults.
    ///
    /// ```
    /// # use flowlanes::*;
    /// # let scene = &examples()[0].scene;
    /// let lanes = [vec![scene.bounds().min, scene.bounds().max]];
    /// let faults = scene.verify_lanes(&lanes, 0.5, 0.0)?.faults;
    /// let svg = Picture::new(scene).with_judged_lanes(&lanes, 0.5, &faults).to_svg();
    /// assert!(svg.contains(&faults[0].kind.to_string()));
    /// # Ok::<(), Error>(())
    /// ```
    #[must_use]
    pub fn with_judged_lanes(self, lanes: &[Vec<Point>], radius: f64, faults: &[Fault]) -> Self {
        self.with_bands("lanes", lanes.iter(), radius, Pen::LANE).with_faults(faults)
    }

    /// Adds the signed error of each pixel of a map, and rings round the worst.
    #[must_use]
    pub fn with_verdict(self, map: &Map, verdict: &MapVerdict) -> Self {
        let ([right, wrong], bounds) =
            shade::mask(map, verdict, self.scene.frame, self.view.extent, self.view.scale);
        let wrong = self.placed_image(&wrong, bounds);
        let mut picture = self.with_image("", None, &right, bounds).with_marks(wrong);
        for (label, colour) in shade::VERDICTS {
            picture = picture.with_layer(label, Pen::new(colour, 9.0, "none"), html! {});
        }
        picture.with_faults(&verdict.faults)
    }

    pub(super) fn with_layer(mut self, label: &str, pen: Pen, marks: Markup) -> Self {
        self.layers.push(Layer {
            label: label.into(),
            pen: Some(pen),
            is_background: false,
            marks,
        });
        self
    }

    /// Adds a layer that the legend does not show.
    pub(super) fn with_marks(mut self, marks: Markup) -> Self {
        self.layers.push(Layer { label: String::new(), pen: None, is_background: false, marks });
        self
    }

    fn with_image(
        mut self,
        label: &str,
        pen: Option<Pen>,
        image: &image::RgbaImage,
        bounds: Rect,
    ) -> Self {
        let marks = self.placed_image(image, bounds);
        self.layers.push(Layer { label: label.into(), pen, is_background: true, marks });
        self
    }

    fn placed_image(&self, image: &image::RgbaImage, bounds: Rect) -> Markup {
        let corner = self.view.place(Point::new(bounds.min.x, bounds.max.y));
        let size = bounds.size() * self.view.scale;
        html! {
            image x=(corner.x) y=(corner.y) width=(size.x) height=(size.y) preserveAspectRatio="none" href=(super::render::data_url(image)) {}
        }
    }

    /// Adds the distances of a map in the local frame.
    pub(crate) fn with_raster(self, raster: &Raster, kind: MapKind) -> Self {
        let image = shade::distances(raster, kind, self.view.scale * raster.grid.step);
        self.with_image(
            if kind == MapKind::Path { "distance, by parent" } else { "isolines" },
            Some(Pen::ISOLINE),
            &image,
            raster.grid.bounds(),
        )
    }

    /// Adds polylines in the local frame.
    pub(crate) fn with_lines(
        self,
        label: &str,
        lines: &[Vec<Point>],
        pen: Pen,
        has_dots: bool,
    ) -> Self {
        let data: String = lines.iter().map(|line| self.view.path(line)).collect();
        let ends = lines
            .iter()
            .flat_map(|line| line.first().into_iter().chain(line.last()))
            .filter(|_| has_dots);
        let dots: String = ends.map(|&p| self.view.path(&[p]) + "h.01").collect();
        let marks = html! { (pen.stroke(&data)) g stroke-linecap="round" { (Pen::new(pen.colour, pen.width + 4.0, "none").stroke(&dots)) } };
        if lines.is_empty() { self } else { self.with_layer(label, pen, marks) }
    }

    pub(crate) fn with_lane_set(self, label: &str, lanes: &Lanes, pen: Pen) -> Self {
        self.with_bands(label, lanes.lanes.iter().map(|lane| &lane.points), lanes.radius, pen)
    }

    pub(super) fn with_bands<'l>(
        self,
        label: &str,
        lanes: impl Iterator<Item = &'l Vec<Point>>,
        radius: f64,
        pen: Pen,
    ) -> Self {
        let data: Vec<String> =
            lanes.map(|lane| self.view.path(&self.scene.frame.line_to_local(lane))).collect();
        let width = 2.0 * radius * self.view.scale;
        let marks = html! {
            g stroke-opacity="0.16" { @for lane in &data { (Pen::new(pen.colour, (0.92 * width * 100.0).round() / 100.0, "none").stroke(lane)) } }
            (Pen { width: pen.width.min(0.4 * width).max(0.3), ..pen }.stroke(&data.concat()))
        };
        self.with_layer(label, pen, marks)
    }

    pub(super) fn with_gates<'g>(
        self,
        label: &str,
        gates: impl Iterator<Item = &'g Vec<Point>>,
    ) -> Self {
        let lines: Vec<Vec<Point>> =
            gates.map(|gate| self.scene.frame.line_to_local(gate)).collect();
        self.with_lines(label, &lines, Pen::CUT, true)
    }

    fn with_blockage(self, at: Option<Point>) -> Self {
        at.into_iter().fold(self, |picture, at| {
            picture.with_rings("blocked", [(at, "blocked".into())].into_iter())
        })
    }

    fn with_faults(self, faults: &[Fault]) -> Self {
        if faults.is_empty() {
            self
        } else {
            self.with_rings("fault", faults.iter().map(|fault| (fault.at, fault.kind.to_string())))
        }
    }

    pub(super) fn with_rings(
        self,
        label: &str,
        places: impl Iterator<Item = (Point, String)>,
    ) -> Self {
        let places: Vec<_> = places
            .map(|(at, text)| (self.view.place(self.scene.frame.to_local(at)), text))
            .collect();
        let marks = html! {
            @for (at, _) in &places { circle cx=(at.x.round()) cy=(at.y.round()) r="9" fill="none" stroke=(Pen::FAULT.colour) stroke-width="2" {} }
            @for (at, text) in places.iter().take(MOST_LABELS) { (self.label(*at - Point::new(0.0, 18.0), text)) }
        };
        self.with_layer(label, Pen::FAULT, marks)
    }

    /// Adds short flow lines with heads.
    fn with_arrows(self, raster: &Raster) -> Self {
        let (grid, pixel) = (raster.grid, 1.0 / self.view.scale);
        let flow = |p: Point| {
            grid.index_at(p)
                .filter(|&index| raster.distance[index] >= 0.0)
                .map(|index| raster.flow[index])
        };
        let seeds = crate::map::Grid::with_step(self.scene.extent, ARROW_SPACING * pixel);
        let arrow = |(_, seed): (usize, Point)| {
            let advance = |&p: &Point| {
                Some(p + flow(p)? * (2.0 * pixel)).filter(|&next| flow(next).is_some())
            };
            let line: Vec<Point> = std::iter::successors(Some(seed), advance).take(10).collect();
            let [.., before, _, _, tip] = line[..] else { return None };
            let back = (before - tip).unit() * (4.5 * pixel);
            Some(
                self.view.path(&polyline::simplified(&line, 0.3 * pixel))
                    + &self.view.path(&[tip + back.rotated(0.5), tip, tip + back.rotated(-0.5)]),
            )
        };
        let data: String = seeds.pixels_in(self.scene.extent).filter_map(arrow).collect();
        self.with_layer(
            "flow lines",
            Pen::ARROW,
            html! { g stroke-opacity="0.7" { (Pen::ARROW.stroke(&data)) } },
        )
    }

    pub(super) fn doors(&self) -> Markup {
        let data = |role| -> String {
            let edges =
                self.scene.components.iter().flat_map(|component| {
                    component.door_edges(role).map(|edge| component.edge(edge))
                });
            edges.map(|edge| self.view.path(&[edge.a, edge.b])).collect()
        };
        html! { (Pen::SOURCE.stroke(&data(Role::Source))) (Pen::SINK.stroke(&data(Role::Sink))) }
    }

    /// The doors' names, if there are more than the legend tells apart.
    pub(super) fn door_names(&self) -> Markup {
        let middle = |door: usize| {
            let edges = self.scene.components.iter().flat_map(|component| {
                component
                    .corner_ids()
                    .filter(move |&edge| {
                        component.corners[edge].door.is_some_and(|(id, _)| id == DoorId::new(door))
                    })
                    .map(|edge| component.edge(edge))
            });
            edges.max_by(|a, b| a.length().total_cmp(&b.length())).map(|edge| {
                self.view
                    .place(edge.at(0.5) + edge.vector().unit().left() * (12.0 / self.view.scale))
            })
        };
        let doors = self
            .scene
            .doors
            .iter()
            .enumerate()
            .filter(|_| (3..=MOST_LABELS).contains(&self.scene.doors.len()));
        html! { @for (index, (name, _)) in doors { @if let Some(at) = middle(index) { (self.label(at, name)) } } }
    }
}
