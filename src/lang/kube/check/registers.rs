//! Follows the registers through straight code, to find loops that cannot end, values that are
//! overwritten unseen, and output that nobody can read.

use std::collections::BTreeMap;

use super::prose::is_aside;
use crate::diagnostic::{Edit, Lint, Problem};
use crate::session::findings::Findings;
use crate::source::{SourceFile, Span};

/// A stretch that uses more registers is not followed, which keeps the time linear.
const MOST_REGISTERS: usize = 32;

/// What a register holds, in terms of what it held at the start of the stretch.
#[derive(Clone, Copy, PartialEq)]
enum Content {
    Constant(i32),
    Plus(i32),
    Unknown,
}

/// The program's top level, or one pass of a loop.
struct Stretch {
    /// Of its `(`.
    opening: usize,
    /// What the loop's register holds before it.
    entry: Content,
    pointer: i64,
    registers: BTreeMap<i64, Content>,
    /// What the others hold.
    untouched: Content,
    /// Whether `pointer` counts from where the stretch began.
    is_anchored: bool,
    prints: bool,
    /// Whether it has a `<`, a `>` or a `-`, as a loop that counts would.
    counts: bool,
    /// The offset of the left edge in the first pass, where that is known.
    edge: Option<i64>,
    /// The first `<` that meets it.
    blocked: Option<usize>,
    /// Whether the program has set some register before the loop, but never the loop's own.
    is_fresh: bool,
    /// Whether every register that the program has not set before the loop is known to be 0.
    is_on_blank_tape: bool,
}

impl Stretch {
    fn new(opening: usize, entry: Content, untouched: Content) -> Self {
        Self {
            opening,
            entry,
            pointer: 0,
            registers: BTreeMap::new(),
            untouched,
            is_anchored: true,
            prints: false,
            counts: false,
            edge: None,
            blocked: None,
            is_fresh: false,
            is_on_blank_tape: false,
        }
    }

    fn current(&self) -> Content {
        self.registers.get(&self.pointer).copied().unwrap_or(self.untouched)
    }

    fn is_unset(&self) -> bool {
        self.untouched == Content::Constant(0) && !self.registers.contains_key(&self.pointer)
    }

    fn set(&mut self, content: Content) {
        if self.registers.len() >= MOST_REGISTERS {
            self.lose_track();
        }
        self.registers.insert(self.pointer, content);
    }

    /// Whether a loop that starts on a count, and counts down, ends its pass on another register.
    fn strays(&self) -> bool {
        let counts_own = self.registers.get(&0) == Some(&Content::Plus(-1));
        let counts_down = match self.current() {
            Content::Plus(-1) => !self.registers.contains_key(&0),
            // Elsewhere, `+(->+)` is the way to find a register that holds -1.
            Content::Plus(1..) => counts_own && self.is_on_blank_tape,
            _ => false,
        };
        self.is_anchored
            && self.pointer > 0
            && matches!(self.entry, Content::Constant(2..))
            && counts_down
    }

    fn lose_track(&mut self) {
        (self.untouched, self.is_anchored) = (Content::Unknown, false);
        self.registers.clear();
    }

    fn after_loop(&mut self, body: &Self) {
        self.prints |= body.prints;
        self.counts |= body.counts;
        if body.is_anchored && body.pointer == 0 {
            let changed =
                body.registers.keys().map(|offset| (self.pointer + offset, Content::Unknown));
            self.registers.extend(changed.collect::<Vec<_>>());
        } else {
            self.lose_track();
        }
        self.set(Content::Constant(0));
    }
}

