//! Maps as NumPy archives.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use npyz::{NpyHeader, Order};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::Choice::Vectors;
use crate::{Error, Map, Point, Result, limits};

/// The most bytes that an array's header may have.
const HEADER_BYTES: u64 = 1 << 16;

struct Array {
    shape: Vec<usize>,
    element: Element,
    /// With the last index running fastest.
    values: Vec<f64>,
}

impl Map {
    /// Writes `x`, `y`, `distance`, `parent` and `flow` as `numpy.savez` would.
    ///
    /// # Errors
    ///
    /// Whatever the writer gives.
    pub fn write_npz(&self, writer: impl Write + Seek) -> io::Result<()> {
        let (width, height) = (self.x.len(), self.y.len());
        let arrays: [(&str, String, &[f64]); 5] = [
            ("x", format!("{width},"), &self.x),
            ("y", format!("{height},"), &self.y),
            ("distance", format!("{height}, {width}"), &self.distance),
            ("parent", format!("{height}, {width}, 2"), bytemuck::cast_slice(&self.parent)),
            ("flow", format!("{height}, {width}, 2"), bytemuck::cast_slice(&self.flow)),
        ];
        let mut archive = ZipWriter::new(writer);
        for (name, shape, values) in arrays.into_iter().filter(|array| !array.2.is_empty()) {
            // The values go out as they lie in memory, which is many times quicker than one by one.
            let order = if cfg!(target_endian = "little") { '<' } else { '>' };
            let header = format!(
                "{:117}\n",
                format!("{{'descr': '{order}f8', 'fortran_order': False, 'shape': ({shape}), }}")
            );
            archive.start_file(
                format!("{name}.npy"),
                SimpleFileOptions::default().compression_method(CompressionMethod::Stored),
            )?;
            for part in [
                b"\x93NUMPY\x01\x00",
                &(header.len() as u16).to_le_bytes()[..],
                header.as_bytes(),
                bytemuck::cast_slice(values),
            ] {
                archive.write_all(part)?;
            }
        }
        archive.finish()?.flush()
    }

    /// Reads `x`, `y` and `distance`, in any of NumPy's integer and float types. With `with_vectors`,
    /// also `parent` and `flow`. A distance of infinity, or the largest of an unsigned type,
    /// becomes -1, for "not reached".
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or [`Error::Input`] if an array is missing or has the wrong shape.
    pub fn read_npz(path: impl AsRef<Path>, with_vectors: bool) -> Result<Self> {
        let path = path.as_ref();
        let file = BufReader::new(File::open(path).map_err(|error| Error::io(path, error))?);
        read_map(file, with_vectors).map_err(|error| error.within(path.display()))
    }

    /// The shape and the values of an archive's `distance` alone.
    pub(crate) fn read_distances(path: &Path) -> Result<(Vec<usize>, Vec<f64>)> {
        let file = BufReader::new(File::open(path).map_err(|error| Error::io(path, error))?);
        let distance = array(&mut open(file)?, "distance")
            .map_err(|error| error.within("the array \"distance\""))?;
        Ok((distance.shape.clone(), distance.into_distances()))
    }
}

impl Array {
    /// The values, with -1 for those that stand for "not reached".
    fn into_distances(self) -> Vec<f64> {
        let unreached = self.element.largest();
        self.values.into_iter().map(|value| if value == unreached { -1.0 } else { value }).collect()
    }
}

fn open<R: Read + Seek>(file: R) -> Result<ZipArchive<R>> {
    ZipArchive::new(file).map_err(|error| {
        Error::input(format!("this is no whole .npz file ({error}); write it with numpy.savez"))
    })
}

fn read_map(file: impl Read + Seek, with_vectors: bool) -> Result<Map> {
    let archive = &mut open(file)?;
    let (x, y) = (shaped(archive, "x", None)?.values, shaped(archive, "y", None)?.values);
    let (width, height) = (x.len(), y.len());
    let distance = shaped(archive, "distance", Some(&[height, width]))?.into_distances();
    let mut map = Map::from_distances(x, y, distance)?;
    if with_vectors {
        for (name, vectors) in [("parent", &mut map.parent), ("flow", &mut map.flow)] {
            let values = shaped(archive, name, Some(&[height, width, 2]))?.values;
            *vectors = bytemuck::cast_slice::<f64, Point>(&values).to_vec();
        }
    }
    Ok(map)
}

/// An array that has the shape `wanted`, or with none is a plain list.
fn shaped(
    archive: &mut ZipArchive<impl Read + Seek>,
    name: &str,
    wanted: Option<&[usize]>,
) -> Result<Array> {
    let array =
        array(archive, name).map_err(|error| error.within(format!("the array \"{name}\"")))?;
    let fault = match wanted {
        None if array.shape.len() != 1 => "must be a plain list".into(),
        Some(wanted) if array.shape != wanted => {
            let is_transposed = array.shape.iter().rev().eq(wanted);
            format!(
                "y and x make it {wanted:?}{}",
                if is_transposed { ", so it is transposed" } else { "" }
            )
        }
        _ => return Ok(array),
    };
    Err(Error::input(format!("\"{name}\" has the shape {:?}, but {fault}", array.shape)))
}

fn broken(error: io::Error) -> Error {
    Error::input(format!("it cannot be read ({error})"))
}

