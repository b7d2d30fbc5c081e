//! Formatting a random program, or adding to it and repairing its jumps, does not change what it does.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use fastrand::Rng;
use tempfile::TempDir;

use crate::campaign::{PATIENCE, setting};
use crate::case::{Case, Generator};
use crate::choices::bytes_from;
use crate::process::{self, Finished};
use crate::shrink::Specimen;
use crate::trial::compiler;

struct Draft<'a> {
    case: &'a Case,
    seed: u64,
    folder: TempDir,
}

impl Draft<'_> {
    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, arguments: &[&str]) -> Finished {
        let mut esoc = Command::new(compiler());
        process::run(
            esoc.current_dir(&self.folder).env_clear().args(arguments),
            &self.case.input,
            PATIENCE,
        )
    }

    fn esoc(&self, arguments: &[&str]) -> String {
        let Finished { status, stdout, stderr } = self.run(arguments);
        assert!(
            status.is_some_and(|status| status.success()),
            "seed {}, {arguments:?}: {stderr}",
            self.seed
        );
        String::from_utf8(stdout).unwrap()
    }
}

/// `rewrite` changes one file, and says whether esoc had anything to do.
fn keeps_behaviour(generator: Generator, rewrite: impl Fn(&Draft<'_>, &str, &mut Rng) -> bool) {
    let (first, count) = (setting("ESOC_RANDOM_SEED", 0), setting("ESOC_RANDOM_COUNT", 100));
    let cases =
        (first..).filter_map(|seed| Some((seed, Specimen::new(generator, bytes_from(seed))?.case)));
    let mut changed = 0;
    for (seed, case) in cases.take(count as usize) {
        let draft = Draft { case: &case, seed, folder: tempfile::tempdir().unwrap() };
        for file in &case.files {
            fs::write(draft.path(&file.name), &file.text).unwrap();
        }
        let mut random = Rng::with_seed(seed);
        changed += case.files.iter().filter(|file| rewrite(&draft, &file.name, &mut random)).count()
            as u64;
        let main = &case.files[0].name;
        let Finished { status, stdout, .. } = draft.run(
            &["run", "-O0", main]
                .into_iter()
                .chain(case.flags.iter().map(String::as_str))
                .collect::<Vec<_>>(),
        );
        let is_same = stdout == case.expected.output
            && status.and_then(|status| status.code()) == Some(case.expected.status);
        assert!(
            is_same,
            "seed {seed} does something else as:\n{}\nIt was:\n{case}",
            draft.read(main)
        );
    }
    assert!(changed >= count / 4, "only {changed} files were rewritten");
}

/// Outside of these quotes, adds white space after some characters and before others.
fn untidy(
    text: &str,
    quotes: &str,
    [after, before]: [&str; 2],
    gaps: &[&str],
    random: &mut Rng,
) -> String {
    let (mut result, mut quote) = (String::new(), None);
    for character in text.chars() {
        if quote.is_none() && before.contains(character) {
            result += random.choice(gaps).unwrap();
        }
        result.push(character);
        if quote.is_none() && after.contains(character) {
            result += random.choice(gaps).unwrap();
        } else if quotes.contains(character) && quote.is_none_or(|open| open == character) {
            quote = quote.xor(Some(character));
        }
    }
    result
}

fn formatting(generator: Generator, quotes: &str, places: [&str; 2], gaps: &[&str]) {
    keeps_behaviour(generator, |draft, name, random| {
        let before = untidy(&draft.read(name), quotes, places, gaps, random);
        fs::write(draft.path(name), &before).unwrap();
        draft.esoc(&["fmt", name]);
        draft.esoc(&["fmt", "--check", name]);
        let after = draft.read(name);
        let ink = |text: &str| text.replace(|next: char| next.is_whitespace() || next == ';', "");
        assert_eq!(ink(&before), ink(&after), "seed {}", draft.seed);
        before != after
    });
}

#[test]
fn formatting_ether() {
    formatting(
        crate::ether::case,
        "\"'",
        ["({,\n", ")}"],
        &["", "", "", "  ", "\n", "\t", " # note\n"],
    );
}

#[test]
fn formatting_asciifunc() {
    formatting(crate::asciifunc::case, "\"", ["(,)\n", ")"], &["", "", "", "  ", "\t"]);
}

#[test]
fn formatting_kube() {
    formatting(crate::kube::case, "", ["(", ")"], &["\n", "\n\n ", " NOTE\n\t"]);
}

#[test]
fn formatting_brainfuck() {
    formatting(crate::brainfuck::case::<8>, "", ["[", "]"], &["\n", "\n\n ", " note\n\t"]);
}

/// Puts the command at the start of some lines that start with a command.
fn repairing(generator: Generator, harmless: &str) {
    keeps_behaviour(generator, |draft, name, random| {
        let (old, listing) = (draft.read(name), draft.esoc(&["jumps", name]));
        let mut lines: Vec<_> = old.split_inclusive('\n').map(str::to_owned).collect();
        let starts = listing.lines().skip(1).filter_map(|row| {
            let [_, line, command] = row.split_whitespace().take(3).collect::<Vec<_>>()[..] else {
                return None;
            };
            let index = line.parse::<usize>().unwrap() - 1;
            (index > 0 && lines[index].starts_with(command)).then_some(index)
        });
        let count = random.usize(1..=3);
        for index in random.choose_multiple(starts.collect::<Vec<_>>(), count) {
            lines[index].insert_str(0, harmless);
        }
        fs::write(draft.path("old"), old).unwrap();
        fs::write(draft.path(name), lines.concat()).unwrap();
        draft.esoc(&["jumps", name, "--repair", "old"]);
        draft.read(name) != lines.concat()
    });
}

#[test]
fn repairing_asciifunc() {
    repairing(crate::asciifunc::case, "$(harmless, num)\n");
}

#[test]
fn repairing_blandfruit() {
    repairing(crate::blandfruit::case, "_HARMLESS.");
}
