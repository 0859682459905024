//! Judges a flow map by its own labels, where many maps are right.
//!
//! With more than two runs of doors, or a door inside the floor, the labels are not unique. A map is
//! right if there are labels `d_i` and periods such that
//!
//! 1. each pixel `p` has the lowest cone, `min(d_i + dist(p, i))` over sites and door vertices `i`;
//! 2. no gate is shorter than the labels of its two sites differ; and
//! 3. the flow that they give is the greatest.
//!
//! The labels are read from the pixels beside each node, and then fitted to all pixels that the node's
//! cones are lowest at. The map that they make is what the pixels are compared with.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::sheet::{Reading, Sheet};
use super::{Pixels, median};
use crate::Result;
use crate::geometry::{Point, Rect, Segment};
use crate::map::labels::{LabelRule, Labels, Propagate, Solution};
use crate::reference::{Field, Reference};
use crate::scene::{Component, Corner, CornerId, DoorRun, NodeId, Periods, Role, Winding};
use crate::verify::{Fault, FaultKind};

/// A label is first read from the pixels within so many of its node. At 4, one lies within a seventh of
/// a radian of any ray from a door vertex.
const REACH: f64 = 4.0;

/// A round of fitting at least halves a label's error, which starts at a pixel or two. Most maps need one
/// or two rounds.
const MOST_ROUNDS: usize = 8;

/// A map's own labels in one component.
pub(super) struct OwnLabels<'a> {
    /// The map that they make.
    pub(super) field: Field<'a>,
    /// The judged map's pixels, each with its distance as that field would store it.
    pub(super) distances: Vec<(usize, f64)>,
    /// What is wrong with the labels themselves.
    pub(super) faults: Vec<Fault>,
}

/// The labels as they are being fitted.
struct FittedLabels<'a, 'p> {
    component: &'a Component,
    pixels: &'p Pixels<'p>,
    sheet: Sheet,
    /// The pixels whose sheet is known, with their values on ours.
    values: Vec<(usize, f64)>,
    labels: BTreeMap<NodeId, f64>,
    /// How far a distance may be off.
    error: f64,
}

impl<'a> OwnLabels<'a> {
    /// `solution` is the reference's, and `inside` lists the component's pixels that have a distance.
    pub(super) fn new(
        solution: &Solution<'a>,
        pixels: &Pixels<'_>,
        inside: &[usize],
        error: f64,
    ) -> Result<Self> {
        let Labels { component, rule, .. } = solution.labels;
        let reference = &mut Reference::new(component);
        let readings = readings(component, reference, pixels, inside)?;
        let sheet = Sheet::new(component, pixels, inside, &readings, error, rule.width);
        let on_sheet =
            |&pixel: &usize| Some((pixel, pixels.map.distance[pixel] - sheet.losses[pixel]?));
        let values = inside.iter().filter_map(on_sheet).collect();
        let mut fit =
            FittedLabels { component, pixels, sheet, values, labels: BTreeMap::new(), error };
        fit.read_sites(&readings);
        fit.read_door_vertices();
        for _ in 0..MOST_ROUNDS {
            if fit.improve(reference)? < error / 8.0 {
                break;
            }
        }
        if let Some(width) = rule.width {
            fit.round(width);
        }
        let mut faults = Vec::from_iter(fit.overfull_gate(reference, rule)?);
        let mut labels = fit.seeded(rule, |_| true);
        let field = reference.field(&mut labels)?;
        faults.extend(fit.flow_fault(&labels, solution));
        Ok(Self { distances: fit.distances(&field), field, faults })
    }
}

