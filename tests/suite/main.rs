//! Tests of esoc as its users meet it. They are one crate, so that esoc is linked once.

mod build_faults;
mod commands;
mod compiler_faults;
mod conformance;
mod control_characters;
mod examples;
mod executables;
mod large_texts;
mod library;
mod limits;
mod options;
mod pass_examples;
mod passes;
mod platform;
mod process;
mod program_faults;
mod saved_files;
mod screen;
mod snapshots;
mod speculation;
mod support;
mod targets;
mod terminals;
mod tools;
mod traces;
