//! Writes files whole or not at all, and never over an input.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::path::{Path, PathBuf};

use flowlanes::{Error, GraphFile, Picture, Remark, Result};

/// The endings of a picture's name.
pub(super) const PICTURES: [&str; 2] = [".svg", ".png"];

/// Files that are written with no name, and take one only when all are complete. An interrupted run
/// therefore leaves nothing behind.
pub(super) struct Outputs {
    inputs: Vec<PathBuf>,
    staged: Vec<(File, PathBuf)>,
    /// The remarks on the graphs among them.
    remarks: Vec<Remark>,
}

fn failure(path: &Path) -> impl Fn(io::Error) -> Error {
    move |source| Error::Io { path: path.to_owned(), source }
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

impl Outputs {
    pub(super) fn new(inputs: impl IntoIterator<Item = PathBuf>) -> Self {
        Self {
            inputs: inputs.into_iter().filter_map(|input| input.canonicalize().ok()).collect(),
            staged: Vec::new(),
            remarks: Vec::new(),
        }
    }

    /// For each file, the first of `endings` that its name has. Call it before the work is done, so
    /// that a wrong name costs no wait.
    pub(super) fn formats<'p>(
        &self,
        paths: &'p [PathBuf],
        endings: &[&'static str],
    ) -> Result<Vec<(&'p Path, &'static str)>> {
        paths.iter().map(|path| Ok((&**path, self.format(path, endings)?))).collect()
    }

    fn format(&self, path: &Path, endings: &[&'static str]) -> Result<&'static str> {
        self.check(path)?;
        if !folder_of(path).is_dir() {
            return Err(Error::Input(format!(
                "{}: there is no folder {}; make it first",
                path.display(),
                folder_of(path).display()
            )));
        }
        let name = path.to_string_lossy().to_ascii_lowercase();
        endings.iter().copied().find(|ending| name.ends_with(ending)).ok_or_else(|| {
            Error::Input(format!(
                "{}: the name chooses the format, and must end in one of {}",
                path.display(),
                endings.join(" ")
            ))
        })
    }

    /// Fails if a file may not be written over.
    pub(super) fn check(&self, path: &Path) -> Result<()> {
        let problem = match path.canonicalize() {
            Ok(real) if self.inputs.contains(&real) => {
                "this is an input, and is never written over"
            }
            Ok(real) if !real.is_file() => "this exists, and is not a plain file",
            Ok(real) if real.metadata().is_ok_and(|it| it.permissions().readonly()) => {
                "this file is read-only"
            }
            _ => return Ok(()),
        };
        Err(Error::Input(format!("{}: {problem}; choose another name", path.display())))
    }

    pub(super) fn stream(
        &mut self,
        path: &Path,
        write: impl FnOnce(&mut BufWriter<&mut File>) -> io::Result<()>,
    ) -> Result<()> {
        self.check(path)?;
        let mut file = tempfile::tempfile_in(folder_of(path)).map_err(failure(path))?;
        let mut writer = BufWriter::new(&mut file);
        write(&mut writer).and_then(|()| writer.flush()).map_err(failure(path))?;
        drop(writer);
        self.staged.push((file, path.to_owned()));
        Ok(())
    }

    pub(super) fn add(&mut self, path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
        self.stream(path, |writer| writer.write_all(bytes.as_ref()))
    }

    /// Adds a file, and makes its folder if there is none.
    pub(super) fn add_within(
        &mut self,
        folder: &Path,
        name: &str,
        bytes: impl AsRef<[u8]>,
    ) -> Result<()> {
        let path = folder.join(name);
        fs::create_dir_all(folder_of(&path)).map_err(failure(folder))?;
        self.add(&path, bytes)
    }

    /// Adds a picture in the format of one of [`PICTURES`].
    pub(super) fn add_picture(
        &mut self,
        (path, ending): (&Path, &str),
        picture: &Picture<'_>,
    ) -> Result<()> {
        self.add(
            path,
            if ending == ".svg" { picture.to_svg().into_bytes() } else { picture.to_png() },
        )
    }

    /// Adds a graph, and prints its notes.
    pub(super) fn add_graph(&mut self, path: &Path, graph: GraphFile) -> Result<()> {
        for note in &graph.notes {
            super::console::tell("note", &format!("{}: {note}", path.display()));
        }
        self.remarks.extend(graph.remarks);
        self.add(path, &graph.text)
    }

    /// Adds the remarks on the graphs to those of an answer, each once.
    pub(super) fn hand_over_remarks(&mut self, remarks: &mut Vec<Remark>, notes: &mut Vec<String>) {
        for remark in self.remarks.drain(..) {
            if !notes.contains(&remark.text) {
                notes.push(remark.text.clone());
                remarks.push(remark);
            }
        }
    }

    /// Gives the files their names, and returns those.
    pub(super) fn commit(self) -> Result<Vec<PathBuf>> {
        // A link cannot replace a file, so each has a temporary name for the moment before it is renamed.
        let name = |(mut file, path): (File, PathBuf)| {
            let link = |name: &Path| give_name(&mut file, name);
            let named =
                tempfile::Builder::new().prefix(".flowlanes").make_in(folder_of(&path), link);
            Ok((named.map_err(failure(&path))?, path))
        };
        let named = self.staged.into_iter().map(name).collect::<Result<Vec<_>>>()?;
        let renamed = named.into_iter().map(|(file, path)| {
            file.persist(&path).map_err(|error| failure(&path)(error.error)).map(|()| path)
        });
        renamed.collect()
    }
}

/// Gives a file that has no name a new one. Only some file systems of Linux can do that without a copy.
fn give_name(file: &mut File, name: &Path) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    {
        use std::os::fd::AsRawFd;

        use rustix::fs::{AtFlags, CWD, linkat};
        let open = format!("/proc/self/fd/{}", file.as_raw_fd());
        if linkat(CWD, open, CWD, name, AtFlags::SYMLINK_FOLLOW).is_ok() {
            return Ok(());
        }
    }
    file.rewind()?;
    let mut copy = File::create_new(name)?;
    io::copy(file, &mut copy).map(drop).inspect_err(|_| drop(fs::remove_file(name)))
}

/// Fails unless the path is a folder or could become one.
pub(super) fn check_folder(folder: &Path) -> Result<()> {
    match folder.ancestors().find(|path| path.exists()) {
        Some(path) if !path.is_dir() => {
            Err(Error::Input(format!("{}: this is a file, and a folder is needed", path.display())))
        }
        _ => Ok(()),
    }
}

/// Writes a picture to the files that were asked for.
pub(super) type Draw<'a> = &'a mut dyn FnMut(Picture<'_>) -> Result<()>;
