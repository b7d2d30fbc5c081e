//! Speculative code at the edges of its guesses, where the random programs would run too long or
//! seldom get.

use crate::support::{ESOC, LEVELS, Sandbox, run};

#[track_caller]
fn prints(name: &str, source: &str, input: &str, expected: &str) {
    let sandbox = Sandbox::with(name, source);
    for level in LEVELS {
        sandbox.esoc_with_input(&["run", name, level], input).prints(expected);
    }
}

#[track_caller]
fn agrees_with_baseline(name: &str, source: &str, input: &str) {
    let expected =
        Sandbox::with(name, source).esoc_with_input(&["run", name, "-O0"], input).succeeds().text();
    assert!(!expected.is_empty());
    prints(name, source, input, &expected);
}

const MULTIPLY: &str =
    "$(a, num) $(b, num) $(p, num) >(num, a) >(num, b) ?(b, +1, +4) +(p, a) +(b, -1) #(-3) <(p)";

#[test]
fn a_solved_loop_rounds_as_the_loop_would() {
    let addend = 281_474_976_710_655.0_f64;
    let sum = (0..1000).fold(0.0, |sum, _| sum + addend);
    assert_ne!(sum, 1000.0 * addend);
    prints("a.ascf", MULTIPLY, &format!("{addend}\n1000\n"), &format!("{sum}\n"));
    prints("a.ascf", MULTIPLY, "0.1\n10\n", "0.9999999999999999\n");
}

#[test]
fn a_loop_that_only_counts_takes_no_iterations() {
    Sandbox::with("a.ascf", MULTIPLY)
        .esoc_with_input(&["run", "a.ascf"], "3\n90000000000000\n")
        .prints("270000000000000\n");
}

#[test]
fn a_guard_stays_when_its_result_is_a_constant() {
    let source = "let: n = '4611686018427387899' fornumb(2): { println(add(n, 0)) n = 0 }";
    prints("a.etr", source, "", "4611686018427387899\n0\n");
}

#[test]
fn a_sum_stays_checked_when_only_its_range_is_used() {
    let source = "let: n = integer(input(''))
        fornumb(2): { println(isgreater(divi(multi(n, n), 1152921504606846976), 8)) }";
    prints("a.etr", source, "1099511627776\n", "True\nTrue\n");
}

#[test]
fn a_check_stays_when_it_is_sure_to_fail() {
    let source = "/(f) $(n, num) =(n, -281474976710654) $(c, num) =(c, 5) +(n, n) +(n, 4) +(c, -1) ?(c, -3) <(n) \\()
        $(k, num) =(k, 2) |(f) +(k, -1) ?(k, -2)";
    prints("a.ascf", source, "", &"-9007199254740804\n".repeat(2));
}