fn array(archive: &mut ZipArchive<impl Read + Seek>, name: &str) -> Result<Array> {
    let entry = archive.by_name(&format!("{name}.npy")).map_err(|_| {
        Error::input(
            format!("it is missing; a map needs x, y and distance, and to judge {Vectors} also parent and flow"),
        )
    })?;
    let (size, mut entry) = (entry.size(), BufReader::new(entry));
    let mut start = [0; 12];
    entry.read_exact(&mut start).map_err(broken)?;
    if start[6] > 1
        && u64::from(u32::from_le_bytes([start[8], start[9], start[10], start[11]])) > HEADER_BYTES
    {
        return Err(Error::input("its header is far too long"));
    }
    let mut data = start.chain(entry);
    let header = NpyHeader::from_reader(&mut data).map_err(broken)?;
    let shape: Vec<usize> = header.shape().iter().map(|&side| side as usize).collect();
    let count = shape
        .iter()
        .try_fold(1_usize, |count, &side| count.checked_mul(side))
        .filter(|&count| count <= 2 * limits::PIXELS && count as u64 <= size);
    let count = count.ok_or_else(|| {
        Error::input(format!(
            "its shape {shape:?} is more than it holds, or beyond the limit of {} pixels",
            limits::PIXELS
        ))
    })?;

    let kind = header.dtype().descr();
    let element = Element::of(&kind).ok_or_else(|| {
        Error::input(format!("its type is {kind}; save it as integers or floats, such as float64"))
    })?;
    let values: Vec<f64> =
        (0..count).map(|_| element.read(&mut data)).collect::<io::Result<_>>().map_err(broken)?;
    if header.order() == Order::C {
        return Ok(Array { shape, element, values });
    }
    let values = (0..count).map(|index| values[fortran_index(index, &shape)]).collect();
    Ok(Array { shape, element, values })
}

/// Where the value with that index lies if the first index runs fastest, not the last.
fn fortran_index(index: usize, shape: &[usize]) -> usize {
    let sides = shape.iter().rev();
    sides.fold((index, 0), |(rest, place), &side| (rest / side, place * side + rest % side)).1
}

/// How one number is stored.
#[derive(Clone, Copy)]
struct Element {
    /// `i`, `u` or `f`.
    kind: u8,
    size: usize,
    is_big_endian: bool,
}

impl Element {
    /// The element of a type such as `'<f8'`, if it is a real number.
    fn of(description: &str) -> Option<Self> {
        let (&[order, kind], size) =
            description.trim_matches('\'').as_bytes().split_first_chunk()?;
        let size = str::from_utf8(size).ok()?.parse().ok()?;
        let is_real = matches!((kind, size), (b'i' | b'u', 1 | 2 | 4 | 8) | (b'f', 2 | 4 | 8 | 16));
        is_real.then_some(Self { kind, size, is_big_endian: order == b'>' })
    }

    /// What stands for "not reached" besides -1, which wraps round in an unsigned type.
    fn largest(self) -> f64 {
        if self.kind == b'u' { (u64::MAX >> (64 - 8 * self.size)) as f64 } else { f64::INFINITY }
    }

    fn read(self, data: &mut impl Read) -> io::Result<f64> {
        let mut bytes = [0; 16];
        data.read_exact(&mut bytes[..self.size])?;
        if self.is_big_endian {
            bytes[..self.size].reverse();
        }
        let (bits, unused) = (u128::from_le_bytes(bytes), 128 - 8 * self.size);
        Ok(match (self.kind, self.size) {
            (b'u', _) => bits as u64 as f64,
            (b'i', _) => ((bits << unused) as i128 >> unused) as i64 as f64,
            (_, 2) => half::f16::from_bits(bits as u16).to_f64(),
            (_, 4) => f32::from_bits(bits as u32).into(),
            (_, 8) => f64::from_bits(bits as u64),
            _ => long_double(bits, cfg!(target_arch = "x86_64")),
        })
    }
}

/// NumPy's `longdouble` is the x87's 80 bits on x86-64 and IEEE's 128 bits elsewhere. The file does
/// not say which, so NumPy too goes by the machine that reads it.
fn long_double(bits: u128, is_x87: bool) -> f64 {
    let (head, fraction) = if is_x87 {
        ((bits >> 64) as u16, (bits as u64) << 1)
    } else {
        ((bits >> 112) as u16, (bits >> 48) as u64)
    };
    let size = match head & 0x7fff {
        0x7fff if fraction != 0 => f64::NAN,
        exponent => {
            (1.0 + fraction as f64 / 2_f64.powi(64)) * (f64::from(exponent) - 16383.0).exp2()
        }
    };
    if head & 0x8000 == 0 { size } else { -size }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_integer_and_float_type_is_read() {
        for (description, mut bytes, value) in [
            ("'|i1'", &[0xff][..], -1.0),
            ("'|u1'", &[0xff], 255.0),
            ("'>i2'", &[0xff, 0xfe], -2.0),
            ("'<u4'", &[0, 1, 0, 0], 256.0),
            ("'<i8'", &[0xff; 8], -1.0),
            ("'<f2'", &[0, 0x3e], 1.5),
            ("'>f4'", &[0x7f, 0x80, 0, 0], f64::INFINITY),
        ] {
            assert_eq!(Element::of(description).unwrap().read(&mut bytes).unwrap(), value);
        }
        assert_eq!(Element::of("'<u2'").unwrap().largest(), 65_535.0);
        assert!(Element::of("'<c16'").is_none() && Element::of("'|b1'").is_none());
    }

    #[test]
    fn a_long_double_is_read_in_both_layouts() {
        assert_eq!(long_double(0xc000_c000 << 48, true), -3.0);
        assert_eq!(long_double(0xc000_8000 << 96, false), -3.0);
        assert_eq!(
            [long_double(0, true), long_double(0x7fff_8000 << 48, true)],
            [0.0, f64::INFINITY]
        );
    }

    #[test]
    fn fortran_order_runs_down_the_columns() {
        assert_eq!(
            [0, 1, 2, 3, 4, 5].map(|index| fortran_index(index, &[2, 3])),
            [0, 2, 4, 1, 3, 5]
        );
    }
}
