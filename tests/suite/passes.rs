//! That optimisations reach the machine code; `pass_examples` shows each pass on its own.
//! `tests/random` shows that none does harm.

use crate::support::Sandbox;

fn ir(name: &str, source: &str, level: &str) -> String {
    Sandbox::with(name, source)
        .esoc(&["build", name, level, "--emit=clif", "-o-"])
        .succeeds()
        .text()
}

/// Checks whether the IR holds `part` at `-O2`, that at `-O0` it is the other way round, and that
/// the program prints the same at both.
#[track_caller]
fn optimising(name: &str, source: &str, part: &str, is_added: bool) {
    assert_eq!(
        ["-O0", "-O2"].map(|level| ir(name, source, level).contains(part)),
        [!is_added, is_added],
        "{part}"
    );
    let sandbox = Sandbox::with(name, source);
    let [plain, optimised] = ["-O0", "-O2"]
        .map(|level| sandbox.esoc_with_input(&["run", name, level], "12\n34\n").succeeds().stdout);
    assert!(!plain.is_empty() && plain == optimised);
}

#[track_caller]
fn removes(name: &str, source: &str, part: &str) {
    optimising(name, source, part, false);
}

#[track_caller]
fn adds(name: &str, source: &str, part: &str) {
    optimising(name, source, part, true);
}

#[test]
fn heat_gives_speculative_code_only_to_loops() {
    adds("a.etr", "fornumb(input(''), 'i'): { println(multi(i, 7)) }", "imul");
    assert!(!ir("a.etr", "println(multi(input(''), 7))", "-O2").contains("imul"));
}

#[test]
fn split_keeps_the_locals_of_each_call() {
    let filler = "total = add(total, 1)\n".repeat(600);
    let source = format!(
        "let: total = 0 let: fuel = 1\ndefine f: {{ fornumb(2): {{ {filler} if(isgreater(fuel, 0)): {{ fuel-- f() }} }} }}\nf() println(total)"
    );
    assert!(ir("a.etr", &source, "-O2").matches("\nfunction ").count() > 3);
    Sandbox::with("a.etr", source).esoc(&["run", "a.etr"]).prints("2400\n");
}

#[test]
fn constants_reach_into_functions() {
    let source = "let: size = 6 define f: { println(multi(size, 7)) if(isequal(input(''), 12)): { f() } } f()";
    removes("a.etr", source, "esoc_integer_multiply");
}

#[test]
fn simplify_drops_checks_and_conversions() {
    let source = "let: n = len(input('')) println(add(n, n))";
    removes("a.etr", source, "esoc_convert_require_set");
    removes("a.etr", source, "esoc_convert_to_integer");
}

#[test]
fn simplify_fuses_a_comparison_with_its_uses() {
    let source = "$(a, num) $(b, num) $(order, num) >(num, a) >(num, b) %(b, a, order) @(order, 0, 1) <(order)";
    removes("a.ascf", source, "esoc_number_clamp");
}

#[test]
fn dead_code_goes() {
    removes("a.etr", "let: unused = join(input(''), '!') println(1)", "esoc_text_join");
}

#[test]
fn arithmetic_on_literals_is_done_while_compiling() {
    let listing = ir("a.etr", "println(subtr(pow(2, 64), 59))", "-O0");
    assert!(!listing.contains("esoc_integer_power") && !listing.contains("esoc_integer_subtract"));
}

#[test]
fn ownership_moves_a_text_into_its_last_use() {
    let retains = |source: &str| ir("a.etr", source, "-O2").contains("esoc_count_retain");
    assert!(!retains("let: s = string(input('')) s = join(s, '!') println(s)"));
    assert!(retains("let: s = string(input('')) println(join(s, '!')) println(s)"));
}

#[test]
fn fractions_get_speculative_code_of_their_own() {
    adds("a.ascf", "$(n, num) $(sum, num) >(num, n) +(sum, n) +(n, -1) ?(n, -2) <(sum)", "fadd");
}

#[test]
fn a_blandfruit_counter_is_never_spelt_out_to_be_compared() {
    let source = "\"0.vi.#i.+i.`i.*\"99.xi.9.-14.>";
    removes("a.bland", source, "esoc_convert_parse_integer");
}

#[test]
fn kube_multiplies_in_place_of_looping() {
    adds("a.kubic", "v<(->+++++++<)>^", "imul");
}

#[test]
fn kube_skips_the_passes_of_a_nested_multiplication() {
    // No loop here has a constant factor, so any product is of the two registers.
    adds("a.kubic", "v<<(>(->+>+<<)>>(-<<+>>)<<<-)>>^", "imul");
}

#[test]
fn loops_that_wrap_inside_each_other_are_solved() {
    for source in ["3(->-(->-(->-(->-(-)<)<)<)<)65^", ">v<(->-(->-(->-(->-(-)<)<)<)<)65^"] {
        let sandbox = Sandbox::with("a.kubic", source);
        sandbox.esoc_with_input(&["run", "a.kubic"], "3\n").prints("A");
    }
}

#[test]
fn an_endless_loop_on_the_tape_is_not_solved() {
    for source in [",[--]", ",[]", ",[>+<]", "+[>[-]<++]"] {
        let listing = Sandbox::with("a.b", source).esoc(&["build", "a.b", "--emit=tape", "-o-"]);
        assert!(listing.succeeds().text().contains("while"), "{source}");
    }
}

#[test]
fn a_scan_uses_vectors() {
    adds("a.b", ",>,[<]>.", "vhigh_bits");
}