#[test]
fn a_guard_stays_when_its_value_turns_out_to_be_a_larger_machine_integer() {
    let source = "let: b = integer(input(\"\"))
        let: x = 0
        fornumb(3,\"i\"): {
          x = multi(b, add(i,2))
          let: n = 0
          while(islesser(n, add(i,3))): { n++ }
          if(isgreater(n, 100)): { x = \"12\" }
          println(divi(x, 1))
        }";
    agrees_with_baseline("a.etr", source, "2000000000000000000\n");
}

#[test]
fn a_solved_loop_keeps_the_range_that_its_checks_gave() {
    let source = "$(a,num) $(b,num) $(n,num) $(k,num) $(t,num) $(lim,num)
        =(k,2) =(lim,500000000000000)
        >(num,b) >(num,n) =(a,0)
        ?(n,+1,+4) +(a,b) +(n,-1) #(-3)
        %(a,lim,t) <(t) +(a,a) <(a)
        +(k,-1) ?(k,-12)";
    agrees_with_baseline("a.ascf", source, &"1000000000000\n1000\n".repeat(2));
}

#[test]
fn a_sum_is_not_merged_with_one_that_is_checked_less_tightly() {
    let source = "$(s,str) $(c,str) $(i,num) $(j,num) $(d,num) $(x,num) $(y,num) $(z,num) $(b,num) $(t,num) $(ten,num) $(lim,num) $(n,num)
        >(str,s) =(ten,10) =(lim,500000000000000) =(n,2)
        =(j,i) +(j,1) :(c,s) @(c,i,j) 1(c,d)
        =(b,1) %(d,ten,t) ?(t,+2) =(b,2)
        +(x,400000000000000) =(y,x) +(y,1) <(y) =(z,x) +(z,b) %(z,lim,t) <(t)
        +(i,1) +(n,-1) ?(n,-19)";
    agrees_with_baseline("a.ascf", source, "123456789\n");
}

#[test]
fn a_load_stays_below_its_check_when_the_place_is_known() {
    let source = "let: s = join(\"abcdefghijkl\", input(\"\"))
        let: k = integer(input(\"\"))
        let: j = 0
        fornumb(3,\"i\"): {
          j = add(i,k)
          if(islesser(j, 2147483647)): { break }
          println(gtchar(s, j))
        }";
    let outcome =
        Sandbox::with("a.etr", source).esoc_with_input(&["run", "a.etr"], "z\n2147483647\n");
    outcome.fails_with(1, "is out of range");
}

#[test]
fn a_hoisted_division_fails_in_its_turn() {
    let source =
        "let: n = integer(input('')) fornumb(3): { printnl('x') println(mod(multi(n, n), 0)) }";
    let outcome = Sandbox::with("a.etr", source).esoc_with_input(&["run", "a.etr"], "5\n");
    assert_eq!(outcome.fails_with(1, "division by zero").text(), "x");
}

#[test]
fn tail_calls_swap_their_arguments_across_real_calls() {
    let source = "/(turn, n, a, b) $(r, str) :(r, a) ?(n, +1, +4) +(n, -1) &(b, \"\") |(turn, n, b, a, r) \\(r)
        $(n, num) $(s, str) >(num, n) |(turn, n, \"the first text\", \"the second text\", s) <(s)";
    prints("a.ascf", source, "1000\n", "the first text\n");
    prints("a.ascf", source, "1001\n", "the second text\n");
}

#[test]
fn an_input_keeps_its_type_where_that_can_be_seen() {
    let source = "let: line = input('') fornumb(2, 'i'): { println(gtchar(line, i)) } println(boolean(line))";
    prints("a.etr", source, "-5\n", "-\n5\nTrue\n");
    prints(
        "a.etr",
        "let: line = input('') println(len(line)) println(boolean(line))",
        "0\n",
        "1\nFalse\n",
    );
}

#[test]
fn a_view_is_looked_up_again_after_its_text_has_moved() {
    let source = "let: start = input('') let: whole = 'abcdefghij' let: matches = 0
        fornumb(12): { whole = join(whole, whole) }
        let: view = slice(whole, start, add(start, 300), 1)
        fornumb(200, 'i'): {
          let: before = gtchar(view, i)
          whole = slice(whole, 0, 1, 1)
          if(isequal(before, gtchar(view, add(i, 10)))): { matches++ }
        }
        printvl(matches, whole)";
    let sandbox = Sandbox::with("a.etr", source);
    let mut esoc = sandbox.command(ESOC);
    run(esoc.args(["run", "a.etr"]).env("ESOC_CHECKED_RUNTIME", "1"), b"7\n").prints("200a");
}

#[test]
fn a_product_is_not_put_off_past_a_change_of_its_factor() {
    let source = "let: a = integer(input('')) let: total = 0
        fornumb(5): { let: product = multi(a, a) a++ total = add(total, mod(product, 1000)) }
        println(total)";
    prints("a.etr", source, "7\n", "415\n");
}

#[test]
fn a_cut_that_drops_the_start_is_no_store_into_a_cell() {
    let source = "let: s = join(input(''), 'abcdefghijklmnopqrstuvwxyz')
        fornumb(3, 'i'): {
          s = join(join(slice(s, 1, add(i, 4), 1), '#'), slice(s, add(i, 5), len(s), 1))
        }
        println(s)";
    prints("a.etr", source, "7\n", "c#e#g#ijklmnopqrstuvwxyz\n");
}

#[test]
fn a_last_call_whose_result_is_dropped_is_no_tail_call() {
    let source = "define down('n') -> int: {
          if(islesser(n, 1)): { return 100 }
          down(subtr(n, 1))
          return 1
        }
        println(down(input('')))";
    prints("a.etr", source, "7\n", "1\n");
}
