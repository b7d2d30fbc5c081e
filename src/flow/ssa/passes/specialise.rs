//! Chooses inline code for each routine from the facts of its inputs, and a form for each value.
//! No fact changes after this.

use esoc_runtime::abi::{Kinds, Routine};

use crate::flow::analysis::{Fact, Mode, possible_orderings};
use crate::flow::ssa::{Block, Cfg, Expectation, Form, Inline, Node, NumberOp, Op, Value, Version};
use crate::flow::{Constant, Order};
use crate::support::interval::Interval;

pub fn specialise(version: &mut Version) {
    let cfg = Cfg::of(version);
    for &block in &cfg.order {
        // A function's own parameters arrive as words.
        for &parameter in
            version.blocks[block].parameters.iter().filter(|_| !cfg.predecessors[block].is_empty())
        {
            let node = &mut version.nodes[parameter];
            node.form = Form::of(node.fact);
        }
        for value in std::mem::take(&mut version.blocks[block].instructions) {
            let (inputs, node) = (version.input_facts(value), &version.nodes[value]);
            let op = match node.op {
                Op::Apply(routine, mode) => Op::Inline(choose(routine, mode, &inputs, node.fact)),
                Op::Compare(order, outcomes) => {
                    Op::Inline(compare(version, block, value, order, outcomes))
                }
                Op::LoadCharacter if matches!(inputs[0].kinds, Kinds::NARROW | Kinds::WIDE) => {
                    Op::Inline(load_at_address(version, block, value))
                }
                // With `fold` off, a guard may be left on what is already unboxed.
                Op::Guard(Expectation::Small | Expectation::Whole)
                    if version.is_guard_settled(value) =>
                {
                    Op::Assume
                }
                op => op,
            };
            if op == Op::Inline(Inline::Whole(NumberOp::Clamp))
                && inputs[1].range.high > inputs[2].range.low
            {
                order_bounds(version, block, value);
            }
            version.nodes[value].op = op;
            version.nodes[value].form = result_form(version, &version.nodes[value]);
            version.blocks[block].instructions.push(value);
        }
    }
}

fn result_form(version: &Version, node: &Node) -> Form {
    let source = if node.op.refines_its_input() { &version.nodes[node.input(0)] } else { node };
    node.op.result_form(node.fact).unwrap_or(source.form)
}

fn choose(routine: Routine, mode: Mode, inputs: &[Fact], result: Fact) -> Inline {
    use Routine::*;
    let are_machine = |inputs: &[Fact]| inputs.iter().all(|input| input.is_machine());
    let on_numbers = |op| {
        if are_machine(inputs) && result.is_machine() {
            Inline::Whole(op)
        } else {
            Inline::Double(op)
        }
    };
    match routine {
        Add | Subtract | Multiply | Divide | Remainder | MultiplyDivide | MultiplyRemainder
        | SquareRoot => {
            if are_machine(inputs) && (mode == Mode::Speculative || result.is_machine()) {
                Inline::Integer(routine)
            } else {
                Inline::Unbounded(routine)
            }
        }
        NumberAdd => on_numbers(NumberOp::Add),
        NumberNegate => on_numbers(NumberOp::Negate),
        NumberClamp => on_numbers(NumberOp::Clamp),
        NumberIsTruthy => Inline::DoubleIsTruthy,
        NumberToIndex | NumberToSpelling if are_machine(inputs) => Inline::WholeToInteger,
        NumberToIndex => Inline::DoubleToIndex,
        ToText | NumberToText
            if are_machine(inputs) && inputs[0].range.is_within(Interval::DIGITS) =>
        {
            Inline::DigitToCharacter
        }
        ToText | NumberToText if are_machine(inputs) => Inline::Spell,
        NumberFromTextOrZero if inputs[0].kinds.is(Kinds::CHARACTER_OR_EMPTY) => {
            Inline::DigitOrZero
        }
        ToInteger | CastToInteger | ParseInteger if result.is_machine() => {
            Inline::ReadInteger(routine)
        }
        ToInteger | CastToInteger | ParseInteger | PreferInteger | ToText | NumberToText
        | NumberToSpelling | NumberFromText | NumberFromTextOrZero | NumberOrZero | TypeName => {
            Inline::Conversion(routine)
        }
        Both => Inline::And,
        Either => Inline::Or,
        IsNarrow => Inline::HasForm(Kinds::NARROW),
        IsWide => Inline::HasForm(Kinds::WIDE),
        Length => Inline::Length,
        Replace => Inline::Replace,
        Slice => Inline::Slice,
        JoinSlice => Inline::JoinSlice,
        Join | JoinLazily => Inline::Join(routine),
        UpperCase | LowerCase => Inline::ChangeCase(routine),
        Write | WriteLine if inputs[0].kinds.overlaps(Kinds::SHORT_TEXT | Kinds::SMALL) => {
            Inline::Write(routine)
        }
        ReadCharacter => Inline::ReadCharacter,
        Write | WriteLine | WriteByte | Retain | Release | Destroy | Assign | Audit
        | RequireSet | ToBoolean | IsTruthy | CompareEquality | CompareTexts | CompareMixed
        | CompareNumbers | BoxInteger | Power | Evaluate | NumberFromPrefix | SpellsTrue
        | CharacterAt | Splice | SliceStepped | RemoveAll | Report | Prompt | ReadLine
        | ReadAnswer | TraceConnect | MarkLine | TraceSend | Exit | Fail | FailIn | FailQuoting
        | Watch | WatchNumber | WatchEnter | WatchDeclare | WatchLeave | SleepSeconds
        | SleepMilliseconds | TimerStart | TimerRestart | TimerStop | TimerRead | DateAndTime
        | RandomInteger | Shuffle | ReadByte | WriteBytes | TapeCreate | TapeFill | TapeSpell
        | TapeReadLine | TapeDraw | TapeDrawNearby => Inline::Runtime(routine),
    }
}

