//! Maps as NumPy archives.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::path::Path;

use npyz::{NpyFile, Order};
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::{Error, Map, Point, Result, limits};

/// The most bytes that an array's header may have.
const HEADER_BYTES: u64 = 1 << 16;

/// An array's shape, and its values with the last index running fastest.
type Array = (Vec<usize>, Vec<f64>);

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

    /// Reads `x`, `y` and `distance`, in `f32`, `f64` or whole numbers. With `with_vectors`, also
    /// `parent` and `flow`.
    ///
    /// # Errors
    ///
    /// [`Error::Io`], or [`Error::Input`] if an array is missing or has the wrong shape.
    pub fn read_npz(path: impl AsRef<Path>, with_vectors: bool) -> Result<Self> {
        let path = path.as_ref();
        let file = BufReader::new(File::open(path).map_err(|error| Error::io(path, error))?);
        let read = || {
            let mut archive = ZipArchive::new(file).map_err(|error| {
                Error::input(format!(
                    "this is no whole .npz file ({error}); write it with numpy.savez"
                ))
            })?;
            let mut shaped = |name: &str, wanted: Option<&[usize]>| {
                let (shape, values) = array(&mut archive, name)
                    .map_err(|error| error.within(format!("the array \"{name}\"")))?;
                match wanted {
                    None if shape.len() != 1 => Err(Error::input(format!(
                        "\"{name}\" has the shape {shape:?}, but must be a plain list"
                    ))),
                    Some(wanted) if shape != wanted => Err(Error::input(format!(
                        "\"{name}\" has the shape {shape:?}, but y and x make it {wanted:?}"
                    ))),
                    _ => Ok(values),
                }
            };
            let (x, y) = (shaped("x", None)?, shaped("y", None)?);
            let distance = shaped("distance", Some(&[y.len(), x.len()]))?;
            let mut map = Self::from_distances(x, y, distance)?;
            for (name, vectors) in [("parent", &mut map.parent), ("flow", &mut map.flow)]
                .into_iter()
                .filter(|_| with_vectors)
            {
                *vectors = bytemuck::cast_slice::<f64, Point>(&shaped(
                    name,
                    Some(&[map.y.len(), map.x.len(), 2]),
                )?)
                .to_vec();
            }
            Ok(map)
        };
        read().map_err(|error: Error| error.within(path.display()))
    }
}

fn array(archive: &mut ZipArchive<impl Read + Seek>, name: &str) -> Result<Array> {
    let broken = |error: io::Error| Error::input(format!("it cannot be read ({error})"));
    let entry = archive.by_name(&format!("{name}.npy")).map_err(|_| {
        Error::input(
            "it is missing; a map needs x, y and distance, and to judge its vectors also parent and flow",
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
    let file = NpyFile::new(start.chain(entry)).map_err(broken)?;
    let shape: Vec<usize> = file.shape().iter().map(|&side| side as usize).collect();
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

    let is_fortran = file.order() == Order::Fortran;
    let kind = file.dtype().descr();
    let values = match kind.trim_matches(|c: char| !c.is_alphanumeric()) {
        "f8" => file.into_vec::<f64>(),
        "f4" => file.into_vec::<f32>().map(|values| values.into_iter().map(f64::from).collect()),
        "i4" => file.into_vec::<i32>().map(|values| values.into_iter().map(f64::from).collect()),
        "i8" => file
            .into_vec::<i64>()
            .map(|values| values.into_iter().map(|value| value as f64).collect()),
        _ => {
            return Err(Error::input(format!("its type is {kind}; save it as float32 or float64")));
        }
    };
    let values = values.map_err(broken)?;
    let transposed = |index: usize| {
        shape
            .iter()
            .rev()
            .fold((index, 0), |(rest, place), &side| (rest / side, place * side + rest % side))
            .1
    };
    let values = if is_fortran {
        (0..count).map(|index| values[transposed(index)]).collect()
    } else {
        values
    };
    Ok((shape, values))
}
