//! Hover, completion and signature help.

use super::client::Client;
use super::text::{list, slice};

#[test]
fn hovering_explains_what_is_there() {
    for (name, text, expected) in [
        ("a.etr", "println(GT‸CHAR(\"a\", 0))", "gtchar(s, i)\n```\nThe character at i."),
        ("a.etr", "timer.st‸art()", "Starts the timer"),
        ("a.etr", "‸while(False): { }", "for as long as"),
        ("a.etr", "define f(\"n\") -> int: { return n } ‸f(1)", "f(n) -> "),
        ("a.etr", "let: a = add(1, 2) println(‸a)", "a: int"),
        ("a.ascf", "$(s, str) ‸@(s, 0, 1)", "s.slice(x, y)"),
        ("a.ascf", "/(f) \\() ‸|(f)", "Calls a function"),
        ("a.ascf", "$(s, str) <(‸s)", "str"),
        ("a.bland", "_n.‸`n.", "to a string in decimal"),
        ("a.bland", "_n.‸xn.1.1.", "Jumps by the first offset"),
        ("a.b", "+‸,", "Reads one byte"),
        ("a.kubic", "65‸^", "rites"),
        ("a.kubic", "6‸5^", "register"),
    ] {
        let hover = Client::with(name, text).ask("hover");
        let shown = hover["contents"]["value"].as_str().unwrap_or_default();
        assert!(shown.contains(expected), "{text}: {shown}");
    }
    for (name, text) in [
        ("a.etr", "# pri‸ntln"),
        ("a.ascf", "a <‸ b"),
        ("a.bland", "\"a‸>b."),
        ("a.kubic", "NO‸TE"),
    ] {
        assert!(Client::with(name, text).ask("hover").is_null(), "{text}");
    }
}

#[test]
fn completion_offers_what_can_stand_there() {
    for (name, text, typed, offered, withheld) in [
        (
            "a.etr",
            "let: total = 1 define f: { } println(to‸)",
            "to",
            &["total", "f", "join", "while"][..],
            &["to"][..],
        ),
        ("a.etr", "timer.st‸", "timer.st", &["timer.start", "timer.stop"], &[]),
        ("a.etr", "let: a = 1 println(\"‸\")", "", &[], &["a", "join"]),
        (
            "a.ascf",
            "$(high score, num) /(f) \\() <(high s‸)",
            "high s",
            &["high score"],
            &["f", "<"],
        ),
        ("a.ascf", "$(n, num) /(f) \\() |(‸)", "", &["f"], &["n"]),
        ("a.ascf", "$(n, ‸)", "", &["num", "str", "bool"], &["n"]),
        ("a.ascf", "$(n, num) ‸", "", &["$", "?", "|", "\\", "~"], &["n"]),
        ("a.bland", "_word.^w‸", "w", &["word"], &[">"]),
        ("a.bland", "_word. ‸", "", &[">", "x", "`"], &["word"]),
        ("a.b", "‸", "", &["[", ",", "."], &["v"]),
        ("a.kubic", "‸", "", &["+", "^", "v"], &[]),
    ] {
        let mut client = Client::with(name, text);
        let items = client.ask("completion");
        let labels: Vec<_> =
            list(&items).iter().map(|item| item["label"].as_str().unwrap()).collect();
        assert!(offered.iter().all(|label| labels.contains(label)), "{text}: {labels:?}");
        assert!(!withheld.iter().any(|label| labels.contains(label)), "{text}: {labels:?}");
        for item in list(&items) {
            assert_eq!(slice(client.text(), &item["textEdit"]["range"]), typed, "{text}");
        }
    }
}

#[test]
fn signature_help_marks_the_parameter_at_the_cursor() {
    for (name, text, expected) in [
        ("a.etr", "slice(\"a,b\", add(1, 2), ‸", "slice(s, start, «end», step)"),
        ("a.etr", "slice(\"a\", add(‸1, 2), 3, 1)", "add(«a», b)"),
        ("a.etr", "define f(\"x\", \"größe\"): { } f(1, ‸)", "f(x, «größe»)"),
        ("a.ascf", "$(n, num) %(n, ‸", "%(a, «b», n)"),
        ("a.ascf", "$(n, num) ?(n, +1, ‸)", "?(a, pointer, «pointer»)"),
        ("a.ascf", "/(f, a, b, c‸) \\()", "/(name, «parameters...»)"),
        ("a.bland", "_n.xn.4.‸", "xname.equal.«unequal»."),
    ] {
        let help = Client::with(name, text).ask("signatureHelp");
        let index =
            |key: &str| help[key].as_u64().unwrap_or_else(|| panic!("{text}: {help}")) as usize;
        let form = &help["signatures"][index("activeSignature")];
        let mut label: Vec<_> = form["label"].as_str().unwrap().encode_utf16().collect();
        for (end, mark) in [(1, '»'), (0, '«')] {
            label.insert(
                form["parameters"][index("activeParameter")]["label"][end].as_u64().unwrap()
                    as usize,
                mark as u16,
            );
        }
        assert_eq!(String::from_utf16(&label).unwrap(), expected);
    }
    assert!(Client::with("a.etr", "println(1) ‸").ask("signatureHelp").is_null());
}
