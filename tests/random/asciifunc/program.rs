//! Generates whole programs: files of variables, functions, and then a few loops.

use std::cell::Cell;

use super::listing::{Line, Listing, command};
use crate::choices::Choices;

pub const FUNCTIONS: usize = 4;
/// More than the compiler tells apart.
const MANY_GLOBALS: usize = 530;

#[derive(Clone, Copy, PartialEq)]
pub enum Type {
    Number,
    Text,
    Boolean,
    /// For names that are declared with different types in different places.
    Varying,
}

impl Type {
    pub const ALL: [Self; 4] = [Self::Number, Self::Text, Self::Boolean, Self::Varying];

    pub fn names(self) -> &'static [&'static str] {
        match self {
            Self::Number => &["n0", "n1", "n2", "n3"],
            Self::Text => &["s0", "s1", "s2"],
            Self::Boolean => &["b0"],
            Self::Varying => &["x0", "x1"],
        }
    }
}

/// What a stretch of code is mostly about.
#[derive(Clone, Copy, PartialEq)]
pub enum Theme {
    /// One fraction sends a whole loop to baseline code, so this theme has none.
    WholeNumbers,
    Borders,
    Fractions,
    Texts,
    Mixture,
}

pub struct Signature {
    pub parameters: Vec<(Type, &'static str)>,
    pub result: Type,
}

/// What the code being generated may mention.
#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub choices: &'a Choices<'a>,
    pub labels: &'a Cell<usize>,
    pub signatures: &'a [Signature],
    pub theme: Theme,
    /// Whether names are often declared anew, and commands often do not fit.
    pub is_tangled: bool,
    pub file: usize,
    pub files: usize,
    /// Only this many functions can be called without spending fuel, so that recursion ends.
    pub callable: usize,
    /// The labels at the function's `\` and after the innermost loop.
    pub function_end: Option<usize>,
    pub loop_end: Option<usize>,
    pub depth: usize,
}

pub fn program(choices: &Choices) -> Vec<Listing> {
    let signatures: Vec<_> = (0..FUNCTIONS).map(|_| signature(choices)).collect();
    let is_web = choices.one_in(5);
    let scope = Scope {
        choices,
        labels: &Cell::new(0),
        signatures: &signatures,
        theme: Theme::WholeNumbers,
        is_tangled: choices.one_in(2),
        file: 0,
        files: if is_web { choices.count(4..=7) } else { choices.pick(&[1, 1, 1, 2, 3]) },
        callable: FUNCTIONS,
        function_end: None,
        loop_end: None,
        depth: 0,
    };
    if choices.one_in(4) {
        return vec![Listing::assemble(scope.long_texts())];
    }
    let lines = if is_web { Scope::file_of_web } else { Scope::top_level };
    (0..scope.files).map(|file| Listing::assemble(lines(Scope { file, ..scope }))).collect()
}

fn signature(choices: &Choices) -> Signature {
    let kind = || choices.pick(&[Type::Number, Type::Number, Type::Text, Type::Varying]);
    let parameters = (0..choices.below(4)).map(|_| kind());
    let parameters = parameters.map(|kind| (kind, choices.pick(kind.names()))).collect();
    Signature { parameters, result: kind() }
}

impl Scope<'_> {
    pub fn with_any_theme(self) -> Self {
        use Theme::*;
        let themes = [WholeNumbers, WholeNumbers, Borders, Fractions, Texts, Texts, Mixture];
        Self { theme: self.choices.pick(&themes), ..self }
    }

    fn top_level(self) -> Vec<Line> {
        let (choices, is_main) = (self.choices, self.file == 0);
        let mut lines = vec![command!('$', "fuel", "num"), command!('$', "order", "num")];
        if is_main && choices.one_in(30) {
            lines.extend(choices.part(|| self.many_globals()).unwrap_or_default());
        }
        for kind in Type::ALL {
            for name in kind.names() {
                let is_left_out = choices.one_in(3) && (!is_main || kind == Type::Varying);
                let declaration = choices.part(|| self.declaration(kind, name));
                lines.extend(declaration.filter(|_| !is_left_out).unwrap_or_default());
            }
        }
        for index in 0..FUNCTIONS {
            let definition = || match choices.below(60) {
                0 if is_main => self.large_function(index),
                1..20 => Vec::new(),
                20..35 if !is_main => Vec::new(),
                _ => self.definition(index),
            };
            lines.extend(choices.part(definition).unwrap_or_default());
        }
        if self.file + 1 < self.files {
            lines.extend(choices.part(|| self.import()).unwrap_or_default());
        }
        let sections = if is_main { 3..=5 } else { 0..=1 };
        lines.extend(choices.parts(sections, || self.with_any_theme().section()).concat());
        lines.push(command!('=', "fuel", 0));
        lines
    }

    /// Globals that stay in use, and come before all the others.
    fn many_globals(self) -> Vec<Line> {
        let name = |index: usize| format!("g{}", index % MANY_GLOBALS);
        let each = 0..MANY_GLOBALS;
        let mut lines: Vec<_> =
            each.clone().map(|index| command!('$', name(index), "num")).collect();
        lines.extend([command!('=', name(1), 1), command!('/', "rotate")]);
        lines.extend(each.map(|index| command!('+', name(index), name(index + 1))));
        lines.push(command!('\\'));
        lines.extend(self.repeat(3, |_| vec![command!('|', "rotate"), command!('<', name(528))]));
        lines
    }

    /// A recursive function that has to be split, with its own variables alive across the cuts.
    fn large_function(self, index: usize) -> Vec<Line> {
        self.function(index, |inner| {
            let inner = Scope { depth: usize::MAX, callable: 0, ..inner };
            let [before, after] = [(); 2].map(|()| inner.flat_commands(300..=400));
            [before, inner.call(index), after].concat()
        })
    }

    fn section(self) -> Vec<Line> {
        let choices = self.choices;
        // Numbers that are known to be whole, whatever the last section left.
        let reset = Type::Number
            .names()
            .iter()
            .filter_map(|name| choices.part(|| command!('=', name, self.constant(Type::Number))));
        let mut lines: Vec<_> = reset.collect();
        let is_large = choices.one_in(80);
        lines.extend(self.repeat(choices.between(4, 10), |inner| {
            let mut lines = vec![command!('=', "fuel", 3)];
            lines.extend(choices.parts(1..=2, || inner.refresh()).concat());
            lines.extend(if is_large {
                inner.flat_commands(600..=900)
            } else {
                inner.block(3..=9)
            });
            lines
        }));
        let names = Type::ALL.into_iter().flat_map(Type::names);
        lines.extend(names.filter_map(|name| {
            choices.part(|| (!choices.one_in(4)).then(|| command!('<', name)))?
        }));
        lines
    }
}