pub fn check(file: &SourceFile, findings: &mut Findings<'_>) {
    let mut follower = Follower {
        file,
        findings,
        last_change: None,
        after_input: false,
        control_codes: Vec::new(),
        has_line_at_edge: false,
    };
    let (bytes, mut next) = (file.text.as_bytes(), file.code_start());
    let (mut stretch, mut outer) =
        (Stretch::new(0, Content::Unknown, Content::Constant(0)), Vec::new());
    let mut has_moved = false;
    while let Some(&byte) = bytes.get(next) {
        let start = next;
        next += 1;
        let (last_change, after_input) = (follower.last_change, follower.after_input);
        if super::is_command(char::from(byte)) {
            (follower.last_change, follower.after_input) = (None, false);
        }
        has_moved |= byte == b'>';
        stretch.counts |= b"<>-".contains(&byte);
        follower.has_line_at_edge &= !b"+-0123456789".contains(&byte);
        match byte {
            b'>' => stretch.pointer += 1,
            b'<' if outer.is_empty() && stretch.is_anchored => {
                if !has_moved && bytes.get(next).is_some_and(|next| b"+-0123456789".contains(next))
                {
                    follower.left_of_first(start);
                }
                stretch.pointer = (stretch.pointer - 1).max(0)
            }
            b'<' => {
                if stretch.is_anchored && stretch.edge == Some(stretch.pointer) {
                    stretch.blocked.get_or_insert(start);
                }
                stretch.pointer -= 1;
            }
            b'+' | b'-' => {
                let step = if byte == b'+' { 1 } else { -1 };
                stretch.set(match stretch.current() {
                    Content::Constant(value) => Content::Constant(value.wrapping_add(step)),
                    Content::Plus(amount) => Content::Plus(amount + step),
                    Content::Unknown => Content::Unknown,
                });
                follower.last_change = Some(file.span(start..next));
            }
            b'0'..=b'9' => {
                next += bytes[next..].iter().take_while(|byte| byte.is_ascii_digit()).count();
                follower.last_change = Some(file.span(start..next));
                // After a warning, the value is not the one that was meant.
                let is_mistaken = last_change
                    .is_some_and(|earlier| follower.overwritten(earlier, file.span(start..next)));
                let value = file.text[start..next].parse().ok().filter(|_| !is_mistaken);
                stretch.set(value.map_or(Content::Unknown, Content::Constant));
            }
            b'^' => {
                stretch.prints = true;
                follower.printed(start, &stretch, after_input);
            }
            b'v' => {
                follower.after_input =
                    stretch.registers.is_empty() && stretch.untouched == Content::Constant(0);
                follower.has_line_at_edge = follower.after_input && stretch.pointer == 0;
                stretch.lose_track();
            }
            b'(' => {
                follower.opened(start, after_input);
                let is_entered =
                    matches!(stretch.current(), Content::Constant(value) if value != 0);
                let edge = (outer.is_empty() && stretch.is_anchored && is_entered)
                    .then_some(-stretch.pointer);
                let is_fresh = stretch.is_unset() && !stretch.registers.is_empty();
                let body = Stretch {
                    edge,
                    is_fresh,
                    is_on_blank_tape: stretch.untouched == Content::Constant(0),
                    ..Stretch::new(start, stretch.current(), Content::Plus(0))
                };
                outer.push(std::mem::replace(&mut stretch, body));
            }
            b')' if let Some(before) = outer.pop() => {
                let body = std::mem::replace(&mut stretch, before);
                follower.closed(file.span(body.opening..next), &body);
                stretch.after_loop(&body);
            }
            _ => {}
        }
    }
    follower.finish();
}

struct Follower<'a, 'b> {
    file: &'a SourceFile,
    findings: &'a mut Findings<'b>,
    /// The last command, if it changed the register.
    last_change: Option<Span>,
    /// Whether the last command read a line onto an empty tape.
    after_input: bool,
    /// Whether a line has been read into the first register on, and nothing written since.
    has_line_at_edge: bool,
    /// Each `^` of a value that is more likely meant as a digit.
    control_codes: Vec<(Span, i32)>,
}

impl Follower<'_, '_> {
    fn has_spoken_on_line(&self, span: Span) -> bool {
        let line = self.file.line_range(self.file.line_column(span.start).line);
        self.findings.any_within(self.file.span(line))
    }

