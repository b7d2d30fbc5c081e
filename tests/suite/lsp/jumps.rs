//! The repair of jumps after edits.

use super::client::Client;

const ASCIIFUNC: &str = "$(n, num) =(n, 3)\n<(n)\n+(n, -1)\n?(n, 2, +2)\n#(-3)\n!(n)\n";
const BLANDFRUIT: &str = "\"3.vn.\n*^n.\" .> #n.-n.`n.\n*\"0.xn.11.-23.\n*\"Go!\n.>\n";
const REPAIR: &str = "Repair the jumps";

fn strays(client: &mut Client) -> Vec<String> {
    let codes =
        client.diagnostics().into_iter().filter_map(|each| Some(each["code"].as_str()?.to_owned()));
    codes.filter(|code| code.ends_with("-target")).collect()
}

#[test]
fn pointers_follow_their_commands() {
    let mut client = Client::with("a.ascf", ASCIIFUNC);
    assert!(client.action(REPAIR).is_none());
    client.type_before("<(n)", "$(s, str)\n");
    client.type_before("#(", "<(s) ");
    assert_eq!(strays(&mut client), ["moved-target"; 3]);
    client.apply(REPAIR);
    assert_eq!(
        client.text(),
        "$(n, num) =(n, 3)\n$(s, str)\n<(n)\n+(n, -1)\n?(n, 3, +3)\n<(s) #(-4)\n!(n)\n"
    );
    assert!(strays(&mut client).is_empty());
}

#[test]
fn offsets_follow_their_commands_through_unfinished_text() {
    let mut client = Client::with("a.bland", BLANDFRUIT);
    client.type_before("> #", "\"😀.");
    client.apply(REPAIR);
    assert_eq!(client.text(), BLANDFRUIT.replace("> #", "\"😀.> #").replace("-23", "-26"));
}

#[test]
fn a_number_that_grows_moves_the_other_jumps() {
    let mut client = Client::with("a.bland", "@9.\"ab.  >\n@-11.");
    client.type_before("\"", "*");
    client.apply(REPAIR);
    assert_eq!(client.text(), "@11.*\"ab.  >\n@-13.");
}

#[test]
fn a_deleted_target_is_reported_and_not_guessed() {
    for (name, text, target) in [
        ("a.ascf", "$(n, num)\n#(+2)\n!(n)\n<(n)\n+(n, 1)\n", "<(n)\n"),
        ("a.bland", "@4.*\"a.>", "\"a."),
    ] {
        let mut client = Client::with(name, text);
        client.replace(target, "");
        assert_eq!(strays(&mut client), ["deleted-target"]);
        assert!(client.action(REPAIR).is_none());
        client.replace_all(text);
        assert!(strays(&mut client).is_empty(), "an undo brings the target back");
    }
}

#[test]
fn a_number_that_the_author_changes_is_taken_as_meant() {
    let mut client = Client::with("a.ascf", ASCIIFUNC);
    client.replace("-3", "-2");
    assert!(strays(&mut client).is_empty());
}

#[test]
fn the_numbers_can_be_kept() {
    let mut client = Client::with("a.ascf", ASCIIFUNC);
    client.type_before("<(n)", "!(n) ");
    assert_eq!(strays(&mut client), ["moved-target"]);
    let command = client.action("Keep the numbers").unwrap()["command"].take();
    client.request("workspace/executeCommand", command);
    assert!(strays(&mut client).is_empty());
}

#[test]
fn a_whole_new_text_is_compared_with_the_old() {
    let mut client = Client::with("a.ascf", ASCIIFUNC);
    client.replace_all(&format!(
        "$(s, str)\n{}<(s)\n",
        ASCIIFUNC.replace("+(n, -1)", "+(n, -1) <(s)")
    ));
    client.apply(REPAIR);
    assert!(client.text().contains("?(n, 3, +2)\n#(-4)"), "{}", client.text());
}
