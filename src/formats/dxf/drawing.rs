//! The sections of a file: its header, its blocks and its entities.

use std::collections::BTreeMap;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::affine::Affine;
use super::entity;
use super::groups::{Fields, Record, Records};
use super::layers::{LayerId, Layers};
use crate::formats::shape::Shape;
use crate::{Error, Point, Result, limits};

/// The flag of a block whose content is in another file.
const EXTERNAL: u32 = 4;

pub(super) struct Drawing {
    /// The header's `$INSUNITS`.
    pub(super) units: u32,
    pub(super) layers: Layers,
    pub(super) model: Block,
    /// By their names in capitals.
    pub(super) blocks: BTreeMap<String, Block>,
    code_page: &'static Encoding,
    vertex_count: usize,
}

/// The entities of a block, or of model space.
#[derive(Default)]
pub(super) struct Block {
    pub(super) base: Point,
    /// Only those that may end up on a layer with a role.
    pub(super) shapes: Vec<(LayerId, Shape)>,
    pub(super) inserts: Vec<Insert>,
    /// How many entities there are of each kind on each layer.
    pub(super) kinds: BTreeMap<(LayerId, String), usize>,
    /// How many of them could not be made shapes, by what they are.
    pub(super) unread: BTreeMap<(LayerId, String), usize>,
}

/// A reference to a block, or a grid of them.
pub(super) struct Insert {
    pub(super) layer: LayerId,
    pub(super) name: String,
    /// From the turned but unscaled axes of the grid to the owner's.
    grid: Affine,
    scale: Point,
    spacing: Point,
    columns: u32,
    rows: u32,
}

impl Insert {
    fn new(fields: Fields<'_>, layer: LayerId, name: String) -> Result<Self> {
        let x_axis = Point::from_angle(fields.number_or(50, 0.0)?.to_radians());
        let origin = fields.optional_point(10)?.unwrap_or_default();
        let plane = Affine::of_entity(fields, fields.number_or(30, 0.0)?)?;
        Ok(Self {
            layer,
            name,
            grid: plane.after(Affine { x_axis, y_axis: x_axis.left(), origin }),
            scale: Point::new(fields.number_or(41, 1.0)?, fields.number_or(42, 1.0)?),
            spacing: Point::new(fields.number_or(44, 0.0)?, fields.number_or(45, 0.0)?),
            columns: fields.integer(70)?.max(1),
            rows: fields.integer(71)?.max(1),
        })
    }

    pub(super) fn count(&self) -> usize {
        (self.columns as usize).saturating_mul(self.rows as usize)
    }

    /// For each copy of a block with that base point, the map to the owner's coordinates.
    pub(super) fn placements(&self, base: Point) -> impl Iterator<Item = Affine> {
        let cells =
            (0..self.rows).flat_map(|row| (0..self.columns).map(move |column| (column, row)));
        cells.map(move |(column, row)| {
            let cell = Affine {
                x_axis: Point::new(self.scale.x, 0.0),
                y_axis: Point::new(0.0, self.scale.y),
                origin: Point::new(
                    f64::from(column) * self.spacing.x,
                    f64::from(row) * self.spacing.y,
                ),
            };
            self.grid.after(cell).after(Affine::shift(-base))
        })
    }
}

impl Drawing {
    pub(super) fn read(bytes: &[u8], layers: Layers) -> Result<Self> {
        let mut drawing = Self {
            units: 0,
            layers,
            model: Block::default(),
            blocks: BTreeMap::new(),
            code_page: WINDOWS_1252,
            vertex_count: 0,
        };
        let (mut records, mut has_entities) = (Records::new(bytes)?, false);
        while let Some(record) = records.next()? {
            let name = drawing.name(record.fields(), 2).to_uppercase();
            match (&*record.kind, &*name) {
                ("SECTION", "HEADER") => drawing.read_header(record.fields()),
                ("SECTION", "ENTITIES") => {
                    let model = std::mem::take(&mut drawing.model);
                    drawing.model = drawing.read_entities(&mut records, model, "ENDSEC")?;
                    has_entities = true;
                }
                ("BLOCK", _) => drawing.read_block(&record, &mut records, name)?,
                _ => {}
            }
        }
        if has_entities {
            Ok(drawing)
        } else {
            Err(Error::input("there is no ENTITIES section: the file is cut off, or is not DXF"))
        }
    }

