//! Tells esoc's build script where this crate's source is, be it a checkout or an unpacked package.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=source={}", env!("CARGO_MANIFEST_DIR"));
    let [processor, system, flavour] = ["ARCH", "OS", "ENV"]
        .map(|part| env::var(format!("CARGO_CFG_TARGET_{part}")).unwrap_or_default());
    if !matches!(
        (&*processor, &*system, &*flavour),
        ("x86_64" | "aarch64", "linux", "gnu" | "musl") | ("x86_64", "windows", "gnu")
    ) {
        println!(
            "cargo::error=esoc has no runtime for {}, only for Linux on x86-64 or AArch64 and for x86_64-pc-windows-gnu.",
            env::var("TARGET").unwrap_or_default()
        );
    }
}