    /// With words or a line break between them, the first may be a harmless part of a comment.
    fn overwritten(&mut self, earlier: Span, literal: Span) -> bool {
        let between = self.file.slice(Span { start: earlier.end, end: literal.start });
        let (first, digits) = (self.file.slice(earlier), self.file.slice(literal));
        let is_close = between.len() <= 3
            && !between
                .contains(|next: char| next == '\n' || (next.is_alphabetic() && next != 'x'));
        let is_in_comment = self.file.text[..self.file.offset(earlier.start)]
            .trim_end_matches([' ', '=', ':'])
            .ends_with(|last: char| last.is_alphabetic() && last != 'v');
        // Generated code often clears a register, and then sets it.
        let is_cleared = first == "0" && between == " ";
        if is_cleared
            || !is_close
            || is_in_comment
            || between.contains(['[', ']'])
            || self.has_spoken_on_line(literal)
        {
            return false;
        }
        let both = earlier.to(literal);
        let problem = Problem::warning(
            Lint::UnusedValue,
            format!("`{digits}` sets the register, and overwrites what `{first}` did"),
        )
        .at(both, "a number is a command of its own");
        self.findings.report(match (first, digits.parse::<usize>()) {
            ("+" | "-", Ok(count @ 1..=64)) => problem.fix(
                format!("no number is negative or a count: repeat `{first}` for each step"),
                [Edit::replace(both, first.repeat(count))],
            ),
            ("+" | "-", _) => problem.help(format!(
                "no number is negative or a count: repeat `{first}`, or do so in a loop"
            )),
            _ if between.contains(['x', '.', '*', '/', '%']) => problem
                .help("a number is whole and decimal, and the only arithmetic is `+` and `-`"),
            _ => {
                problem.help("print each with `^`, or move on with `>`; a number has no separators")
            }
        });
        true
    }

    fn printed(&mut self, offset: usize, stretch: &Stretch, after_input: bool) {
        let (span, text) = (self.file.character_span(offset), &self.file.text);
        let is_unset = stretch.is_unset();
        let help = match (stretch.current(), text[..offset].trim_end().chars().next_back()) {
            _ if after_input => {
                "`v` leaves the pointer past the line that it has read: go back with `<`"
            }
            (_, Some(',' | 'V')) if is_unset => {
                "a line is read with a small `v`, which leaves the pointer past it"
            }
            (_, Some(last)) if is_unset && (last.is_alphabetic() || "\"'!".contains(last)) => {
                "letters and quotes are ignored: write each character's code, as `72^` for H"
            }
            _ if is_unset && text[offset + 1..].starts_with(|next: char| next.is_ascii_digit()) => {
                "`^` takes no argument: the number goes before it, as in `72^`"
            }
            (Content::Constant(value @ (1..=6 | 256..)), _) => {
                return self.control_codes.push((span, value));
            }
            _ => return,
        };
        if !self.has_spoken_on_line(span) {
            let problem =
                Problem::warning(Lint::WrongCharacter, "this prints a register that is still 0")
                    .at(span, "a zero byte");
            self.findings.report(problem.help(help));
        }
    }

    fn left_of_first(&mut self, offset: usize) {
        let span = self.file.character_span(offset);
        if !self.has_spoken_on_line(span) {
            let problem = Problem::warning(
                Lint::NoEffect,
                "this `<` does nothing, as there is no register left of the first",
            )
            .at(span, "so the same register is changed next");
            self.findings.report(
                problem.help("use the registers to the right, or start further on with `>`"),
            );
        }
    }

    fn opened(&mut self, offset: usize, after_input: bool) {
        if after_input {
            let problem = Problem::warning(Lint::UnreachableCode, "this loop never runs").at(
                self.file.character_span(offset),
                "`v` has left the pointer past the line, on a 0",
            );
            self.findings.report(
                problem.help("go back first: after `>v`, `<(<)>` finds the line's first character"),
            );
        }
    }

