//! Texts of megabytes, which are too slow for the interpreters behind the random programs. Their
//! rooms come straight from the system, and are kept for reuse.

use crate::support::{ESOC, LEVELS, Sandbox, run};

/// Sixteen characters each, of one byte and of four.
const SEEDS: [&str; 2] = ["abcdefghijklmnop", "αβγδεζηθικλμνξοπ"];
const DOUBLINGS: u32 = 17;

/// Runs `body` with a text of 2^21 characters in `s`, and gives `model` the same characters.
#[track_caller]
fn agrees(body: &str, model: impl Fn(&[char]) -> Vec<String>) {
    let start = format!("let: s = input('') fornumb({DOUBLINGS}): {{ s = join(s, s) }}");
    let sandbox = Sandbox::with("a.etr", format!("{start}\n{body}"));
    for seed in SEEDS {
        let text: Vec<_> = seed.repeat(1 << DOUBLINGS).chars().collect();
        let expected = model(&text).join("\n") + "\n";
        for level in LEVELS {
            let mut command = sandbox.command(ESOC);
            command.args(["run", "a.etr", level]).env("ESOC_CHECKED_RUNTIME", "1");
            let outcome = run(&mut command, seed.as_bytes()).succeeds();
            assert!(outcome.stdout == expected.as_bytes(), "{seed} at {level}");
        }
    }
}

fn spelt(characters: &[char]) -> String {
    characters.iter().collect()
}

#[test]
fn a_reused_room_holds_only_its_new_text() {
    let body = "fornumb(12, 'i'): {
        let: copy = join(join(i, slice(s, 0, multi(add(mod(multi(i, 5), 12), 1), 170001), 1)), i)
        println(join(slice(copy, 0, 5, 1), slice(copy, -5, len(copy), 1)))
    }";
    agrees(body, |text| {
        let ends = |pass: usize| {
            let middle = spelt(&text[..(pass * 5 % 12 + 1) * 170_001]);
            let copy: Vec<_> = format!("{pass}{middle}{pass}").chars().collect();
            spelt(&copy[..5]) + &spelt(&copy[copy.len() - 5..])
        };
        (0..12).map(ends).collect()
    });
}

#[test]
fn views_outlive_the_text_that_they_were_cut_from() {
    let body = "let: large = slice(s, 3, 1500000, 1) let: small = slice(s, 1000005, 1000405, 1)
        s = '' println(large) large = '' println(small)";
    agrees(body, |text| vec![spelt(&text[3..1_500_000]), spelt(&text[1_000_005..1_000_405])]);
}

#[test]
fn a_text_shrinks_from_both_ends_to_nothing() {
    let body = "while(isgreater(len(s), 0)): {
        println(join(gtchar(s, 0), gtchar(s, -1)))
        s = slice(s, add(divi(len(s), 9), 1), subtr(len(s), divi(len(s), 7)), 1)
    }";
    agrees(body, |mut text| {
        let mut lines = Vec::new();
        while let (Some(first), Some(last)) = (text.first(), text.last()) {
            lines.push(format!("{first}{last}"));
            text = &text[text.len() / 9 + 1..text.len() - text.len() / 7];
        }
        lines
    });
}

#[test]
fn the_room_of_a_longer_version_is_used_again_only_once_that_is_gone() {
    let body = "s = join(s, '!') let: view = slice(s, 0, 300, 1) let: kept = ''
        fornumb(6, 'i'): {
            let: longer = join(s, i)
            if(isequal(i, 3)): { kept = longer }
            println(slice(longer, -3, 9999999, 1))
        }
        println(slice(kept, -3, 9999999, 1)) println(view)";
    agrees(body, |text| {
        let ending = |pass: &usize| format!("{}!{pass}", text[text.len() - 1]);
        [0, 1, 2, 3, 4, 5, 3].iter().map(ending).chain([spelt(&text[..300])]).collect()
    });
}

#[test]
fn a_text_grows_at_both_ends_while_an_earlier_version_is_kept() {
    let body = "let: earlier = s
        fornumb(300000, 'i'): { s = join(join(mod(i, 10), s), 'xyz') }
        println(s) println(earlier)";
    agrees(body, |text| {
        let front: String = (0..300_000).rev().map(|pass| (pass % 10).to_string()).collect();
        vec![front + &spelt(text) + &"xyz".repeat(300_000), spelt(text)]
    });
}
