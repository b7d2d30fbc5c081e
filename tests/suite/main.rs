//! Tests of esoc as its users meet it. They are one crate, so that esoc is linked once.

mod commands;
mod conformance;
mod examples;
mod executables;
mod support;
mod traces;
