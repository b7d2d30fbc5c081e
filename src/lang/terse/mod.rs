//! What an editor needs of a language whose commands are single characters, among comments.

mod describe;
mod format;

pub use describe::describe;
pub use format::format;

pub struct Syntax {
    /// They are all ASCII. A run of digits is one command.
    pub is_command: fn(char) -> bool,
    pub opening: char,
    pub closing: char,
}
