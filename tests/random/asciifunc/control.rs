//! Generates branches, loops, functions, calls and imports.

use std::ops::RangeInclusive;

use super::listing::{Line, Pointer, command, file_name};
use super::program::{FUNCTIONS, Scope, Type};

const DEEPEST: usize = 3;

impl Scope<'_> {
    pub fn label(self) -> usize {
        self.labels.replace(self.labels.get() + 1)
    }

    fn pointer(self, label: usize) -> Pointer {
        Pointer { label, is_absolute: self.choices.one_in(3) }
    }

    pub fn jump(self, label: usize) -> Line {
        command!('#').to(self.pointer(label))
    }

    pub fn jump_if(self, name: &str, label: usize) -> Line {
        command!('?', name).to(self.pointer(label))
    }

    fn nested(self) -> Self {
        Self { depth: self.depth + 1, ..self }
    }

    pub fn block(self, count: RangeInclusive<usize>) -> Vec<Line> {
        self.choices.parts(count, || self.statement()).concat()
    }

    fn statement(self) -> Vec<Line> {
        let choices = self.choices;
        match choices.below(if self.depth < DEEPEST { 40 } else { 33 }) {
            0..4 => self.call(choices.below(FUNCTIONS)),
            4..7 => self.select(),
            7 => self.leaving(),
            8 if self.file + 1 < self.files => self.import(),
            9 | 10 if self.is_tangled => self.local(),
            11 | 12 => self.counting(),
            33..37 => {
                let [then, otherwise] = [1..=3, 0..=2].map(|count| self.nested().block(count));
                self.branch(then, otherwise)
            }
            37 if self.is_tangled => {
                let index = choices.below(FUNCTIONS);
                [self.branch(self.definition(index), Vec::new()), self.call(index)].concat()
            }
            37.. => self.repeat(choices.between(1, 4), |inner| inner.block(1..=4)),
            _ => self.operation(),
        }
    }

    /// The commands that work a condition out, and the variable that then holds it.
    fn condition(self) -> (Vec<Line>, &'static str) {
        let kind = self.kind();
        match self.choices.below(6) {
            0 => (Vec::new(), self.variable(kind)),
            1 => (vec![command!('!', "b0")], "b0"),
            2 => (vec![self.comparison(kind)], "order"),
            3 => (vec![self.comparison(kind), command!('@', "order", 0, 1)], "order"),
            _ => {
                let shift = command!('+', "order", self.choices.pick(&[1, -1]));
                (vec![self.comparison(kind), shift], "order")
            }
        }
    }

    fn branch(self, then: Vec<Line>, otherwise: Vec<Line>) -> Vec<Line> {
        let (mut lines, name) = self.condition();
        let [yes, no, end] = [(); 3].map(|()| self.label());
        if otherwise.is_empty() && self.choices.one_in(2) {
            lines.push(self.jump_if(name, end));
            lines.extend(then);
        } else {
            lines.extend([self.jump_if(name, yes).to(self.pointer(no)), Line::Label(yes)]);
            lines.extend(then);
            lines.extend([self.jump(end), Line::Label(no)]);
            lines.extend(otherwise);
        }
        lines.push(Line::Label(end));
        lines
    }

    /// A branch whose arms are cheap enough to be done either way.
    fn select(self) -> Vec<Line> {
        let target = self.variable(Type::Number);
        let step = || self.arithmetic(self.choices.pick(&[target, self.variable(Type::Number)]));
        let [then, otherwise] = [1..=2, 0..=2].map(|count| self.choices.parts(count, step));
        [self.branch(then, otherwise), vec![command!('<', target)]].concat()
    }

    fn leaving(self) -> Vec<Line> {
        let choices = self.choices;
        let exit = match (choices.below(12), self.function_end, self.loop_end) {
            (0, ..) if self.is_tangled => command!('#', -99_999),
            (1, ..) => self.jump(self.label()),
            (2..6, ..) if self.file > 0 => self.jump(self.label()),
            (..8, Some(end), _) | (_, _, Some(end)) => self.jump(end),
            _ => return Vec::new(),
        };
        self.branch(self.branch(vec![exit], Vec::new()), Vec::new())
    }

    pub fn repeat(self, passes: i64, body: impl FnOnce(Self) -> Vec<Line>) -> Vec<Line> {
        let choices = self.choices;
        let [top, middle, end] = [(); 3].map(|()| self.label());
        let (counter, limit) = (format!("count{top}"), format!("limit{top}"));
        let inner = Self { loop_end: Some(end), ..self.nested() };
        let counts_up = choices.one_in(2);
        let mut lines = vec![command!('$', counter, "num")];
        if counts_up {
            lines.extend([command!('$', limit, "num"), command!('=', limit, passes)]);
        }
        lines.push(command!('=', counter, if counts_up { 0 } else { passes }));
        let has_second_entry = choices.one_in(5);
        if has_second_entry {
            lines.extend(self.branch(vec![self.jump(middle)], Vec::new()));
        }
        lines.push(Line::Label(top));
        if choices.one_in(2) {
            let target = self.variable(Type::Number);
            lines.push(
                choices.pick(&[command!('=', target, counter), command!('+', target, counter)]),
            );
        }
        lines.extend(body(inner));
        lines.push(Line::Label(middle));
        if has_second_entry {
            lines.extend(inner.flat_commands(1..=3));
        }
        if counts_up {
            lines.extend([command!('+', counter, 1), command!('%', counter, limit, "order")]);
            lines.push(self.jump_if("order", top));
        } else {
            lines.extend([command!('+', counter, -1), self.jump_if(&counter, top)]);
        }
        lines.push(Line::Label(end));
        lines
    }

    /// A declaration that hides one of the callers', perhaps only on some runs.
    fn local(self) -> Vec<Line> {
        let kind = self.choices.pick(&[self.kind(), Type::Varying]);
        let name = self.variable(kind);
        let mut lines = self.declaration(kind, name);
        if self.choices.one_in(2) {
            let other = self.choices.pick(&[Vec::new(), self.declaration(kind, name)]);
            lines = self.branch(lines, other);
        }
        [lines, vec![command!('<', name)]].concat()
    }

    pub fn definition(self, index: usize) -> Vec<Line> {
        self.function(index, |inner| {
            let mut lines = self.choices.parts(0..=2, || inner.local()).concat();
            lines.extend(inner.block(1..=4));
            if self.choices.one_in(3) {
                lines.extend(self.choices.parts(1..=2, || inner.call(index)).concat());
                lines.extend(inner.flat_commands(1..=2));
            }
            lines
        })
    }

    pub fn function(self, index: usize, body: impl FnOnce(Self) -> Vec<Line>) -> Vec<Line> {
        let (signature, end) = (&self.signatures[index], self.label());
        let mut head = vec![format!("f{index}")];
        head.extend(signature.parameters.iter().map(|(_, name)| name.to_string()));
        if self.choices.one_in(8) && self.is_tangled {
            head.truncate(2);
        }
        let inner =
            Self { callable: index, function_end: Some(end), loop_end: None, ..self.nested() };
        let mut lines = vec![Line::new('/', head)];
        if self.choices.one_in(2) {
            lines.push(command!('$', "order", "num"));
        }
        lines.extend(body(inner.with_any_theme()));
        lines.push(Line::Label(end));
        lines.push(match self.choices.below(8) {
            0 => command!('\\'),
            _ => command!('\\', self.variable(signature.result)),
        });
        lines
    }

    pub fn call(self, index: usize) -> Vec<Line> {
        let signature = &self.signatures[index];
        let result = self.variable(signature.result);
        let mut arguments = vec![format!("f{index}")];
        arguments.extend(signature.parameters.iter().map(|&(kind, _)| self.operand(kind)));
        arguments.push(result.to_owned());
        let left_out = self.choices.pick(&[0, 0, 0, 0, 0, 0, 1, 2]);
        arguments.truncate(arguments.len().saturating_sub(left_out).max(1));
        let call = vec![Line::new('|', arguments), command!('<', result)];
        if index < self.callable {
            return call;
        }
        let [go, skip] = [(); 2].map(|()| self.label());
        let test = self.jump_if("fuel", go).to(self.pointer(skip));
        [vec![test, Line::Label(go), command!('+', "fuel", -1)], call, vec![Line::Label(skip)]]
            .concat()
    }

    pub fn import(self) -> Vec<Line> {
        let file = self.choices.count(self.file + 1..=self.files - 1);
        let import = vec![command!('~', format!("\"{}\"", file_name(file)))];
        if self.choices.one_in(3) { self.branch(import, Vec::new()) } else { import }
    }
}
