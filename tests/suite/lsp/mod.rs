//! `esoc lsp`, as an editor meets it.
//!
//! In the texts here, `‸` is the cursor, and `«` and `»` enclose what the server is to find.

mod client;
mod diagnostics;
mod help;
mod jumps;
mod navigation;
mod protocol;
mod renaming;
mod text;
mod truncated;
mod views;
