//! A file to write, hashed on its way to the disk.

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::Path;

type Contents<'a> = dyn Fn(&mut dyn Write) -> io::Result<()> + Sync + 'a;

/// A file to write.
pub(super) struct Output<'a> {
    pub(super) name: String,
    contents: Box<Contents<'a>>,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        name: impl Into<String>,
        contents: impl Fn(&mut dyn Write) -> io::Result<()> + Sync + 'a,
    ) -> Self {
        Self { name: name.into(), contents: Box::new(contents) }
    }

    pub(super) fn of_bytes(name: &str, bytes: &'a [u8]) -> Self {
        Self::new(name, move |out| out.write_all(bytes))
    }

    /// Writes the file into `dir`, through to the disk, and returns its hash.
    pub(super) fn write_into(&self, dir: &Path) -> io::Result<String> {
        let file = File::create_new(dir.join(&self.name))?;
        let mut out = BufWriter::new(Hashed { file, hasher: blake3::Hasher::new() });
        (self.contents)(&mut out)?;
        let Hashed { file, hasher } = out.into_inner()?;
        file.sync_data()?;
        Ok(hasher.finalize().to_string())
    }
}

struct Hashed {
    file: File,
    hasher: blake3::Hasher,
}

impl Write for Hashed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.file.write(bytes)?;
        self.hasher.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}