impl<'a> FittedLabels<'a, '_> {
    /// Labels with the chosen nodes as seeds. Those of sites are never lowered.
    fn seeded(&self, rule: LabelRule, is_chosen: impl Fn(NodeId) -> bool) -> Labels<'a> {
        let seeds = self.labels.iter().map(|(&node, &it)| (node, it)).filter(|it| is_chosen(it.0));
        Labels::new(self.component, rule, seeds)
            .with_periods(self.sheet.periods.clone())
            .with_fixed(|node| self.is_site(node) && self.labels.contains_key(&node))
    }

    fn is_site(&self, node: NodeId) -> bool {
        self.component.nodes[node].is_site
    }

    /// A site's own cones are the lowest nearly all round it, so the median reading is its label.
    fn read_sites(&mut self, readings: &[Reading]) {
        let Sheet { periods, losses, .. } = &self.sheet;
        let on_sheet = |it: &Reading| {
            Some((it.site, it.label - losses[it.pixel]? + periods.offset(it.winding.iter())))
        };
        for (site, labels) in grouped(readings.iter().filter_map(on_sheet).collect()) {
            self.labels.extend(median(labels).map(|label| (site, label)));
        }
    }

    /// A door vertex gets the least label whose cone is below none of the pixels near it, nor below the
    /// next vertices' labels. Those stand for the pixels that it reaches round its door.
    fn read_door_vertices(&mut self) {
        let (component, reach, periods) =
            (self.component, REACH * self.pixels.side, &self.sheet.periods);
        let mut values = vec![None; self.pixels.map.distance.len()];
        self.values.iter().for_each(|&(pixel, value)| values[pixel] = Some(value));
        let vertices =
            Vec::from_iter(component.corner_ids().filter(|&it| !component.is_on_site(it)));
        let mut raise =
            |corner: CornerId, p: Point, value: &dyn Fn(&BTreeMap<NodeId, f64>) -> Option<f64>| {
                let Corner { at, node, .. } = component.corners[corner];
                if let Some(least) =
                    value(&self.labels).map(|it| it - at.distance(p) + periods.along(at, p))
                {
                    self.labels.entry(node).and_modify(|it| *it = it.max(least)).or_insert(least);
                }
            };
        for &corner in &vertices {
            let at = component.corners[corner].at;
            for pixel in self.pixels.within(Rect::around([at]).grown(reach)) {
                let p = self.pixels.centre(pixel);
                if component.faces(corner, p) && !self.pixels.floor.is_parted(at, p) {
                    raise(corner, p, &|_| values[pixel]);
                }
            }
        }
        // Two turns in each direction pass every way round a ring.
        let twice = || vertices.iter().chain(&vertices).map(|&it| (it, component.corners[it]));
        let steps = twice()
            .map(|(it, own)| (it, own.previous))
            .chain(twice().rev().map(|(it, own)| (it, own.next)));
        for (corner, other) in steps.filter(|step| !component.is_on_site(step.1)) {
            let Corner { at, node, .. } = component.corners[other];
            raise(corner, at, &|labels| labels.get(&node).copied());
        }
    }

    /// Moves each label by the median error of the pixels that it gives their value, or further up if its
    /// cones are too low at some. Returns the largest move.
    fn improve(&mut self, reference: &mut Reference<'a>) -> Result<f64> {
        let (component, mut labels) =
            (self.component, self.seeded(LabelRule::new(None, 0.0), |_| true));
        let field = reference.field(&mut labels)?;
        let seed_of = |node: NodeId| {
            let before = |&node: &NodeId| Some(labels.step(node)?.nodes(component)[0]);
            std::iter::successors(Some(node), before).take(component.nodes.len()).last()
        };
        let error = |&(pixel, value): &(usize, f64)| {
            let sample = field.sample(self.pixels.centre(pixel))?;
            Some((seed_of(component.corners[sample.corner?].node)?, value - sample.value))
        };
        let mut largest = 0.0_f64;
        for (node, errors) in grouped(self.values.par_iter().filter_map(error).collect()) {
            let middle = median(errors.iter().copied()).unwrap_or(0.0);
            // No label that was read is off by more, so a pixel that is must be wrong.
            let is_plausible = |it: &f64| *it <= middle + REACH * self.pixels.side;
            let highest = errors.into_iter().filter(is_plausible).fold(middle, f64::max);
            let by = middle.max(highest - 0.9 * self.error);
            self.labels.entry(node).and_modify(|label| *label += by);
            largest = largest.max(by.abs());
        }
        Ok(largest)
    }

    /// Makes the periods and the labels of sites whole lanes. A map with branch cuts is stored less any
    /// constant, which the first site shows.
    fn round(&mut self, width: f64) {
        let (component, whole) = (self.component, |value: f64| (value / width).round() * width);
        let first = self.labels.iter().find(|it| self.is_site(*it.0) && !component.cuts.is_empty());
        let constant = first.map_or(0.0, |(_, &label)| label - whole(label));
        self.values.iter_mut().for_each(|it| it.1 -= constant);
        self.sheet.loose.iter_mut().flat_map(|it| &mut it.1).for_each(|loss| *loss += constant);
        for (&node, label) in &mut self.labels {
            *label -= constant;
            *label = if component.nodes[node].is_site { whole(*label) } else { *label };
        }
        let periods = self.sheet.periods.cuts().map(|(_, period)| whole(period)).collect();
        self.sheet.periods = Periods::of_cuts(component, periods);
    }

    /// Condition 2: the gate, or the loop round door vertices, that the labels overfill most.
    fn overfull_gate(
        &self,
        reference: &mut Reference<'a>,
        rule: LabelRule,
    ) -> Result<Option<Fault>> {
        // Whole labels are exact. Others are each as far off as a distance may be.
        let slack = if rule.width.is_some() { 0.0 } else { 2.0 * self.error };
        let first = self.labels.keys().find(|&&it| self.is_site(it)).or(self.labels.keys().next());
        let rule = LabelRule { precision: slack, ..rule };
        let labels = self.seeded(rule, |node| self.is_site(node) || Some(&node) == first);
        let mut labels = labels.recording(rule.width.map_or(slack, |width| width / 2.0));
        reference.propagate(&mut labels, None)?;
        let faults = labels.take_violations().into_iter().filter_map(|steps| {
            let (start, last) = (steps.first()?, steps.last()?);
            let [from, to] = [start.nodes(self.component)[0], last.nodes(self.component)[1]];
            let offsets = steps.iter().map(|step| step.offset(self.component, &labels.periods));
            let rise = self.labels.get(&to)? - labels.value(from) + offsets.sum::<f64>();
            let at = Segment::new(last.from.at, last.to.at).at(0.5);
            Some(Fault::of_values(FaultKind::OverfullGate, at, rule.capacity(&steps), rise))
        });
        Ok(faults.max_by(|a, b| a.size.total_cmp(&b.size)))
    }

    /// Condition 3, by complete labels. A flow that leaves by a source counts against the others.
    fn flow_fault(&self, labels: &Labels<'_>, solution: &Solution<'_>) -> Option<Fault> {
        let component = self.component;
        let through = |run: &DoorRun| {
            let edges = run.edges.iter().map(|&edge| component.edge(edge));
            let offset: f64 = edges.map(|edge| labels.periods.along(edge.a, edge.b)).sum();
            let end = component.corners[run.edges[run.edges.len() - 1]].next;
            let fall =
                run.ends.map_or(0.0, |_| labels.at_corner(run.edges[0]) - labels.at_corner(end));
            f64::from(labels.rule.orientation * run.sign()) * (fall - offset)
        };
        let flow: f64 =
            component.runs.iter().filter(|run| run.role == Role::Source).map(through).sum();
        let slack =
            labels.rule.width.map_or(self.error * component.runs.len() as f64, |it| it / 2.0);
        let at = solution.gates.first().map_or(component.bounds.centre(), |gate| gate.points[0]);
        let is_greatest = (flow - solution.flow).abs() <= slack;
        (!is_greatest).then(|| Fault::of_values(FaultKind::WrongCapacity, at, solution.flow, flow))
    }

    fn distances(&self, field: &Field<'_>) -> Vec<(usize, f64)> {
        let loose = self.sheet.loose.iter().flat_map(|(pixels, losses)| {
            pixels.iter().filter_map(|&pixel| {
                let exact = field.sample(self.pixels.centre(pixel))?.value;
                let values = losses.iter().map(|loss| self.pixels.map.distance[pixel] - loss);
                Some((
                    pixel,
                    values.min_by(|a, b| (a - exact).abs().total_cmp(&(b - exact).abs()))?,
                ))
            })
        });
        let values = self.values.iter().copied().chain(loose);
        values.map(|(pixel, value)| (pixel, field.fold.stored(value))).collect()
    }
}

