//! Generates whole programs: variables, functions, and then a few loops.

use super::scope::{FUNCTION_PREFIX, Scope, Signature, Sort, Theme};
use super::statements::{block, fuelled};
use crate::choices::Choices;
use crate::{long_texts, samples};

const THEMES: [Theme; 4] = [Theme::Arithmetic, Theme::Borders, Theme::Texts, Theme::Mixture];
/// More than the compiler tells apart.
const MANY_GLOBALS: usize = 530;

pub fn input_line(choices: &Choices, prompt: &str) -> String {
    match prompt {
        "n" => samples::small_integer(choices).to_string(),
        "e" if choices.one_in(4) => choices.between(-9, 9).to_string(),
        "e" => samples::border_integer(choices).to_string(),
        "m" if choices.one_in(4) => format!("0{}", choices.between(0, 20)),
        "m" => input_line(choices, "n"),
        "d" => samples::digit_border(choices).to_string(),
        "long" => long_texts::text(choices),
        "b" => choices.pick(&["True", "False"]).to_owned(),
        "s" => samples::text(choices),
        "w" if choices.one_in(3) => samples::odd_numeral(choices),
        "w" => {
            let length = choices.pick(&[0, 1, 1, 2, 2, 3, 6, 7, 8, 8, 9, 16, 17]);
            (0..length).map(|_| choices.pick(&['a', 'a', 'a', 'a', 'b', 'é', '\0', '1'])).collect()
        }
        _ => input_line(choices, choices.pick(&["n", "n", "s", "s", "b", "e", "m"])),
    }
}

pub fn program(choices: &Choices) -> String {
    if choices.one_in(4) {
        return super::long_texts::program(choices);
    }
    let functions: Vec<_> = (0..choices.below(5)).map(|index| signature(choices, index)).collect();
    let shared = Sort::ALL.into_iter().chain([Sort::Integer, Sort::Text]);
    let scope = Scope {
        choices,
        theme: Theme::Mixture,
        is_reckless: choices.one_in(5),
        has_computed_eval: choices.one_in(6),
        variables: shared.enumerate().map(|(index, sort)| (sort, sort.variable(index))).collect(),
        counters: Vec::new(),
        functions: &functions,
        callable: functions.len(),
        function: None,
        loops: 0,
        depth: 0,
    };
    let has_many_globals = choices.one_in(25);
    let mut source = String::new();
    if has_many_globals {
        source += &choices.part(many_globals).unwrap_or_default();
    }
    source += "let: fuel = 3\nlet: has0 = False\nlet: has1 = False\n";
    source += &declarations(&scope, &scope.variables);
    for index in 0..functions.len() {
        let own = Sort::ALL.map(|sort| (sort, sort.variable(format!("_{index}"))));
        source += &declarations(&scope, &own);
        let definition = || {
            if choices.one_in(80) {
                large_function(&scope, index)
            } else {
                scope.definition(index, 0..=3)
            }
        };
        source += &choices.part(definition).unwrap_or_default();
    }
    source + &choices.parts(2..=5, || section(&scope)).concat()
}

fn signature(choices: &Choices, index: usize) -> Signature {
    let parameter = |place| {
        let sort =
            choices.pick(&[Sort::Integer, Sort::Integer, Sort::Text, Sort::Any, Sort::Numeral]);
        let is_shared = place == 0 && choices.one_in(3);
        let suffix =
            if is_shared { (sort as usize).to_string() } else { format!("_{index}_{place}") };
        (sort, sort.variable(suffix))
    };
    let results = [Sort::Integer, Sort::Integer, Sort::Text, Sort::Text, Sort::Boolean];
    Signature {
        name: format!("{FUNCTION_PREFIX}{index}"),
        parameters: (0..choices.below(4)).map(parameter).collect(),
        result: results.get(choices.below(6)).copied(),
    }
}

fn declarations(scope: &Scope, variables: &[(Sort, String)]) -> String {
    let declaration = |&(sort, ref name): &(Sort, String)| {
        scope.choices.part(|| {
            let is_constant = scope.choices.one_in(2);
            let value = if is_constant { scope.constant(sort) } else { scope.input(sort) };
            format!("let: {name} = {value}\n")
        })
    };
    variables.iter().filter_map(declaration).collect()
}

/// Globals that stay in use, and come before all the others.
fn many_globals() -> String {
    let each = |line: fn(usize) -> String| (0..MANY_GLOBALS).map(line).collect::<String>();
    let rotation = each(|index| format!("g{index} = g{}\n", (index + 1) % MANY_GLOBALS));
    each(|index| format!("let: g{index} = {index}\n"))
        + &block("define rotate() -> none", &rotation)
        + &block("fornumb(3)", "rotate()\nprintln(add(g0, g520))")
}

/// A recursive function that has to be split, with a loop's count alive across the cuts.
fn large_function(scope: &Scope, index: usize) -> String {
    let inner = Scope { callable: 0, functions: &[], depth: 3, ..scope.inside(index) };
    let recursion = fuelled(&inner.use_of(&scope.functions[index]));
    let [before, after] = [(); 2].map(|()| inner.statements(90..=110));
    let head = format!("fornumb(add(mod({}, 2), 2))", inner.integer(0));
    inner.define(&block(&head, &(before + &recursion + &after)))
        + "fuel = 1\n"
        + &scope.use_of(&scope.functions[index])
}

fn section(outer: &Scope) -> String {
    let choices = outer.choices;
    let mut scope = Scope { theme: choices.pick(&THEMES), ..outer.clone() };
    let mut source = String::new();
    // Variables that no function sees, and whose types therefore stay known.
    if !choices.one_in(3) {
        let own = scope.variables.iter().map(|(sort, name)| (*sort, format!("my_{name}")));
        scope.variables = own.collect();
        source += &declarations(&scope, &scope.variables);
    }
    let is_large = choices.one_in(60);
    let body = |inner: &Scope| {
        let refreshed = choices.parts(1..=2, || inner.refresh(inner.sort())).concat();
        let length = if is_large { 80..=120 } else { 2..=7 };
        let calls = choices.parts(0..=1, || match inner.functions.get(choices.below(4)) {
            Some(callee) => format!("fuel = 3\n{}", inner.use_of(callee)),
            None => String::new(),
        });
        refreshed + &calls.concat() + &inner.statements(length)
    };
    source += &scope.repeat(if is_large { 3 } else { choices.between(5, 12) }, body);
    source + &scope.report()
}
