//! Builds the runtime into the archives that esoc embeds and links into programs.
//!
//! Each row of `targets.txt` gets one if its Rust target is installed. The host's must build, and so
//! must those that `ESOC_TARGETS` lists, with commas between them. `ESOC_RUNTIME_<TRIPLE>`, in
//! capitals and with underscores, names a prebuilt archive.

use std::error::Error;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Row {
    name: &'static str,
    /// The first is its own.
    triples: Vec<&'static str>,
    flags: Vec<&'static str>,
}

fn main() -> ExitCode {
    match embed_runtimes() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            println!("cargo::error={error}");
            ExitCode::FAILURE
        }
    }
}

fn rows() -> Vec<Row> {
    let lines = include_str!("targets.txt").lines().filter(|line| !line.starts_with('#'));
    let row = |line: &'static str| {
        let mut words = line.split_whitespace();
        let (name, triples) = (words.next()?, words.next()?.split(',').collect());
        Some(Row { name, triples, flags: words.collect() })
    };
    lines.filter_map(row).collect()
}

fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn embed_runtimes() -> Result<()> {
    let builder = Builder {
        source: env::var("DEP_ESOC_RUNTIME_SOURCE")?.into(),
        out: env::var("OUT_DIR")?.into(),
        host: env::var("TARGET")?,
    };
    builder.watch_inputs();
    let (rows, listed) = (rows(), setting("ESOC_TARGETS").unwrap_or_default());
    let required: Vec<_> = listed.split([',', ' ']).filter(|name| !name.is_empty()).collect();
    if let Some(unknown) = required.iter().find(|name| !rows.iter().any(|row| row.is_called(name)))
    {
        let known: Vec<_> = rows.iter().map(|row| row.name).collect();
        let known = known.join(", ");
        return Err(format!("ESOC_TARGETS names {unknown}, but esoc knows only {known}").into());
    }

    let mut table = String::from("static ROWS: &[Row] = &[\n");
    for row in &rows {
        let is_required = required.iter().any(|name| row.is_called(name));
        let runtime = builder.embed(builder.runtime(row, is_required)?, row.name)?;
        let (name, triple, is_host) = (row.name, row.triples[0], row.is_called(&builder.host));
        table += &format!(
            "Row {{ short_name: {name:?}, name: {triple:?}, is_host: {is_host}, runtime: {runtime} }},\n"
        );
    }
    let host = rows.iter().find(|row| row.is_called(&builder.host));
    let checked = host.map(|row| builder.build(row, &builder.host, true)).transpose()?;
    let checked = builder.embed(checked, "checked")?;
    table += &format!("];\nstatic CHECKED_RUNTIME: Option<&[u8]> = {checked};\n");
    Ok(fs::write(builder.out.join("targets.rs"), table)?)
}

impl Row {
    fn is_called(&self, name: &str) -> bool {
        self.name == name || self.triples.contains(&name)
    }
}

/// A path that rustc knows.
fn ask_rustc(arguments: &[&str]) -> Option<PathBuf> {
    let answer = Command::new(env::var_os("RUSTC")?).args(arguments).output().ok()?;
    Some(String::from_utf8(answer.stdout).ok()?.trim_end().into())
}

fn is_installed(triple: &str) -> bool {
    let folder = ask_rustc(&["--print=target-libdir", "--target", triple]);
    let mut files =
        folder.and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    files.any(|file| file.file_name().to_string_lossy().starts_with("liballoc-"))
}

struct Builder {
    /// The folder of the runtime's crate.
    source: PathBuf,
    out: PathBuf,
    /// The triple that esoc itself is built for.
    host: String,
}

impl Builder {
    fn watch_inputs(&self) {
        let inputs = ["src", "Cargo.toml", "standalone.toml"].map(|input| self.source.join(input));
        // `rustup target add` changes this list.
        let components =
            ask_rustc(&["--print=sysroot"]).map(|root| root.join("lib/rustlib/components"));
        for input in inputs.into_iter().chain(components.filter(|file| file.exists())) {
            println!("cargo::rerun-if-changed={}", input.display());
        }
    }

    fn runtime(&self, row: &Row, is_required: bool) -> Result<Option<PathBuf>> {
        let variable = format!("ESOC_RUNTIME_{}", row.triples[0].to_uppercase().replace('-', "_"));
        if let Some(prebuilt) = setting(&variable) {
            println!("cargo::rerun-if-changed={prebuilt}");
            return Ok(Some(prebuilt.into()));
        }
        if row.is_called(&self.host) {
            return self.build(row, &self.host, false).map(Some);
        }
        let installed = row.triples.iter().find(|triple| is_installed(triple));
        let Some(triple) = installed.or(is_required.then_some(&row.triples[0])) else {
            return Ok(None);
        };
        match self.build(row, triple, false) {
            Err(error) if !is_required => {
                println!("cargo::warning={error}");
                Ok(None)
            }
            built => built.map(Some),
        }
    }

    /// Gives the expression for the archive's bytes.
    fn embed(&self, archive: Option<PathBuf>, name: &str) -> Result<String> {
        let Some(archive) = archive else { return Ok("None".to_owned()) };
        let copy = self.out.join(name).with_extension("a");
        fs::copy(&archive, &copy)
            .map_err(|cause| format!("cannot read the runtime {}: {cause}", archive.display()))?;
        Ok(format!("Some(include_bytes!({copy:?}))"))
    }

    fn build(&self, row: &Row, triple: &str, is_checked: bool) -> Result<PathBuf> {
        let folder = self.out.join("runtime");
        let mut cargo = Command::new(env::var("CARGO")?);
        cargo.args(["rustc", "--release", "--lib", "--crate-type=staticlib", "--target", triple]);
        cargo
            .arg("--manifest-path")
            .arg(self.source.join("Cargo.toml"))
            .arg("--target-dir")
            .arg(&folder);
        cargo.arg("--config").arg(self.source.join("standalone.toml"));
        cargo.args(["--", "--cfg=standalone"]).args(is_checked.then_some("--cfg=checked"));
        // What suits esoc's own build, such as clippy or this processor's features, must not reach
        // executables that are shipped to other machines.
        cargo.env("CARGO_ENCODED_RUSTFLAGS", row.flags.join("\x1f"));
        cargo.env("CARGO_BUILD_BUILD_DIR", &folder).env_remove("RUSTC_WORKSPACE_WRAPPER");
        if row.flags.iter().any(|flag| flag.starts_with("-Z")) {
            cargo.env("RUSTC_BOOTSTRAP", "1");
        }
        if !cargo.status()?.success() {
            let advice = format!("`rustup target add {triple}` gets the libraries that it needs");
            return Err(format!("the runtime for {triple} did not build; {advice}").into());
        }
        let name = if triple.ends_with("msvc") { "esoc_runtime.lib" } else { "libesoc_runtime.a" };
        Ok(folder.join(triple).join("release").join(name))
    }
}
