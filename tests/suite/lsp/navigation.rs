//! Definitions, references and matching brackets.

use super::client::{Client, name_in};
use super::text::{CURSOR, list, marked};

/// The first file is open and has the cursor. The others are on the disk.
#[track_caller]
fn finds_in(method: &str, files: &[(&str, &str)]) {
    let mut client = Client::new();
    for (name, text) in &files[1..] {
        client.save(name, text);
    }
    client.open(files[0].0, files[0].1);
    let found = client.ask(method);
    for &(name, text) in files {
        let is_here = |place: &&serde_json::Value| {
            place["uri"].as_str().is_none_or(|uri| name_in(uri) == name)
        };
        assert_eq!(
            marked(&client.texts[name], list(&found).iter().filter(is_here)),
            text.replace(CURSOR, "")
        );
    }
}

#[track_caller]
fn finds(method: &str, name: &str, text: &str) {
    finds_in(method, &[(name, text)]);
}

#[test]
fn ether_definitions() {
    for text in [
        "let: «a» = 1 a = 2 println(‸a)",
        "println(twi‸ce(1)) define «twice»(\"n\") -> int: { return add(n, n) }",
        "let: n = 0 define f(\"«n»\"): { println(n‸) }",
        "fornumb(3, '«i»'): { println(eval({‸i} * 2)) }",
        "let: «a» = 1\nprintln(\"unclosed)\nif(: }\nprintln(‸a)",
        "let: len = 1 println(l‸en(\"text\"))",
    ] {
        finds("definition", "a.etr", text);
    }
}

#[test]
fn ether_references_are_in_quotes_and_formulas_too() {
    finds(
        "references",
        "a.etr",
        "define f(\"«n»\"): { «‸n»++ }\nfornumb(2, \"«n»\"): { «n» = eval({«n»} + 1) }\n\
         println(eval(\"{ «n» } * 2\")) println(\"n {n}\") # n\ndefine n: { } n()",
    );
}

#[test]
fn asciifunc_names_follow_dynamic_scope() {
    let callers = "/(show) <(‸x) \\()\n/(one) $(«x», num) |(show) \\()\n/(two) $(«x», str) |(show) \\()\n\
                   /(apart) $(x, num) <(x) \\()\n|(one) |(two) |(apart)";
    finds("definition", "a.ascf", callers);
    finds("references", "a.ascf", &callers.replace("‸x", "«‸x»"));
    finds("references", "a.ascf", "$(«x», num) /(f, x) <(x) \\() |(f, «‸x») /(x) \\() |(x)");
    finds("references", "a.ascf", "/(«high score») \\() \\() #(far) |(«high ‸score») <(\"unclosed");
}

#[test]
fn asciifunc_names_cross_imports() {
    let library = ("lib.ascf", "/(«greet») \\()");
    finds_in("definition", &[("main.ascf", "~(\"lib.ascf\") |(gr‸eet)"), library]);
    finds_in("definition", &[("main.ascf", "~(\"li‸b.ascf\")"), ("lib.ascf", "«»$(x, num)")]);
    finds_in(
        "references",
        &[
            ("lib.ascf", "/(«‸greet») \\()"),
            ("main.ascf", "~(\"lib.ascf\") |(«greet»)"),
            ("stranger.ascf", "/(greet) \\() |(greet)"),
        ],
    );
}

#[test]
fn blandfruit_names() {
    finds("definition", "a.bland", "\"1.v«n».#n.+n.`n.^‸n.");
    finds("references", "a.bland", "\"n.v«n».#«‸n».+«n».`«n».*^«n».x«n».7.7.\"vn.^unfinished");
}

#[test]
fn a_jump_leads_to_its_target() {
    finds("definition", "a.ascf", "$(n, num) «+(n, 1)» #(‸1)");
    finds("definition", "a.ascf", "$(n, num) ‸?(n, +1, +3) «<(n)» <(n) «!(n)»");
    finds("definition", "a.ascf", "$(n, num) ?(n, +1, +‸3) <(n) <(n) «!(n)»");
    finds("definition", "a.ascf", "#(‸2) /(f) \\() «|(f)»");
    finds("definition", "a.bland", "@‸6.\"é.«\"b.»>");
    finds("definition", "a.bland", "_n.‸xn.7.8.«>»«*»");
    finds("definition", "a.bland", "@‸9.>«»");
}

#[test]
fn a_bracket_has_its_partner() {
    finds("documentHighlight", "a.etr", "if(True): «‸{» println(\"}\") «}»");
    finds("documentHighlight", "a.etr", "println«(»add(1, 2)«‸)»");
    finds("documentHighlight", "a.kubic", "3«‸(»-(-)«)»");
    finds("documentHighlight", "a.b", "+«‸[»-[-]«]»");
    finds("definition", "a.kubic", "3«(»-(-)‸)");
    finds("documentHighlight", "a.ascf", "«‸/»(f) /(g) \\() «\\»()");
    finds("documentHighlight", "a.ascf", "$(s, str) :«‸(»s, \")\"«)»");
    finds("documentHighlight", "a.bland", "«‸\"»text«.»>");
}

#[test]
fn a_name_has_its_other_places() {
    finds("documentHighlight", "a.etr", "let: «a» = 1 println(«‸a»)");
}
