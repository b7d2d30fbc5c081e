//! The table of Ether's built-in functions.

use esoc_runtime::abi::Routine;

use super::tree::Type;
use crate::flow::Order;

pub struct Builtin {
    pub name: &'static str,
    /// Each parameter's name, and the type that its argument is converted to.
    pub parameters: &'static [(&'static str, Option<Type>)],
    pub result: Yield,
    pub action: Action,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Yield {
    Nothing,
    Always(Type),
    AnyType,
}

#[derive(Clone, Copy)]
pub enum Action {
    /// The routine, on the converted arguments.
    Call(Routine),
    /// Whether the first argument is less than, equal to or greater than the second.
    Test(Order, [bool; 3]),
    /// The converted argument itself.
    Convert,
    Not,
    WriteBoth,
    Input,
    Exit,
    Evaluate,
}

use Action::{Call, Test};

const ANY: Option<Type> = None;
const INT: Option<Type> = Some(Type::Integer);
const STR: Option<Type> = Some(Type::String);
const BOOL: Option<Type> = Some(Type::Boolean);

const NOTHING: Yield = Yield::Nothing;
const INTEGER: Yield = Yield::Always(Type::Integer);
const STRING: Yield = Yield::Always(Type::String);
const BOOLEAN: Yield = Yield::Always(Type::Boolean);

const fn row(
    name: &'static str,
    parameters: &'static [(&'static str, Option<Type>)],
    result: Yield,
    action: Action,
) -> Builtin {
    Builtin { name, parameters, result, action }
}

#[rustfmt::skip]
pub const BUILTINS: &[Builtin] = &[
    row("println", &[("value", ANY)], NOTHING, Call(Routine::WriteLine)),
    row("print", &[("value", ANY)], NOTHING, Call(Routine::WriteLine)),
    row("printnl", &[("value", ANY)], NOTHING, Call(Routine::Write)),
    row("printvl", &[("value", ANY), ("ending", ANY)], NOTHING, Action::WriteBoth),
    row("printve", &[("value", ANY), ("ending", ANY)], NOTHING, Action::WriteBoth),
    row("input", &[("prompt", ANY)], Yield::AnyType, Action::Input),
    row("exit", &[("status", ANY)], NOTHING, Action::Exit),
    row("throw", &[("message", ANY)], NOTHING, Call(Routine::Fail)),

    row("type", &[("value", ANY)], STRING, Call(Routine::TypeName)),
    row("integer", &[("value", ANY)], INTEGER, Call(Routine::CastToInteger)),
    row("string", &[("value", STR)], STRING, Action::Convert),
    row("boolean", &[("value", ANY)], BOOLEAN, Call(Routine::IsTruthy)),

    row("len", &[("text", STR)], INTEGER, Call(Routine::Length)),
    row("join", &[("first", ANY), ("second", ANY)], STRING, Call(Routine::Join)),
    row("slice", &[("text", STR), ("start", INT), ("end", INT), ("step", INT)], STRING, Call(Routine::SliceStepped)),
    row("gtchar", &[("text", STR), ("index", INT)], STRING, Call(Routine::CharacterAt)),
    row("rpchar", &[("text", STR), ("index", INT), ("replacement", STR)], STRING, Call(Routine::Replace)),
    row("remove.substring", &[("text", STR), ("unwanted", STR)], STRING, Call(Routine::RemoveAll)),
    row("shuffle", &[("text", STR)], STRING, Call(Routine::Shuffle)),

    row("not", &[("a", BOOL)], BOOLEAN, Action::Not),
    row("and", &[("a", BOOL), ("b", BOOL)], BOOLEAN, Call(Routine::Both)),
    row("or", &[("a", BOOL), ("b", BOOL)], BOOLEAN, Call(Routine::Either)),
    row("xor", &[("a", BOOL), ("b", BOOL)], BOOLEAN, Test(Order::Equality, [true, false, true])),
    row("isequal", &[("a", ANY), ("b", ANY)], BOOLEAN, Test(Order::Equality, [false, true, false])),
    row("isgreater", &[("a", ANY), ("b", ANY)], BOOLEAN, Test(Order::Mixed, [false, false, true])),
    row("islesser", &[("a", ANY), ("b", ANY)], BOOLEAN, Test(Order::Mixed, [true, false, false])),

    row("add", &[("a", INT), ("b", INT)], INTEGER, Call(Routine::Add)),
    row("subtr", &[("a", INT), ("b", INT)], INTEGER, Call(Routine::Subtract)),
    row("multi", &[("a", INT), ("b", INT)], INTEGER, Call(Routine::Multiply)),
    row("divi", &[("dividend", INT), ("divisor", INT)], INTEGER, Call(Routine::Divide)),
    row("mod", &[("dividend", INT), ("divisor", INT)], INTEGER, Call(Routine::Remainder)),
    row("pow", &[("base", INT), ("exponent", INT)], INTEGER, Call(Routine::Power)),
    row("sqrt", &[("number", INT)], INTEGER, Call(Routine::SquareRoot)),
    row("eval", &[("formula", STR)], INTEGER, Action::Evaluate),
    row("randint", &[("low", INT), ("high", INT)], INTEGER, Call(Routine::RandomInteger)),

    row("sleep", &[("seconds", INT)], NOTHING, Call(Routine::SleepSeconds)),
    row("msleep", &[("milliseconds", INT)], NOTHING, Call(Routine::SleepMilliseconds)),
    row("timer.start", &[], NOTHING, Call(Routine::TimerStart)),
    row("timer.restart", &[], NOTHING, Call(Routine::TimerRestart)),
    row("timer.stop", &[], NOTHING, Call(Routine::TimerStop)),
    row("timer.get", &[], STRING, Call(Routine::TimerRead)),
    row("datetime", &[], STRING, Call(Routine::DateAndTime)),
];

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Self> {
        BUILTINS.iter().find(|builtin| builtin.name.eq_ignore_ascii_case(name))
    }

    pub fn result_type(&self) -> Option<Type> {
        match self.result {
            Yield::Always(known) => Some(known),
            Yield::Nothing | Yield::AnyType => None,
        }
    }

    pub fn usage(&self) -> String {
        let parameters: Vec<_> = self.parameters.iter().map(|&(name, _)| name).collect();
        format!("{}({})", self.name, parameters.join(", "))
    }
}

#[cfg(test)]
mod tests {
    use crate::lang::Language;
    use crate::model::parameters_of;

    #[test]
    fn the_page_explains_each_builtin_with_its_parameters() {
        let manual = Language::from_name("ether").unwrap().manual();
        for builtin in super::BUILTINS {
            let forms = manual.about(builtin.name);
            let counts: Vec<_> =
                forms.iter().map(|form| parameters_of(&form.usage).len()).collect();
            assert_eq!(counts, [builtin.parameters.len()], "{}", builtin.name);
        }
    }
}
