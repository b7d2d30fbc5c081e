//! An optimising native compiler for Ether, kube, AsciiFunc, Blandfruit and Brainfuck.
//!
//! A [`Compiler`] checks a [`Source`], or compiles it to an object file or an executable.
//!
//! ```
//! use esoc::{Compiler, Language, Source};
//!
//! let ether = Language::from_name("ether").expect("esoc knows Ether");
//! let compiler = Compiler::new();
//!
//! let mistaken = Source::text("sum.etr", ether, "println(ad(1, 2))");
//! let diagnostics = compiler.check(&mistaken);
//! assert_eq!(diagnostics[0].message(), "there is no function named `ad`");
//! assert_eq!(diagnostics[0].location().map(|place| place.column), Some(9));
//!
//! let program = compiler.executable(&Source::text("sum.etr", ether, "println(add(1, 2))"))?;
//! assert!(program.warnings.is_empty() && !program.bytes.is_empty());
//! # Ok::<(), esoc::Error>(())
//! ```

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod api;
#[doc(hidden)]
pub mod cli;
mod codegen;
mod diagnostic;
mod driver;
mod flow;
mod ide;
mod jumps;
mod lang;
mod link;
mod lsp;
mod model;
mod session;
mod source;
mod support;
mod tape;

pub use api::{Compiled, Compiler, Error, Source};
pub use diagnostic::{Diagnostic, Location, Severity};
pub use lang::Language;