/// What each pixel that is near a site says of the nearest one's label.
fn readings<'a>(
    component: &'a Component,
    reference: &mut Reference<'a>,
    pixels: &Pixels<'_>,
    inside: &[usize],
) -> Result<Vec<Reading>> {
    let (cuts, sites) =
        (&component.cuts, component.node_ids().filter(|&it| component.nodes[it].is_site));
    let nearest = reference.field(&mut Labels::new(
        component,
        LabelRule::new(None, 0.0),
        sites.map(|it| (it, 0.0)),
    ))?;
    let read = |&pixel: &usize| {
        let p = pixels.centre(pixel);
        let sample = nearest.sample(p).filter(|it| it.value <= REACH * pixels.side)?;
        let corner = component.corners[sample.corner.filter(|&it| component.is_on_site(it))?];
        let mut winding = Winding::default();
        winding.add(
            cuts.sheet(corner.sheet)
                .chain(cuts.crossings(corner.at, sample.parent))
                .chain(cuts.crossings(sample.parent, p)),
        );
        Some(Reading {
            pixel,
            site: corner.node,
            winding,
            label: pixels.map.distance[pixel] - sample.value,
        })
    };
    Ok(inside.par_iter().filter_map(read).collect())
}

fn grouped(items: Vec<(NodeId, f64)>) -> BTreeMap<NodeId, Vec<f64>> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    items.into_iter().for_each(|(node, value)| groups.entry(node).or_default().push(value));
    groups
}
