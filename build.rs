//! Builds the runtime into the archive that esoc embeds and links into every program.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, fs};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const PROFILE: [&str; 7] = [
    "panic=\"abort\"",
    "lto=true",
    "codegen-units=1",
    "opt-level=3",
    "debug=false",
    "debug-assertions=false",
    "incremental=false",
];

fn main() -> ExitCode {
    match embed_runtime() {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn embed_runtime() -> Result<()> {
    let source = PathBuf::from(env::var("DEP_ESOC_RUNTIME_SOURCE")?);
    let out = PathBuf::from(env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed={}", source.join("src").display());
    println!("cargo::rerun-if-changed={}", source.join("Cargo.toml").display());
    let archive = build_archive(&source, &env::var("TARGET")?, &out.join("runtime"))?;
    fs::copy(archive, out.join("runtime.a"))?;
    Ok(())
}

fn build_archive(source: &Path, target: &str, folder: &Path) -> Result<PathBuf> {
    let mut cargo = Command::new(env::var("CARGO")?);
    cargo.args(["rustc", "--release", "--lib", "--crate-type=staticlib", "--target", target]);
    cargo.arg("--manifest-path").arg(source.join("Cargo.toml")).arg("--target-dir").arg(folder);
    for setting in PROFILE {
        cargo.arg("--config").arg(format!("profile.release.{setting}"));
    }
    cargo.args(["--", "--cfg", "standalone"]);
    // What suits esoc's own build, such as clippy or this processor's features, must not reach
    // executables that are shipped to other machines.
    // Without RELRO, calls of `memcpy` and the like are direct.
    cargo.env("CARGO_ENCODED_RUSTFLAGS", "-Crelocation-model=static\x1f-Crelro-level=off");
    cargo.env("CARGO_BUILD_BUILD_DIR", folder).env_remove("RUSTC_WORKSPACE_WRAPPER");
    if !cargo.status()?.success() {
        return Err(format!("the runtime for {target} did not build").into());
    }
    Ok(folder.join(target).join("release/libesoc_runtime.a"))
}
