//! What the formatters share.

pub const INDENT: usize = 2;
/// Lines are indented no further than this many levels, so that the text grows only linearly.
const DEEPEST_INDENT: usize = 32;

pub fn indentation(levels: usize) -> usize {
    INDENT * levels.min(DEEPEST_INDENT)
}

/// The width of the white space that a line starts with, where a tab is one level.
pub fn indentation_of(line: &str) -> usize {
    let blank = line.chars().take_while(|&next| next.is_whitespace() && next != '\n');
    blank.map(|next| if next == '\t' { INDENT } else { 1 }).sum()
}

/// The characters after the last line break.
pub fn column_after(text: &str) -> usize {
    text.chars().rev().take_while(|&next| next != '\n').count()
}

/// Adds the white space before a comment that follows code. One that stood apart keeps its column,
/// as it may be aligned with others.
pub fn space_before_comment(text: &mut String, gap: &str, column: impl FnOnce() -> usize) {
    if gap.contains('\t') {
        *text += gap;
    } else if gap.chars().count() < 2 {
        text.push(' ');
    } else {
        *text += &" ".repeat(column().saturating_sub(column_after(text)).max(2));
    }
}
