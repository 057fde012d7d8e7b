//! Where output goes: a file is replaced whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use tempfile::{Builder, NamedTempFile};

use crate::error::{Error, Result, error};

pub(crate) struct Target {
    name: String,
    kind: Kind,
}

#[derive(PartialEq)]
enum Kind {
    StandardOutput,
    /// With links resolved, so that the file is replaced and not a link to it.
    File(PathBuf),
    /// A pipe or a device, which must be written in place.
    Stream(PathBuf),
}

impl Target {
    pub(crate) fn standard_output() -> Self {
        Self { name: "standard output".into(), kind: Kind::StandardOutput }
    }

    /// Checks now that `path` can be written later, and leaves nothing behind.
    pub(crate) fn new(path: &Path) -> Result<Self> {
        if path == "-" || path == "/dev/stdout" {
            return Ok(Self::standard_output());
        }
        let name = path.display().to_string();
        let kind = probe(path).map_err(|cause| unwritable(&name, &cause))?;
        Ok(Self { name, kind })
    }

    pub(crate) fn is_standard_output(&self) -> bool {
        self.kind == Kind::StandardOutput
    }

    /// Whether both would write to one file, or both to standard output.
    pub(crate) fn collides_with(&self, other: &Self) -> bool {
        self.kind == other.kind && !matches!(self.kind, Kind::Stream(_))
    }

    pub(crate) fn would_replace(&self, input: &Path) -> bool {
        input.canonicalize().is_ok_and(|input| self.kind == Kind::File(input))
    }

    pub(crate) fn error(&self, cause: &str) -> Error {
        Error::new(cause).in_file(&self.name)
    }

    /// A reader that has gone away is no error: it has all that it wants.
    pub(crate) fn write(&self, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> Result<()> {
        let written = match &self.kind {
            Kind::StandardOutput => buffered(&mut io::stdout().lock(), fill),
            Kind::Stream(path) => {
                File::options().write(true).open(path).and_then(|mut to| buffered(&mut to, fill))
            }
            Kind::File(path) => replace(path, fill),
        };
        match written {
            Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
                Err(unwritable(&self.name, &cause))
            }
            _ => Ok(()),
        }
    }
}

pub(crate) type Sink<'a> = BufWriter<&'a mut dyn Write>;

fn buffered(to: &mut dyn Write, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, to);
    fill(&mut sink)?;
    sink.flush()
}

fn probe(path: &Path) -> io::Result<Kind> {
    let ends_in_separator = path.to_string_lossy().ends_with(std::path::is_separator);
    let resolved = match fs::metadata(path) {
        Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => return Ok(Kind::Stream(path.into())),
        Ok(_) => File::options().write(true).open(path).and_then(|_| path.canonicalize())?,
        Err(cause) if cause.kind() != ErrorKind::NotFound || ends_in_separator => {
            return Err(cause);
        }
        Err(cause) => {
            let path = std::path::absolute(path)?;
            let (folder, name) = path.parent().zip(path.file_name()).ok_or(cause)?;
            folder.canonicalize()?.join(name)
        }
    };
    draft(&resolved)?;
    Ok(Kind::File(resolved))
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

fn replace(path: &Path, fill: impl FnOnce(&mut Sink) -> io::Result<()>) -> io::Result<()> {
    let mut draft = draft(path)?;
    buffered(draft.as_file_mut(), fill)?;
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    Ok(())
}

fn unwritable(name: &str, cause: &io::Error) -> Error {
    error!("cannot be written: {cause}").in_file(name)
}
