//! What `esoc check` says of people's mistakes, and whether its fixes work.

use std::fs;

use esoc::{Compiler, Source};
use regex_lite::Regex;
use serde_json::Value;

use crate::cases::{Case, cases_of};
use crate::support::{LANGUAGES, Sandbox, files_in, project};

pub fn messages(sandbox: &Sandbox, file: &str) -> Vec<Value> {
    let outcome = sandbox.esoc(&["check", "--message-format=json", file]);
    assert!(matches!(outcome.status.code(), Some(0 | 1)), "{}", outcome.stderr);
    outcome.stderr.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn list<'a>(message: &'a Value, key: &str) -> &'a [Value] {
    message[key].as_array().map_or(&[], Vec::as_slice)
}

fn words(message: &Value) -> String {
    let labels = list(message, "labels").iter().map(|label| &label["text"]);
    let parts = [&message["message"]].into_iter().chain(labels).chain(list(message, "notes"));
    parts.chain([&message["help"]]).filter_map(Value::as_str).collect::<Vec<_>>().join(" ")
}

fn is_right(case: &Case, diagnosis: &str, found: &[Value]) -> bool {
    let says = Regex::new(&format!("(?i){}", case.says)).unwrap();
    let is_wanted = |message: &Value| {
        let is_on = |line: u32| list(message, "labels").iter().any(|label| label["line"] == line);
        message["severity"] == diagnosis
            && case.line.is_none_or(is_on)
            && says.is_match(&words(message))
    };
    let misleads = |pattern: &String| {
        let pattern = Regex::new(pattern).unwrap();
        found.iter().any(|message| pattern.is_match(&words(message)))
    };
    match diagnosis {
        "none" => found.is_empty(),
        _ => {
            found.iter().any(is_wanted)
                && !case.never_says.as_ref().is_some_and(misleads)
                && case.most_messages.is_none_or(|most| found.len() <= most)
        }
    }
}

#[test]
fn each_is_named_by_its_cause() {
    let mut failures = Vec::new();
    for language in LANGUAGES {
        let main = format!("main.{}", language.extension);
        for case in cases_of(language) {
            let Some(diagnosis) = &case.diagnosis else { continue };
            let found = messages(&case.saved_as(&main), &main);
            if !is_right(&case, diagnosis, &found) {
                let found: Vec<_> = found.iter().map(words).collect();
                failures.push(format!("{}: {}: {found:?}", language.name, case.name));
            }
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}

fn apply(sandbox: &Sandbox, edits: &[Value]) {
    for edit in edits.iter().rev() {
        let file = edit["file"].as_str().unwrap();
        let mut text = String::from_utf8(sandbox.read(file)).unwrap();
        let offset = |line: &str, column: &str| {
            let [line, column] = [line, column].map(|key| edit[key].as_u64().unwrap() as usize - 1);
            let start: usize = text.split_inclusive('\n').take(line).map(str::len).sum();
            start + text[start..].chars().take(column).map(char::len_utf8).sum::<usize>()
        };
        let range = offset("line", "column")..offset("end_line", "end_column");
        text.replace_range(range, edit["replacement"].as_str().unwrap());
        sandbox.write(file, text);
    }
}

#[test]
fn each_suggestion_makes_its_message_go() {
    let (mut failures, mut applied) = (Vec::new(), 0);
    for language in LANGUAGES {
        let main = format!("main.{}", language.extension);
        // Ether's debug report is no JSON.
        let is_plain = |case: &Case| {
            case.source_hex.is_none()
                && !case.source.contains('\r')
                && !case.files.values().any(|text| text.contains("Debug"))
        };
        for case in cases_of(language).into_iter().filter(is_plain) {
            let before = messages(&case.saved_as(&main), &main);
            for message in before.iter().filter(|message| !message["suggestion"].is_null()) {
                let sandbox = case.saved_as(&main);
                apply(&sandbox, list(message, "suggestion"));
                applied += 1;
                let after = messages(&sandbox, &main);
                let count = |messages: &[Value], key: &str, value: &Value| {
                    messages.iter().filter(|each| each[key] == *value).count()
                };
                let (title, error) = (&message["message"], &"error".into());
                if count(&after, "message", title) >= count(&before, "message", title)
                    || count(&after, "severity", error) > count(&before, "severity", error)
                {
                    let text = String::from_utf8(sandbox.read(&main)).unwrap();
                    let after: Vec<_> = after.iter().map(words).collect();
                    failures.push(format!("{}: {title}: {text:?} gives {after:?}", case.name));
                }
            }
        }
    }
    assert!(applied > 50 && failures.is_empty(), "{applied} applied\n{}", failures.join("\n"));
}

#[test]
fn no_benchmark_gets_a_warning() {
    let folders = LANGUAGES.iter().map(|language| language.name).chain(["garbage", "growth"]);
    let mut sources: Vec<_> = folders
        .map(|name| project().join("benches").join(name))
        .filter(|folder| folder.is_dir())
        .flat_map(|folder| files_in(&folder))
        .collect();
    sources.retain(|path| esoc::Language::from_path(path).is_some());
    assert!(!sources.is_empty());
    for source in sources {
        let found = Compiler::new().check(&Source::file(&source));
        assert!(found.is_empty(), "{}", found[0]);
    }
}

/// Cuts, repeats and exchanges short stretches, as an author in mid-edit does.
fn mutated(text: &str, random: &mut fastrand::Rng) -> String {
    let mut characters: Vec<_> = text.chars().chain(['\n']).collect();
    let extras: Vec<_> = "()[]{}\"'.,:;=+-<>\\/#@vx0 \né😀".chars().collect();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=characters.len());
        let stretch = start..characters.len().min(start + random.usize(1..6));
        match random.u8(..5) {
            0 => characters.truncate(start),
            1 => drop(characters.drain(stretch)),
            2 => {
                let (copy, place) =
                    (characters[stretch].to_vec(), random.usize(..=characters.len()));
                characters.splice(place..place, copy);
            }
            _ => characters.insert(start, extras[random.usize(..extras.len())]),
        }
    }
    characters.into_iter().collect()
}

#[test]
fn no_half_written_program_makes_a_check_panic() {
    let mut random = fastrand::Rng::with_seed(1);
    for language in LANGUAGES {
        let mut texts: Vec<_> = cases_of(language).into_iter().map(|case| case.source).collect();
        let examples = files_in(&project().join("examples").join(language.name));
        texts.extend(examples.iter().filter_map(|path| fs::read_to_string(path).ok()));
        let known = esoc::Language::from_name(language.name).unwrap();
        for _ in 0..5000 {
            let text = mutated(&texts[random.usize(..texts.len())], &mut random);
            let shown = std::panic::catch_unwind(|| {
                let found = Compiler::new().check(&Source::text("a", known, text.as_str()));
                found.iter().map(ToString::to_string).collect::<String>()
            });
            assert!(shown.is_ok(), "{}: {text:?}", language.name);
        }
    }
}