    fn name(&self, fields: Fields<'_>, code: i32) -> String {
        fields.get(code).map_or_else(String::new, |group| group.text(self.code_page))
    }

    fn read_header(&mut self, header: Fields<'_>) {
        for variable in header.runs(9) {
            match &*self.name(variable, 9).to_uppercase() {
                "$INSUNITS" => self.units = variable.integer(70).unwrap_or(0),
                "$DWGCODEPAGE" => self.code_page = code_page(&self.name(variable, 3)),
                _ => {}
            }
        }
    }

    fn read_block(
        &mut self,
        start: &Record<'_>,
        records: &mut Records<'_>,
        name: String,
    ) -> Result<()> {
        let base = start.fields().optional_point(10).map_err(|error| error.within(start.place))?;
        let block = Block { base: base.unwrap_or_default(), ..Block::default() };
        let block = self.read_entities(records, block, "ENDBLK")?;
        if start.fields().integer(70).unwrap_or(0) & EXTERNAL == 0 || !block.kinds.is_empty() {
            self.blocks.insert(name, block);
        }
        Ok(())
    }

    /// Adds the entities up to the record `end`.
    fn read_entities(
        &mut self,
        records: &mut Records<'_>,
        mut block: Block,
        end: &str,
    ) -> Result<Block> {
        while let Some(entity) = records.next()? {
            if entity.kind == end {
                return Ok(block);
            }
            let vertices: Vec<Record<'_>> =
                std::iter::from_fn(|| records.next_if("VERTEX").transpose())
                    .collect::<Result<_>>()?;
            // Groups 60 and 67 mark what is invisible and what is on a sheet of paper.
            let is_hidden =
                [60, 67].into_iter().any(|code| matches!(entity.fields().integer(code), Ok(1)));
            if !is_hidden && !matches!(&*entity.kind, "SEQEND" | "ATTRIB" | "ATTDEF") {
                self.add(&entity, &vertices, &mut block, end == "ENDBLK").map_err(|error| {
                    error.within(format!("{}: the {}", entity.place, entity.kind))
                })?;
            }
        }
        Err(Error::input(format!("the file is cut off before {end}; save or copy it again")))
    }

    fn add(
        &mut self,
        entity: &Record<'_>,
        vertices: &[Record<'_>],
        block: &mut Block,
        can_inherit: bool,
    ) -> Result<()> {
        let fields = entity.fields();
        let layer = self.layers.id(self.name(fields, 8));
        *block.kinds.entry((layer, entity.kind.clone())).or_default() += 1;
        if entity.kind == "INSERT" {
            block.inserts.push(Insert::new(fields, layer, self.name(fields, 2).to_uppercase())?);
            return Ok(());
        }
        if !(self.layers.is_used(layer) || can_inherit && layer == LayerId::ZERO) {
            return Ok(());
        }
        let Some(shape) = entity::shape(entity, vertices)? else {
            *block.unread.entry((layer, entity.kind.clone())).or_default() += 1;
            return Ok(());
        };
        if entity::has_width(entity) {
            *block.unread.entry((layer, "polyline width(s)".into())).or_default() += 1;
        }
        self.vertex_count += shape.vertex_count();
        block.shapes.push((layer, shape));
        if self.vertex_count > limits::VERTICES { Err(limits::too_many_vertices()) } else { Ok(()) }
    }
}

/// The encoding of a code page such as `ANSI_1251`.
fn code_page(name: &str) -> &'static Encoding {
    let label = match name.trim_start_matches(|c: char| !c.is_ascii_digit()) {
        "932" => "shift_jis".into(),
        "936" => "gbk".into(),
        "949" => "euc-kr".into(),
        "950" => "big5".into(),
        number => format!("windows-{number}"),
    };
    Encoding::for_label(label.as_bytes()).unwrap_or(WINDOWS_1252)
}
