//! Indents the loops of a program that is written in blocks.
//!
//! Programs are also drawn as pictures. So nothing changes unless each loop of several lines ends
//! one line with its opening bracket and starts another with its closing one.

use super::Syntax;
use crate::lang::layout::{INDENT, indentation, indentation_of};
use crate::source::SourceFile;

/// This many lines in a row may be a picture too, and so are only moved as a whole.
const SMALLEST_PICTURE: usize = 4;

#[derive(Clone, Copy, PartialEq)]
struct Place {
    /// The line that opens the innermost block round this one, or that this one closes.
    heading: usize,
    closes: bool,
}

pub fn format(file: &SourceFile, syntax: &Syntax) -> String {
    let (script_line, code) = file.text.split_at(file.code_start());
    let lines: Vec<_> = code.lines().collect();
    let Some(places) = places(&lines, syntax).filter(|places| places.iter().any(Option::is_some))
    else {
        return file.text.clone();
    };
    let mut widths: Vec<_> = lines.iter().map(|line| indentation_of(line)).collect();
    let is_blank = |index: usize| lines[index].trim().is_empty();
    let indices: Vec<_> = (0..lines.len()).collect();
    let in_a_row = |&above: &usize, &below: &usize| {
        places[above] == places[below] && !is_blank(above) && !is_blank(below)
    };
    for run in indices.chunk_by(in_a_row) {
        let Some(Place { heading, closes }) = places[run[0]] else { continue };
        let wanted = widths[heading] + if closes { 0 } else { INDENT };
        let wanted = wanted.min(indentation(usize::MAX));
        let least = run.iter().map(|&index| widths[index]).min().unwrap_or(0);
        for &index in run {
            let within_picture =
                if run.len() < SMALLEST_PICTURE { 0 } else { widths[index] - least };
            widths[index] = wanted + within_picture;
        }
    }

    let mut text = script_line.to_owned();
    for (index, line) in lines.iter().enumerate() {
        if places[index].is_none() || is_blank(index) {
            text += line.trim_end();
        } else {
            text.extend([&" ".repeat(widths[index]), line.trim()]);
        }
        text.push('\n');
    }
    text
}

/// Each line's place, if it is in a block. Nothing if a loop of several lines is no block.
fn places(lines: &[&str], syntax: &Syntax) -> Option<Vec<Option<Place>>> {
    let (mut places, mut headings) = (Vec::new(), Vec::new());
    for (index, line) in lines.iter().enumerate() {
        let closed =
            line.trim_start().starts_with(syntax.closing).then(|| headings.pop()).flatten();
        let heading = closed.or(headings.last().copied());
        places.push(heading.map(|heading| Place { heading, closes: closed.is_some() }));

        let commands = line
            .chars()
            .filter(|&each| (syntax.is_command)(each))
            .skip(usize::from(closed.is_some()));
        let (mut open, mut last) = (Vec::new(), 0);
        for (position, command) in commands.enumerate() {
            if command == syntax.opening {
                open.push(position);
            } else if command == syntax.closing {
                open.pop()?;
            }
            last = position;
        }
        match open[..] {
            [] => {}
            [only] if only == last => headings.push(index),
            _ => return None,
        }
    }
    Some(places)
}
