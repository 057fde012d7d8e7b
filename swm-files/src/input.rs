//! Where bytes come from: a file, standard input or memory.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use crate::error::{Error, Result, error};
use crate::limits;

#[derive(Clone, Debug)]
pub(crate) struct Input {
    pub(crate) path: PathBuf,
    /// The content, if it is not to be read from the path.
    bytes: Option<Vec<u8>>,
}

impl Input {
    /// The file at `path`, or standard input for `-`.
    pub(crate) fn file(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), bytes: None }
    }

    pub(crate) fn memory(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self { path: name.into(), bytes: Some(bytes.into()) }
    }

    /// What messages call it.
    pub(crate) fn name(&self) -> String {
        if self.path == *"-" { "standard input".into() } else { self.path.display().to_string() }
    }

    /// The workbook and the sheet that a path such as `book.xlsx#Courses` stands for.
    pub(crate) fn sheet(&self) -> Option<(Self, String)> {
        const MARK: &str = ".xlsx#";
        let path = self.path.to_str().filter(|_| self.bytes.is_none() && !self.path.exists())?;
        let sheet = path.to_ascii_lowercase().rfind(MARK)? + MARK.len();
        Some((Self::file(&path[..sheet - 1]), path[sheet..].into()))
    }

    /// Keeps the content of standard input or a pipe, which can be read only once.
    pub(crate) fn retain_stream(&mut self) -> Result<()> {
        if self.path == *"-" || self.path.metadata().is_ok_and(|found| !found.is_file()) {
            self.bytes = Some(self.load().map_err(|error| error.in_file(self.name()))?);
        }
        Ok(())
    }

    pub(crate) fn load(&self) -> Result<Vec<u8>> {
        let bytes = self.bytes.clone().map_or_else(|| load(&self.path), Ok)?;
        limits::FILE.check(bytes.len())?;
        Ok(bytes)
    }
}

/// In lower case; empty if there is none.
pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

fn load(path: &Path) -> Result<Vec<u8>> {
    static STDIN_TAKEN: AtomicBool = AtomicBool::new(false);
    let unreadable = |cause| Error::io("read", &cause);
    let mut bytes = Vec::new();
    let input: Box<dyn Read> = if path == "-" {
        if STDIN_TAKEN.swap(true, Ordering::Relaxed) {
            return Err(error!("only one input can be \"-\""));
        }
        Box::new(io::stdin())
    } else {
        let file = File::open(path).map_err(unreadable)?;
        let size = file.metadata().map_err(unreadable)?.len();
        bytes.reserve_exact(limits::FILE.check(size.try_into().unwrap_or(usize::MAX))?);
        Box::new(file)
    };
    input.take(limits::FILE.most as u64 + 1).read_to_end(&mut bytes).map_err(unreadable)?;
    Ok(bytes)
}