    fn closed(&mut self, span: Span, body: &Stretch) {
        let (opening, inside) = (span.part(0..1), &self.file.slice(span)[1..]);
        let is_balanced = body.is_anchored && body.pointer == 0;
        if let Some(blocked) = body.blocked.filter(|_| is_balanced) {
            let problem = Problem::warning(
                Lint::NoEffect,
                "this `<` does nothing, as there is no register left of the first",
            )
            .at(
                self.file.character_span(blocked),
                "so the loop does not come back to its register",
            );
            return self.findings.report(
                problem.help("use the registers to the right, or start further on with `>`"),
            );
        }
        if body.is_fresh && is_balanced && body.prints && body.current() == Content::Plus(-1) {
            let problem = Problem::warning(Lint::UnreachableCode, "this loop never runs")
                .at(opening, "the pointer is on a register that is still 0");
            return self
                .findings
                .report(problem.help("start the loop on the register that holds the count"));
        }
        if self.has_line_at_edge
            && body.is_anchored
            && body.pointer < 0
            && !self.findings.any_within(span)
        {
            let problem = Problem::warning(
                Lint::EndlessLoop,
                "this loop finds no 0 left of the line, so it is endless",
            )
            .at(opening, "the line starts in the first register, where `<` stays");
            return self
                .findings
                .report(problem.help("leave a 0 before the line, by reading it with `>v`"));
        }
        if body.strays() && !self.findings.any_within(span) {
            let problem = Problem::warning(
                Lint::EndlessLoop,
                "this loop does not come back to the register that holds its count",
            )
            .at(opening, "each pass ends on another one, and `)` tests that");
            return self.findings.report(problem.help(
                "balance each `>` with a `<`, and count down with `-` on the first register",
            ));
        }
        let is_comment = is_aside(&self.file.text[..body.opening], inside)
            && is_balanced
            && body.registers.is_empty()
            && !body.prints;
        // A loop that prints, on a 1 or on input, or prints its own register, is meant to go on for ever.
        let is_counted = matches!(body.entry, Content::Constant(2..)) && body.counts;
        let reason = match (body.entry, body.current()) {
            (Content::Constant(0), _) => return,
            (_, Content::Constant(last)) if last != 0 && (!body.prints || is_counted) => {
                format!("each pass ends on a register that holds {last}")
            }
            (_, Content::Plus(0)) if is_balanced && (!body.prints || is_counted) => {
                "nothing in it changes its register".to_owned()
            }
            (Content::Constant(first), Content::Plus(step))
                if is_balanced
                    && step != 0
                    && (1..1 << 16).contains(&first)
                    && (step > 0 || first % step != 0)
                    && (!body.prints || body.counts) =>
            {
                format!(
                    "steps of {step:+} from {first} miss 0, and would take billions of passes to come round"
                )
            }
            _ => return,
        };
        if self.findings.any_within(span) {
            return;
        }
        let problem = Problem::warning(Lint::EndlessLoop, "once it starts, this loop is endless")
            .at(opening, reason);
        let closing = self.file.span(self.file.offset(span.end) - 1..self.file.offset(span.end));
        self.findings.report(if is_comment {
            problem.fix("in a comment, write square brackets, which are ignored", [Edit::replace(opening, "["), Edit::replace(closing, "]")])
        } else {
            problem.help("count one register down to 0 with `-`, do the work in others, and come back to it before the `)`")
        });
    }

    /// A program that prints many such bytes means to.
    fn finish(self) {
        let (&[(span, value), ..], true) =
            (&self.control_codes[..], self.control_codes.len() <= 3 && self.findings.is_empty())
        else {
            return;
        };
        let (message, help) = match value {
            ..256 => (
                format!("this prints the control character {value}, not the digit"),
                "`^` prints by code: add 48 to get a digit",
            ),
            _ => (
                format!("this prints only the low byte of {value}"),
                "print a number digit by digit, and other characters as their UTF-8 bytes",
            ),
        };
        self.findings.report(
            Problem::warning(Lint::WrongCharacter, message).at(span, "printed here").help(help),
        );
    }
}
