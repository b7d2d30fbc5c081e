//! What each variable can hold, anywhere in the program.

use std::ops::BitOr;

use cranelift_entity::SecondaryMap;
use esoc_runtime::abi::TYPE_NAMES;
use esoc_runtime::numeral::Numeral;

use super::model::{Event, Model};
use crate::lang::ether::builtin::Yield;
use crate::lang::ether::tree::{Call, Expression, NameId, Statement, Type};

/// A set of values, as a union of the kinds that convert or compare differently.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Values(u16);

impl Values {
    pub const INTEGER: Self = Self(1);
    pub const BOOLEAN: Self = Self(1 << 1);
    /// A String of digits.
    const NUMERAL: Self = Self(1 << 2);
    /// The Strings `True` and `False`.
    const TRUTH: Self = Self(1 << 3);
    /// Any other String that has a character which no numeral has.
    const WORDS: Self = Self(1 << 4);
    /// The rest of the Strings, such as the empty one.
    const FRAGMENT: Self = Self(1 << 5);
    pub const TYPE_NAME: Self = Self(1 << 6);
    pub const CHARACTER: Self = Self(1 << 7);
    /// What `timer.get` gives.
    pub const SECONDS: Self = Self(1 << 8);
    /// Any value, from `input`.
    pub const ANSWER: Self = Self(1 << 9);

    const TEXT: Self = Self(Self::NUMERAL.0 | Self::TRUTH.0 | Self::WORDS.0 | Self::FRAGMENT.0);
    const ANY: Self = Self(Self::INTEGER.0 | Self::BOOLEAN.0 | Self::TEXT.0);

    fn of_type(known: Type) -> Self {
        match known {
            Type::Integer => Self::INTEGER,
            Type::String => Self::TEXT,
            Type::Boolean => Self::BOOLEAN,
        }
    }

