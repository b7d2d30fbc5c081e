//! Links in this process and in memory, using Wild.

use std::borrow::Cow;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use libwild::error::Result as WildResult;
use libwild::{Args, FileSystem, FileType, InputFileData, Linker, OutputFileData, OutputOptions};

use super::{OBJECT_NAME, RUNTIME_NAME};
use crate::diagnostic::Problem;

pub fn link(
    emulation: &str,
    object: Vec<u8>,
    runtime: &'static [u8],
    flags: &[&str],
) -> Result<Vec<u8>, Problem> {
    let arguments = [&["wild", "-m", emulation, OBJECT_NAME, RUNTIME_NAME], flags].concat();
    run_wild(&arguments, object, runtime)
        .map_err(|cause| Problem::error(format!("linking failed: {}", cause.to_string())))
}

fn run_wild(arguments: &[&str], object: Vec<u8>, runtime: &'static [u8]) -> WildResult<Vec<u8>> {
    let mut parsed = Args::new(|| arguments.iter())?;
    parsed.parse(|| arguments.iter())?;
    let output = Arc::default();
    Linker::with_file_system(Memory { object, runtime, output: Arc::clone(&output) })
        .run(&parsed)?;
    Ok(std::mem::take(&mut output.lock().unwrap_or_else(PoisonError::into_inner)))
}

/// A file system that holds the two inputs and receives the output.
struct Memory {
    object: Vec<u8>,
    runtime: &'static [u8],
    output: Arc<Mutex<Vec<u8>>>,
}

#[derive(Debug)]
struct Input(Cow<'static, [u8]>);

struct Output {
    bytes: Vec<u8>,
    destination: Arc<Mutex<Vec<u8>>>,
}

impl InputFileData for Input {
    fn bytes(&self) -> &[u8] {
        &self.0
    }
}

impl OutputFileData for Output {
    fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    fn finish(self) -> WildResult {
        *self.destination.lock().unwrap_or_else(PoisonError::into_inner) = self.bytes;
        Ok(())
    }
}

impl FileSystem for Memory {
    type Input = Input;
    type Output = Output;

    fn open_input(&self, path: &Path, _: bool) -> WildResult<(Input, Option<Arc<File>>)> {
        self.file_type(path)?;
        let bytes = if path.ends_with(OBJECT_NAME) {
            self.object.clone().into()
        } else {
            self.runtime.into()
        };
        Ok((Input(bytes), None))
    }

    fn file_type(&self, path: &Path) -> WildResult<FileType> {
        if path.ends_with(OBJECT_NAME) || path.ends_with(RUNTIME_NAME) {
            Ok(FileType::File)
        } else {
            Err(std::io::Error::from(std::io::ErrorKind::NotFound).into())
        }
    }

    fn canonicalize(&self, path: &Path) -> WildResult<PathBuf> {
        Ok(path.to_owned())
    }

    fn remove_file(&self, _: &Path) -> WildResult<()> {
        Ok(())
    }

    fn rename_file(&self, _: &Path, _: &Path) -> WildResult<()> {
        Ok(())
    }

    fn create_output(&self, _: Arc<Path>, options: OutputOptions) -> WildResult<Output> {
        Ok(Output { bytes: vec![0; options.size as usize], destination: Arc::clone(&self.output) })
    }

    fn write_auxiliary(&self, _: &Path, _: &[u8]) -> WildResult {
        Ok(())
    }
}
