//! Every routine that compiled code can call. What each does is told at its implementation.

use super::routine::{Argument, routines};
use super::{Effect, Kinds, Passing, Signature, Site};
#[cfg(standalone)]
use crate::routines::number::Number;
#[cfg(standalone)]
use crate::value::{Lent, Value};

// To the compiler they are only words.
#[cfg(not(standalone))]
mod words {
    pub struct Value(#[expect(dead_code)] u64);
    pub struct Lent;
    pub struct Number(#[expect(dead_code)] u64);
}
#[cfg(not(standalone))]
use words::{Lent, Number, Value};

impl Argument for Value {
    const PASSING: Passing = Passing::Given;
}

impl Argument for Lent {}

impl Argument for Number {
    const IS_NUMBER: bool = true;
}

routines! {
    Acts Retain = count::retain(value: Lent);
    Acts Release = count::release(value: Value);
    Acts Destroy = count::destroy(value: Lent);
    Acts Assign = count::assign(slot: *mut Value, value: Value);

    Acts Audit = count::audit();
    Acts RequireSet = convert::require_set(value: Lent, complaint: Lent, site: Site);
    Acts ToInteger = convert::to_integer(value: Lent, name: Lent, site: Site) -> Value [INTEGER];
    Acts CastToInteger = convert::cast_to_integer(value: Lent, name: Lent, site: Site) -> Value [INTEGER];
    Acts ParseInteger = convert::parse_integer(value: Lent, name: Lent, site: Site) -> Value [INTEGER];
    Pure PreferInteger = convert::prefer_integer(value: Value) -> Value [VALUE];
    Acts ToBoolean = convert::to_boolean(value: Lent, name: Lent, site: Site) -> Value [BOOLEAN];
    Pure ToText = convert::to_text(value: Value) -> Value [TEXT];
    Pure IsTruthy = convert::is_truthy(value: Lent) -> Value [BOOLEAN];
    Pure TypeName = convert::type_name(value: Lent) -> Value [PACKED];
    Pure Both = convert::both(left: Lent, right: Lent) -> Value [BOOLEAN];
    Pure Either = convert::either(left: Lent, right: Lent) -> Value [BOOLEAN];

    Pure CompareEquality = compare::equality(left: Lent, right: Lent) -> i64;
    Pure CompareTexts = compare::texts(left: Lent, right: Lent) -> i64;
    Pure CompareMixed = compare::mixed(left: Lent, right: Lent) -> i64;
    Pure CompareNumbers = compare::numbers(left: Number, right: Number) -> i64;

    Acts BoxInteger = integer::box_in_place(slot: *mut i64);
    Pure Add = integer::add(left: Value, right: Lent, site: Site) -> Value [INTEGER];
    Pure Subtract = integer::subtract(left: Value, right: Lent, site: Site) -> Value [INTEGER];
    Pure Multiply = integer::multiply(left: Value, right: Lent, site: Site) -> Value [INTEGER];
    Acts Divide = integer::divide(left: Lent, right: Lent, site: Site) -> Value [INTEGER];
    Acts Remainder = integer::remainder(left: Lent, right: Lent, site: Site) -> Value [INTEGER];
    Acts MultiplyDivide = product::divide(left: Value, right: Lent, addend: Lent, divisor: Lent, site: Site) -> Value [INTEGER];
    Acts MultiplyRemainder = product::remainder(left: Value, right: Lent, addend: Lent, divisor: Lent, site: Site) -> Value [INTEGER];
    Acts Power = integer::power(base: Lent, exponent: Lent, site: Site) -> Value [INTEGER];
    Acts SquareRoot = integer::square_root(value: Lent, site: Site) -> Value [INTEGER];
    Acts Evaluate = evaluate::formula(text: Lent, names: Lent, values: *mut Value, site: Site) -> Value [INTEGER];

    Pure NumberAdd = number::add(left: Number, right: Number) -> Number [NUMBER];
    Pure NumberNegate = number::negate(number: Number) -> Number [NUMBER];
    Pure NumberClamp = number::clamp(number: Number, first: Number, second: Number) -> Number [NUMBER];
    Pure NumberOrZero = number::or_zero(number: Number) -> Number [NUMBER];
    Pure NumberIsTruthy = number::is_truthy(number: Number) -> Value [BOOLEAN];
    Pure NumberToIndex = number::to_index(number: Number) -> Value [SMALL];
    Pure NumberToText = number::to_text(number: Number) -> Value [LATIN1_TEXT];
    Pure NumberToSpelling = number::to_spelling(number: Number) -> Value [SPELLING];
    Pure NumberFromText = number::from_text(text: Lent) -> Number [NUMBER];
    Pure NumberFromTextOrZero = number::from_text_or_zero(text: Lent) -> Number [NUMBER];
    Pure NumberFromPrefix = number::from_prefix(text: Lent) -> Number [NUMBER];
    Pure SpellsTrue = number::spells_true(text: Lent) -> Value [BOOLEAN];

    Pure IsNarrow = text::is_narrow(value: Lent) -> Value [BOOLEAN];
    Pure IsWide = text::is_wide(value: Lent) -> Value [BOOLEAN];
    Pure Length = text::length(text: Lent) -> Value [SMALL];
    Acts CharacterAt = text::character_at(text: Lent, index: Lent, site: Site) -> Value [CHARACTER];
    Pure Join = text::join(left: Value, right: Value) -> Value [TEXT];
    Pure JoinLazily = text::join_lazily(left: Value, right: Value) -> Value [VALUE];
    Pure JoinSlice = text::join_slice(left: Value, text: Lent, start: Lent, end: Lent) -> Value [TEXT];
    Pure Slice = text::slice(text: Value, start: Lent, end: Lent) -> Value [TEXT];
    Pure Splice = text::splice(head: Value, head_end: Lent, middle: Value, tail: Value, tail_start: Lent, tail_end: Lent) -> Value [TEXT];
    Acts SliceStepped = text::slice_stepped(text: Lent, start: Lent, end: Lent, step: Lent, site: Site) -> Value [TEXT];
    Acts Replace = text::replace(text: Value, index: Lent, replacement: Lent, site: Site) -> Value [TEXT];
    Pure RemoveAll = text::remove_all(text: Lent, unwanted: Lent) -> Value [TEXT];
    Pure UpperCase = text::upper_case(text: Value) -> Value [TEXT];
    Pure LowerCase = text::lower_case(text: Value) -> Value [TEXT];

    Acts Write = output::write(value: Lent);
    Acts WriteLine = output::write_line(value: Lent);
    Acts WriteByte = output::write_byte(byte: usize);
    Acts WriteBytes = output::write_bytes(bytes: *mut u8, length: usize);
    Acts Report = output::report(value: Lent);
    Acts Prompt = input::prompt(text: Lent);
    Acts ReadByte = input::read_byte(at_end: usize) -> usize;
    Acts ReadCharacter = input::read_character() -> Value [CHARACTER_OR_EMPTY];
    Acts ReadLine = input::read_line() -> Value [TEXT];
    Acts ReadAnswer = input::read_answer(site: Site) -> Value [VALUE];
    Acts TraceConnect = trace::connect(port: Lent, site: Site);
    Acts TraceSend = trace::send(text: Lent, site: Site);

    Acts MarkLine = watch::mark_line();
    Acts Watch = watch::value(index: Lent, value: Lent);
    Acts WatchNumber = watch::number(index: Lent, number: Number);
    Acts WatchEnter = watch::enter();
    Acts WatchDeclare = watch::declare(index: Lent);
    Acts WatchLeave = watch::leave();

    Ends Exit = ending::exit(status: Lent);
    Ends Fail = ending::fail(message: Lent, site: Site);
    Ends FailQuoting = ending::fail_quoting(message: Lent, value: Lent, site: Site);
    Ends FailIn = ending::fail_in(file: Lent, message: Lent, site: Site);

    Acts SleepSeconds = time::sleep_seconds(amount: Lent, site: Site);
    Acts SleepMilliseconds = time::sleep_milliseconds(amount: Lent, site: Site);
    Acts TimerStart = time::start_timer();
    Acts TimerRestart = time::restart_timer();
    Acts TimerStop = time::stop_timer();
    Acts TimerRead = time::read_timer() -> Value [TEXT];
    Acts DateAndTime = time::date_and_time() -> Value [TEXT];
    Acts RandomInteger = random::integer(low: Lent, high: Lent, site: Site) -> Value [INTEGER];
    Acts Shuffle = random::shuffle(text: Lent) -> Value [TEXT];

    Acts TapeCreate = tape::create(cell_size: usize, reach: usize, has_left_edge: usize) -> *mut u8;
    Acts TapeFill = tape::fill(cells: *mut u8, bytes: *mut u8, size: usize);
    Acts TapeSpell = tape::spell(pointer: *mut u8, cell_size: usize, table: *mut u8, size: usize);
    Acts TapeReadLine = tape::read_line(register: *mut i32) -> *mut i32;
    Acts TapeDraw = tape::draw(first: *mut i32, last: *mut i32);
    Acts TapeDrawNearby = tape::draw_nearby(first: *mut u8, cell: *mut u8, cell_size: usize);
}
