//! Tests of esoc as its users meet it. They are one crate, so that esoc is linked once.

// Elsewhere than on Linux, fewer of the helpers are used.
#![cfg_attr(not(target_os = "linux"), allow(dead_code))]

mod cases;
mod formatting;
mod jumps;
mod lsp;
mod mistakes;
mod snapshots;
mod support;
mod warnings;

// These run programs, which takes a runtime for this system.
#[cfg(any(target_os = "linux", windows))]
mod backtraces;
#[cfg(any(target_os = "linux", windows))]
mod conformance;
#[cfg(any(target_os = "linux", windows))]
mod examples;
#[cfg(any(target_os = "linux", windows))]
mod platform;

#[cfg(target_os = "linux")]
mod build_faults;
#[cfg(target_os = "linux")]
mod commands;
#[cfg(target_os = "linux")]
mod compiler_faults;
#[cfg(target_os = "linux")]
mod confinement;
#[cfg(target_os = "linux")]
mod control_characters;
#[cfg(target_os = "linux")]
mod executables;
#[cfg(target_os = "linux")]
mod large_texts;
#[cfg(target_os = "linux")]
mod library;
#[cfg(target_os = "linux")]
mod limits;
#[cfg(target_os = "linux")]
mod options;
#[cfg(target_os = "linux")]
mod pass_examples;
#[cfg(target_os = "linux")]
mod passes;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
mod program_faults;
#[cfg(target_os = "linux")]
mod saved_files;
#[cfg(target_os = "linux")]
mod screen;
#[cfg(target_os = "linux")]
mod speculation;
#[cfg(target_os = "linux")]
mod targets;
#[cfg(target_os = "linux")]
mod terminals;
#[cfg(target_os = "linux")]
mod tools;
#[cfg(target_os = "linux")]
mod traces;
#[cfg(target_os = "linux")]
mod windows;
#[cfg(target_os = "linux")]
mod windows_host;
#[cfg(target_os = "linux")]
mod zones;