fn compare(
    version: &mut Version,
    block: Block,
    value: Value,
    order: Order,
    mut outcomes: [Constant; 3],
) -> Inline {
    let sides = version.input_facts(value);
    // An ordering that cannot arise takes whichever outcome makes for the simplest test. For
    // integers that is an inequality: Cranelift would test `i + 1 != n` on `i`, and so keep both in
    // registers.
    let possible = possible_orderings(order, sides[0], sides[1]);
    let [for_less, for_greater] =
        if sides.iter().all(|side| side.is_machine()) { [1, 1] } else { [2, 0] };
    for (impossible, stand_in) in [(0, for_less), (2, for_greater), (1, 0)] {
        if !possible[impossible] {
            outcomes[impossible] = outcomes[stand_in];
        }
    }
    if let Some(test) = test_for_multiple(version, value, outcomes) {
        return test;
    }
    let order =
        if order == Order::Texts && outcomes[0] == outcomes[2] { Order::Equality } else { order };
    let forms = [0, 1].map(|side| Form::of(sides[side]));
    let is_held_as_character = |side: usize| {
        forms[side] == Form::Character && !version.is_constant(version.nodes[value].input(side))
    };
    let form = match forms {
        // Digits are ordered alike as numbers and as characters, and "False" comes before "True".
        [form @ (Form::Integer | Form::Character | Form::Flag), other] if form == other => form,
        _ if order == Order::Numbers => Form::Double,
        _ if order == Order::Equality && (0..2).any(is_held_as_character) => {
            let other = usize::from(forms[0] == Form::Character);
            let key = add(
                version,
                block,
                value,
                Inline::AsCharacter,
                other,
                Fact::of_kinds(Kinds::CHARACTER_OR_EMPTY),
            );
            version.nodes[value].inputs[other] = key.into();
            Form::Character
        }
        _ => Form::Word,
    };
    Inline::Compare(order, outcomes, form)
}

/// Whether a remainder is 0 is found sooner than the remainder.
fn test_for_multiple(
    version: &mut Version,
    value: Value,
    outcomes: [Constant; 3],
) -> Option<Inline> {
    let node = &version.nodes[value];
    let remainder = &version.nodes[version.root(node.input(0))];
    let is_test_for_zero = version.fact(node.input(1)).as_constant() == Some(Constant::index(0))
        && node.fact.kinds == Kinds::BOOLEAN
        && outcomes[1] != outcomes[2];
    if !is_test_for_zero || remainder.op != Op::Inline(Inline::Integer(Routine::Remainder)) {
        return None;
    }
    let divisor = version.fact(remainder.input(1)).range.as_exact()?;
    if divisor < 3 || divisor.count_ones() == 1 {
        return None;
    }
    version.nodes[value].inputs = [0, 1].map(|place| remainder.input(place).into()).to_vec();
    Some(Inline::IsMultiple(outcomes[1] == Constant::TRUE))
}

/// In instructions of their own, which can be hoisted.
fn order_bounds(version: &mut Version, block: Block, clamp: Value) {
    let bounds = [1, 2].map(|place| version.nodes[clamp].input(place));
    let fact = version.fact(bounds[0]).join(version.fact(bounds[1]));
    for (place, inline) in [(1, Inline::Least), (2, Inline::Most)] {
        let node = Node {
            fact,
            form: Form::Integer,
            ..version.nodes[clamp].sibling(Op::Inline(inline), &bounds)
        };
        version.nodes[clamp].inputs[place] = version.push(block, node).into();
    }
}

fn load_at_address(version: &mut Version, block: Block, value: Value) -> Inline {
    let [text, place] = [0, 1].map(|place| version.nodes[value].inputs[place]);
    let address = add(version, block, value, Inline::Address, 0, Fact::NOTHING);
    version.nodes[value].inputs = vec![address.into(), place, text];
    Inline::LoadAt(if version.fact(text.value).kinds == Kinds::WIDE { 4 } else { 1 })
}

/// Adds an instruction on one of the inputs of `user`.
fn add(
    version: &mut Version,
    block: Block,
    user: Value,
    inline: Inline,
    place: usize,
    fact: Fact,
) -> Value {
    let user = &version.nodes[user];
    let node = Node {
        fact,
        form: inline.result_form(fact),
        ..user.sibling(Op::Inline(inline), &[user.input(place)])
    };
    version.push(block, node)
}
