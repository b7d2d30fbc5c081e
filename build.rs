//! Builds the runtime into the archives that esoc embeds and links into programs.
//!
//! The host's is always built. `ESOC_TARGETS` lists further triples, with commas between them, and
//! `ESOC_RUNTIME_<TRIPLE>`, in capitals and with underscores, names a prebuilt archive for one.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const TARGETS: [&str; 3] =
    ["x86_64-unknown-linux-gnu", "aarch64-unknown-linux-gnu", "x86_64-pc-windows-gnu"];

fn main() -> ExitCode {
    match embed_runtimes() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            println!("cargo::error={error}");
            ExitCode::FAILURE
        }
    }
}

fn setting(name: &str) -> Option<String> {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name).ok().filter(|value| !value.is_empty())
}

fn embed_runtimes() -> Result<()> {
    let source = PathBuf::from(env::var("DEP_ESOC_RUNTIME_SOURCE")?);
    let (out, host) = (PathBuf::from(env::var("OUT_DIR")?), env::var("TARGET")?);
    for input in ["src", "Cargo.toml", "standalone.toml"] {
        println!("cargo::rerun-if-changed={}", source.join(input).display());
    }
    let listed = setting("ESOC_TARGETS").unwrap_or_default();
    let wanted: Vec<_> = listed.split([',', ' ']).filter(|name| !name.is_empty()).collect();
    if let Some(unknown) = wanted.iter().find(|name| !TARGETS.contains(name)) {
        return Err(format!(
            "ESOC_TARGETS names {unknown}, but esoc knows only {}",
            TARGETS.join(", ")
        )
        .into());
    }

    let mut rows = String::new();
    for target in TARGETS.into_iter().filter(|&target| target != host).chain([host.as_str()]) {
        let archive =
            match setting(&format!("ESOC_RUNTIME_{}", target.to_uppercase().replace('-', "_"))) {
                Some(prebuilt) => {
                    println!("cargo::rerun-if-changed={prebuilt}");
                    PathBuf::from(prebuilt)
                }
                None if target == host || wanted.contains(&target) => {
                    build_archive(&source, target, false, &out)?
                }
                None => continue,
            };
        rows += &format!("({target:?}, {}),", embed(&archive, &out.join(format!("{target}.a")))?);
    }
    let checked = embed(&build_archive(&source, &host, true, &out)?, &out.join("checked.a"))?;
    let table = format!(
        "const HOST: &str = {host:?};\n\
         static RUNTIMES: &[(&str, &[u8])] = &[{rows}];\n\
         static CHECKED_RUNTIME: &[u8] = {checked};\n"
    );
    Ok(fs::write(out.join("runtimes.rs"), table)?)
}

/// Gives the expression for the archive's bytes.
fn embed(archive: &Path, copy: &Path) -> Result<String> {
    fs::copy(archive, copy)
        .map_err(|cause| format!("cannot read the runtime {}: {cause}", archive.display()))?;
    Ok(format!("include_bytes!({copy:?})"))
}

fn build_archive(source: &Path, target: &str, is_checked: bool, out: &Path) -> Result<PathBuf> {
    let folder = out.join("runtime");
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["rustc", "--release", "--lib", "--crate-type=staticlib", "--target", target]);
    cargo.arg("--manifest-path").arg(source.join("Cargo.toml")).arg("--target-dir").arg(&folder);
    cargo.arg("--config").arg(source.join("standalone.toml"));
    cargo.args(["--", "--cfg=standalone"]).args(is_checked.then_some("--cfg=checked"));
    // What suits esoc's own build, such as clippy or this processor's features, must not reach
    // executables that are shipped to other machines.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", rustflags(target).join("\x1f"));
    cargo.env("CARGO_BUILD_BUILD_DIR", &folder).env_remove("RUSTC_WORKSPACE_WRAPPER");
    if !cargo.status()?.success() {
        return Err(format!("the runtime for {target} did not build; `rustup target add {target}` gets the libraries that it needs").into());
    }
    Ok(folder.join(target).join("release/libesoc_runtime.a"))
}

/// `scripts/cross-runtimes` passes the same.
fn rustflags(target: &str) -> &'static [&'static str] {
    match target.split_once('-') {
        // Atomics that ask the C library about the processor would not link.
        Some(("aarch64", _)) => {
            &["-Crelocation-model=static", "-Crelro-level=off", "-Ctarget-feature=-outline-atomics"]
        }
        _ if target.contains("windows") => &[],
        // Without RELRO, calls of `memcpy` and the like are direct.
        _ => &["-Crelocation-model=static", "-Crelro-level=off"],
    }
}
