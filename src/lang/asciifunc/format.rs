//! Lays out an AsciiFunc program: the spaces in and between commands, and the indentation of functions.
//!
//! Comments and line breaks stay. So does any further indentation, by which authors show loops.

use super::lex::{self, Written};
use crate::lang::layout;
use crate::source::SourceFile;

pub fn format(file: &SourceFile) -> String {
    let listing = lex::list(file);
    if listing.unclosed.is_some() {
        return file.text.clone();
    }
    let mut text = file.text[..file.code_start()].to_owned();
    let (mut end, mut depth) = (file.code_start(), 0_usize);
    for command in &listing.commands {
        let character = command.form.character;
        depth = depth.saturating_sub(usize::from(character == '\\'));
        let last_line = write_comments(&mut text, file, end..file.offset(command.span.start));
        let starts_line = text.is_empty() || text.ends_with('\n');
        if !last_line.trim().is_empty() {
            text += last_line;
        } else if starts_line {
            let own = if "/\\".contains(character) { 0 } else { layout::indentation_of(last_line) };
            text += &" ".repeat(own.max(layout::indentation(depth)));
        } else {
            // More than one space may align commands in columns.
            text += if last_line.is_empty() { " " } else { last_line };
        }
        write_command(&mut text, file, command);
        depth += usize::from(character == '/');
        end = file.offset(command.span.end);
    }
    let last_line = write_comments(&mut text, file, end..file.text.len());
    text += last_line;
    text.truncate(text.trim_end().len());
    if text.is_empty() { text } else { text + "\n" }
}

/// Writes the whole lines of what stands between two commands, and gives the rest.
fn write_comments<'a>(
    text: &mut String,
    file: &'a SourceFile,
    between: std::ops::Range<usize>,
) -> &'a str {
    let mut lines = file.text[between.clone()].split('\n');
    let last_line = lines.next_back().unwrap_or_default();
    for line in lines.map(str::trim_end) {
        let comment = line.trim_start();
        let gap = &line[..line.len() - comment.len()];
        if text.is_empty() || text.ends_with('\n') || gap.is_empty() {
            *text += gap;
        } else {
            let column = || layout::column_after(&file.text[..between.start + gap.len()]);
            layout::space_before_comment(text, gap, column);
        }
        text.extend([comment, "\n"]);
    }
    last_line
}

fn write_command(text: &mut String, file: &SourceFile, command: &Written<'_>) {
    let written = file.slice(command.span);
    // One that does not fit its form may be a part of a comment, or of a picture.
    let fits = (command.form.fewest..=command.form.most).contains(&command.arguments.len());
    if !fits || written.contains('\n') {
        *text += written;
        return;
    }
    let arguments: Vec<_> = command.arguments.iter().map(|word| file.slice(word.span)).collect();
    *text += &format!("{}({})", command.form.character, arguments.join(", "));
}
