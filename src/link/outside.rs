//! Links with another program: GNU ld or one like it, or a C compiler that drives one.

use std::path::Path;
use std::process::{Command, Stdio};
use std::{fs, io};

use crate::diagnostic::Problem;
use crate::support::temporary;

const OBJECT_NAME: &str = "program.o";
const RUNTIME_NAME: &str = "runtime.a";
/// MinGW's linker would add this extension to any other name.
const OUTPUT_NAME: &str = "program.exe";

pub fn link(
    linker: &Path,
    object: &[u8],
    runtime: &[u8],
    flags: &[&str],
) -> Result<Vec<u8>, Problem> {
    let outcome = temporary::with(
        || scratch_folder(object, runtime),
        |folder| link_in(folder.path(), linker, flags),
    );
    outcome.map_err(|cause| {
        Problem::io(
            format!("cannot write the linker's inputs in `{}`", std::env::temp_dir().display()),
            &cause,
        )
    })?
}

fn link_in(folder: &Path, linker: &Path, flags: &[&str]) -> Result<Vec<u8>, Problem> {
    let name = linker.display();
    let outcome =
        command(linker, flags).and_then(|mut command| command.current_dir(folder).output());
    let outcome = outcome.map_err(|cause| {
        Problem::io(format!("cannot run the linker `{name}`"), &cause)
            .help("check the path given to `--linker`")
    })?;
    if !outcome.status.success() {
        let problem = Problem::error(format!("the linker `{name}` failed ({})", outcome.status));
        return Err(String::from_utf8_lossy(&outcome.stderr)
            .lines()
            .take(20)
            .fold(problem, Problem::note));
    }
    fs::read(folder.join(OUTPUT_NAME))
        .map_err(|_| Problem::error(format!("the linker `{name}` wrote no executable")))
}

fn scratch_folder(object: &[u8], runtime: &[u8]) -> io::Result<tempfile::TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let folder = builder.prefix("esoc-").tempdir()?;
    fs::write(folder.path().join(OBJECT_NAME), object)?;
    fs::write(folder.path().join(RUNTIME_NAME), runtime)?;
    Ok(folder)
}

fn command(linker: &Path, flags: &[&str]) -> io::Result<Command> {
    // It runs in another folder. A bare name is looked for on the `PATH`.
    let is_bare = linker.components().count() == 1;
    let mut command =
        Command::new(if is_bare { linker.to_owned() } else { std::path::absolute(linker)? });
    let name = linker.file_stem().unwrap_or_default().to_string_lossy();
    if name.split('-').any(|part| matches!(part, "cc" | "gcc" | "clang")) {
        command.args(["-nostdlib", "-static"]).arg(format!("-Wl,{}", flags.join(",")));
    } else {
        command.args(flags);
    }
    command.args([OBJECT_NAME, RUNTIME_NAME, "-o", OUTPUT_NAME]).stdin(Stdio::null());
    Ok(command)
}
