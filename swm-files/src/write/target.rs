//! Where output goes: a plain file is replaced whole or not at all, and all else written through.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use crate::error::{Error, Result};
use crate::input::Input;

/// A place for output, checked before the work that fills it.
#[derive(Debug)]
pub struct Target {
    name: String,
    kind: Kind,
}

#[derive(Debug, PartialEq)]
enum Kind {
    StandardOutput,
    StandardError,
    /// With links resolved, so that the file is replaced and not a link to it.
    File(PathBuf),
    /// A pipe, a device or an open descriptor, which must be written in place.
    Stream(PathBuf),
}

impl Target {
    /// Standard output.
    pub fn standard_output() -> Self {
        Self { name: "standard output".into(), kind: Kind::StandardOutput }
    }

    /// The file at `path`, or standard output for `-`. Nothing is created yet.
    ///
    /// # Errors
    ///
    /// If the file could not be written now.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let (path, name) = (path.as_ref(), path.as_ref().display().to_string());
        match probe(path).map_err(|cause| Error::io("written", &cause).in_file(&name))? {
            Kind::StandardOutput => Ok(Self::standard_output()),
            kind => Ok(Self { name, kind }),
        }
    }

    /// What messages call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether this is standard output, by any of its names.
    pub fn is_standard_output(&self) -> bool {
        self.kind == Kind::StandardOutput
    }

    /// Whether both would write to one file, or both to standard output.
    pub fn collides_with(&self, other: &Self) -> bool {
        self.kind == other.kind && matches!(self.kind, Kind::File(_) | Kind::StandardOutput)
    }

    /// Whether writing would replace the file `input`, or the workbook that it is a sheet of.
    pub fn would_replace(&self, input: &Path) -> bool {
        let book = Input::file(input).sheet();
        let input = book.as_ref().map_or(input, |book| &book.0.path);
        input.canonicalize().is_ok_and(|input| self.kind == Kind::File(input))
    }

    /// Has `fill` write the content.
    ///
    /// # Errors
    ///
    /// If that fails. A reader that has gone away is no error: it has all that it wants.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
        let written = match &self.kind {
            Kind::StandardOutput => fill(&mut io::stdout().lock()),
            Kind::StandardError => fill(&mut io::stderr().lock()),
            Kind::Stream(path) => {
                File::options().append(true).open(path).and_then(|mut to| fill(&mut to))
            }
            Kind::File(path) => replace(path, fill),
        };
        match written {
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
                Err(Error::io("written", &cause).in_file(&self.name))
            }
            _ => Ok(()),
        }
    }
}

pub(super) type Sink<'a> = BufWriter<&'a mut dyn Write>;

pub(super) fn buffered(
    to: &mut dyn Write,
    fill: impl FnOnce(&mut Sink) -> io::Result<()>,
) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, to);
    fill(&mut sink)?;
    sink.flush()
}

fn probe(path: &Path) -> io::Result<Kind> {
    if path == "-" {
        return Ok(Kind::StandardOutput);
    }
    // This also refuses links that run in a circle.
    let found = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Err(cause) if cause.kind() != ErrorKind::NotFound => return Err(cause),
        Err(cause) if path.to_string_lossy().ends_with(std::path::is_separator) => {
            return Err(cause);
        }
        found => found.ok(),
    };
    // Links are followed one at a time, as one may dangle, or stand for an open descriptor.
    let mut path = std::path::absolute(path)?;
    loop {
        let (folder, name) = path.parent().zip(path.file_name()).ok_or(ErrorKind::NotFound)?;
        let folder = folder.canonicalize()?;
        if Path::new("/dev/fd").canonicalize().is_ok_and(|descriptors| descriptors == folder) {
            return match name.to_str() {
                Some("1") => Ok(Kind::StandardOutput),
                Some("2") => Ok(Kind::StandardError),
                _ => found.map(|_| Kind::Stream(path)).ok_or(ErrorKind::NotFound.into()),
            };
        }
        path = folder.join(name);
        let Ok(next) = path.read_link() else { break };
        path = folder.join(next);
    }
    match found {
        Some(found) if !found.is_file() => return Ok(Kind::Stream(path)),
        Some(_) => drop(File::options().write(true).open(&path)?),
        None => {}
    }
    draft(&path).map(|_| Kind::File(path))
}

/// A file beside `path` that is removed unless it is kept.
fn draft(path: &Path) -> io::Result<NamedTempFile> {
    // `create_new` gives the usual permissions, where a temporary file's are private.
    let draft = Builder::new()
        .prefix(".swm-")
        .make_in(path.with_file_name(""), |draft| File::create_new(draft))?;
    if let Ok(old) = fs::metadata(path) {
        draft.as_file().set_permissions(old.permissions())?;
    }
    Ok(draft)
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut draft = draft(path)?;
    fill(draft.as_file_mut())?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}
