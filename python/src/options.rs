//! Keyword arguments as the library's options.

use std::path::PathBuf;

use flowlanes::egress::EgressOptions;
use flowlanes::network::NetworkOptions;
use flowlanes::traffic::TrafficOptions;
use flowlanes::{Error, MapKind, Options, Point, ReadOptions, Station};
use pyo3::conversion::FromPyObjectOwned;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use serde::Deserialize;
use serde::de::{DeserializeOwned, IntoDeserializer, value};

use crate::work::exception;

/// The arguments of one call. Each question reads those that apply to it.
#[derive(FromPyObject)]
pub(crate) struct Keywords<'py>(Bound<'py, PyDict>);

impl<'py> Keywords<'py> {
    /// The value, unless it is absent or `None`.
    pub(crate) fn get<T: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<Option<T>> {
        let value = self.0.get_item(key)?.filter(|value| !value.is_none());
        let extracted = value.map(|value| value.extract().map_err(Into::into)).transpose();
        extracted.map_err(|error: PyErr| mistake(key, error.value(self.0.py())))
    }

    pub(crate) fn required<T: FromPyObjectOwned<'py>>(&self, key: &str) -> PyResult<T> {
        self.get(key)?.ok_or_else(|| mistake(key, "it must be given"))
    }

    fn set<T: FromPyObjectOwned<'py>>(&self, key: &str, field: &mut T) -> PyResult<()> {
        self.get(key).map(|value| value.into_iter().for_each(|value| *field = value))
    }

    /// One of the words that the flag of the same name takes.
    fn choice<T: DeserializeOwned>(&self, key: &str) -> PyResult<Option<T>> {
        let chosen = self.get::<String>(key)?.map(|word| T::deserialize(word.into_deserializer()));
        chosen.transpose().map_err(|error: value::Error| mistake(key, error))
    }

    pub(crate) fn choices<T: DeserializeOwned>(&self, key: &str) -> PyResult<Option<Vec<T>>> {
        let chosen =
            self.get::<Vec<String>>(key)?.map(|words| Vec::deserialize(words.into_deserializer()));
        chosen.transpose().map_err(|error: value::Error| mistake(key, error))
    }

    /// The native floats in some bytes.
    pub(crate) fn floats(&self, key: &str) -> PyResult<Vec<f64>> {
        let bytes = self.get::<PyBackedBytes>(key)?;
        Ok(bytes
            .iter()
            .flat_map(|bytes| bytes.as_chunks().0)
            .copied()
            .map(f64::from_ne_bytes)
            .collect())
    }

    /// The stations and then the chargers.
    pub(crate) fn stations(&self) -> PyResult<Vec<Station>> {
        let [stations, chargers] =
            ["stations", "chargers"].map(|key| self.required::<Vec<(String, [f64; 2])>>(key));
        let chargers = chargers?.into_iter().map(|(name, at)| Station::charger(name, at));
        Ok(stations?.into_iter().map(|(name, at)| Station::new(name, at)).chain(chargers).collect())
    }

    pub(crate) fn points(&self, key: &str) -> PyResult<Vec<Point>> {
        let points: Vec<[f64; 2]> = self.get(key)?.unwrap_or_default();
        Ok(points.into_iter().map(Point::from).collect())
    }

    pub(crate) fn kind(&self) -> PyResult<MapKind> {
        Ok(self.choice("kind")?.unwrap_or_default())
    }

    pub(crate) fn options(&self) -> PyResult<Options> {
        let mut options = Options::default();
        options.engine = self.choice("engine")?.unwrap_or_default();
        options.labels = self.choice("labels")?.unwrap_or_default();
        options.start = self.choice("start")?.unwrap_or_default();
        options.method = self.choice("method")?.unwrap_or_default();
        options.seeding = self.choice("seeding")?.unwrap_or_default();
        options.contraction = self.choice("contraction")?.unwrap_or_default();
        options.shorten = self.choice("shorten")?;
        options.count = self.get("count")?;
        options.each = self.get("each")?;
        options.radius = self.get("radius")?;
        options.targets = self.points("to")?;
        self.set("resolution", &mut options.resolution)?;
        self.set("seed", &mut options.seed)?;
        self.set("margin", &mut options.margin)?;
        self.set("turn_radius", &mut options.turn_radius)?;
        self.set("min_edge", &mut options.min_edge)?;
        self.set("lead_to_useful", &mut options.lead_to_useful)?;
        options.pipeline = options.pipeline.with_api(self.choice("api")?.unwrap_or_default());
        if let Some(driver) = self.get("driver")? {
            options.pipeline = options.pipeline.with_driver(driver);
        }
        Ok(options)
    }

    pub(crate) fn traffic_options(&self) -> PyResult<TrafficOptions> {
        let mut options = TrafficOptions::default();
        self.set("speed", &mut options.speed)?;
        self.set("period", &mut options.period)?;
        let Options { seed, count, margin, turn_radius, min_edge, .. } = self.options()?;
        (options.seed, options.count) = (seed, count);
        (options.margin, options.turn_radius, options.min_edge) = (margin, turn_radius, min_edge);
        Ok(options)
    }

    pub(crate) fn network_options(&self) -> PyResult<NetworkOptions> {
        let (mut options, Options { margin, turn_radius, min_edge, .. }) =
            (NetworkOptions::default(), self.options()?);
        (options.margin, options.turn_radius, options.min_edge) = (margin, turn_radius, min_edge);
        options.keep = self.choice("keep")?.unwrap_or_default();
        self.set("pairs", &mut options.pairs)?;
        Ok(options)
    }

    pub(crate) fn egress_options(&self) -> PyResult<EgressOptions> {
        let mut options = EgressOptions::default();
        options.density = self.get("density")?;
        self.set("occupants", &mut options.occupants)?;
        self.set("specific_flow", &mut options.specific_flow)?;
        self.set("boundary_layer", &mut options.boundary_layer)?;
        Ok(options)
    }

    pub(crate) fn read_options(&self) -> PyResult<ReadOptions> {
        let mut options = ReadOptions::default();
        self.set("lonlat", &mut options.lonlat)?;
        self.set("scale", &mut options.scale)?;
        self.set::<Vec<PathBuf>>("keepouts", &mut options.keepouts)?;
        self.set("despeckle", &mut options.despeckle)?;
        self.set("close_gaps", &mut options.close_gaps)?;
        options.level = self.get("level")?;
        for (name, role) in self.get::<Vec<(String, String)>>("layers")?.unwrap_or_default() {
            options.layers.push((name, role.parse().map_err(exception)?));
        }
        Ok(options)
    }
}

fn mistake(key: &str, cause: impl std::fmt::Display) -> PyErr {
    exception(Error::Input(format!("{key}: {cause}")))
}
