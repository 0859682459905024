//! Discs on lanes: each lane sends one off whenever its headway allows, and none avoids another.

use super::headway::headway;
use super::{Disc, Mover};
use crate::geometry::{Point, polyline};

struct Track {
    points: Vec<Point>,
    /// How far along each point is.
    marks: Vec<f64>,
    length: f64,
    headway: f64,
}

pub(super) struct Convoy {
    tracks: Vec<Track>,
    speed: f64,
    /// How far the first disc of each lane has come.
    lead: f64,
}

impl Convoy {
    pub(super) fn new(lanes: impl Iterator<Item = Vec<Point>>, radius: f64, speed: f64) -> Self {
        let track = |points: Vec<Point>| Track {
            marks: polyline::marks(&points),
            length: polyline::length(&points),
            headway: headway(&points, 2.0 * radius),
            points,
        };
        Self { tracks: lanes.map(track).collect(), speed, lead: 0.0 }
    }

    /// How many discs of a lane have come at least so far.
    fn past(&self, track: &Track, mark: f64) -> usize {
        ((self.lead - mark) / track.headway + 1.0).max(0.0) as usize
    }
}

impl Mover for Convoy {
    fn advance(&mut self, seconds: f64) -> Vec<Disc> {
        self.lead += self.speed * seconds;
        let mut discs = Vec::new();
        for (lane, track) in self.tracks.iter().enumerate() {
            for number in self.past(track, track.length)..self.past(track, 0.0) {
                let mark = (self.lead - number as f64 * track.headway).max(0.0);
                let piece = track.marks.partition_point(|&start| start <= mark) - 1;
                discs.push((
                    number * self.tracks.len() + lane,
                    polyline::point_at(&track.points[piece..], mark - track.marks[piece]),
                ));
            }
        }
        discs
    }

    fn arrived(&self) -> usize {
        self.tracks.iter().map(|track| self.past(track, track.length)).sum()
    }

    fn lengths(&self) -> Vec<f64> {
        self.tracks.iter().map(|track| track.length).collect()
    }
}