    fn of_text(text: &str) -> Self {
        match text {
            "True" | "False" => Self::TRUTH,
            _ if Numeral::strict(text.as_bytes()).is_some() => Self::NUMERAL,
            _ if text.contains(|next: char| next != '-' && !next.is_ascii_digit()) => Self::WORDS,
            _ => Self::FRAGMENT,
        }
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Whether there is a value, and each is among those.
    pub fn is(self, other: Self) -> bool {
        self.0 != 0 && self.0 & !other.0 == 0
    }

    /// The type that all of them have.
    pub fn sole_type(self) -> Option<Type> {
        let texts = Self::TEXT | Self::TYPE_NAME | Self::CHARACTER | Self::SECONDS;
        let types =
            [(Self::INTEGER, Type::Integer), (Self::BOOLEAN, Type::Boolean), (texts, Type::String)];
        types.into_iter().find(|&(all, _)| self.is(all)).map(|(_, known)| known)
    }

    pub fn cannot_serve_as(self, wanted: Type) -> bool {
        let fit = match wanted {
            Type::Integer => Self::INTEGER | Self::NUMERAL | Self::CHARACTER,
            Type::Boolean => Self::BOOLEAN | Self::TRUTH,
            Type::String => return false,
        };
        self.0 != 0 && !self.overlaps(fit | Self::ANSWER)
    }

    pub fn cannot_equal(self, text: &str) -> bool {
        let mut fit = Self::TEXT | Self::ANSWER | Self::SECONDS;
        let tests = [
            (Self::INTEGER, Numeral::canonical(text.as_bytes()).is_some()),
            (Self::BOOLEAN, matches!(text, "True" | "False")),
            (Self::TYPE_NAME, TYPE_NAMES.iter().any(|&(_, name)| name == text)),
            (Self::CHARACTER, text.chars().nth(1).is_none()),
        ];
        for (values, _) in tests.into_iter().filter(|&(_, holds)| holds) {
            fit = fit | values;
        }
        self.0 != 0 && !self.overlaps(fit)
    }
}

impl BitOr for Values {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

pub struct Inference<'a> {
    model: &'a Model<'a>,
    variables: SecondaryMap<NameId, Values>,
    /// Whether the program asks for its type, and so may keep each use to the values that suit it.
    pub is_inspected: SecondaryMap<NameId, bool>,
}

impl<'a> Inference<'a> {
    pub fn of(model: &'a Model<'a>) -> Self {
        let mut found =
            Self { model, variables: SecondaryMap::new(), is_inspected: SecondaryMap::new() };
        let mut copies = SecondaryMap::<NameId, Vec<NameId>>::new();
        let mut assign = |found: &mut Self, target: NameId, value: &Expression<'_>| match value
            .name()
            .filter(|&source| model.names.is_variable[source])
        {
            Some(source) => copies[source].push(target),
            None => found.add(target, found.value(value)),
        };
        model.walk_all(&mut |event| match event {
            Event::Statement(Statement::Assign { name, value, .. }) => {
                assign(&mut found, name.id, value)
            }
            Event::Statement(statement) => statement
                .assigned()
                .into_iter()
                .for_each(|name| found.add(name.id, Values::INTEGER)),
            Event::Call(call) if model.builtin_name(call) == Some("type") => call
                .arguments
                .iter()
                .filter_map(Expression::name)
                .for_each(|name| found.is_inspected[name] = true),
            Event::Call(call) => {
                let parameters =
                    model.sole_definition(call).map_or(&[][..], |only| &only.parameters);
                for (parameter, argument) in parameters.iter().zip(&call.arguments) {
                    assign(&mut found, parameter.id, argument);
                }
            }
            Event::Read(_) => {}
        });
        let definitions = model.tree.definitions.values();
        let is_unfollowed = |name: NameId| {
            model.names.definitions[name].len() > 1 || !model.summaries[name].is_called
        };
        for definition in definitions.filter(|definition| is_unfollowed(definition.name.id)) {
            definition.parameters.iter().for_each(|parameter| found.add(parameter.id, Values::ANY));
        }

        let mut pending: Vec<_> = copies.keys().collect();
        while let Some(source) = pending.pop() {
            for &target in &copies[source] {
                let before = found.variables[target];
                found.add(target, found.variables[source]);
                pending.extend((found.variables[target] != before).then_some(target));
            }
        }
        found
    }

    fn add(&mut self, variable: NameId, values: Values) {
        self.variables[variable] = self.variables[variable] | values;
    }

    pub fn variable(&self, name: NameId) -> Values {
        self.variables[name]
    }

    pub fn value(&self, expression: &Expression<'_>) -> Values {
        match expression {
            Expression::Integer(..) | Expression::Formula(..) => Values::INTEGER,
            Expression::Text(_, text) => Values::of_text(text),
            Expression::Name(name) if self.model.names.is_variable[name.id] => {
                self.variables[name.id]
            }
            Expression::Name(_) => Values::BOOLEAN,
            Expression::Call(call) => self.result(call),
        }
    }

    pub fn result(&self, call: &Call<'_>) -> Values {
        let Some(builtin) = self.model.names.builtins[call.callee.id] else {
            let result = self.model.sole_definition(call).and_then(|only| only.result);
            return result.map_or(Values::ANY, Values::of_type);
        };
        let wordy = Values::WORDS | Values::TRUTH;
        // Variables are left out, as they are not all known yet.
        let is_wordy =
            |piece: &Expression<'_>| piece.name().is_none() && self.value(piece).is(wordy);
        match (builtin.name, builtin.result) {
            ("type", _) => Values::TYPE_NAME,
            ("gtchar", _) => Values::CHARACTER,
            ("timer.get", _) => Values::SECONDS,
            ("input", _) => Values::ANSWER,
            ("join", _) if call.arguments.iter().any(is_wordy) => wordy,
            (_, Yield::Always(known)) => Values::of_type(known),
            (_, Yield::AnyType | Yield::Nothing) => Values::ANY,
        }
    }
}
