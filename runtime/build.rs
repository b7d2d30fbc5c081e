//! Tells esoc's build script where this crate's source is, be it a checkout or an unpacked package.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::metadata=source={}", env!("CARGO_MANIFEST_DIR"));
}
