//! Describes the runtime's `Watch` as a record with variants, of which a debugger prints the one in
//! use: `{holds = an integer, value = 5}`.

use std::mem::offset_of;

use cranelift_codegen::gimli::write::{Address, AttributeValue, Expression, Unit, UnitEntryId};
use cranelift_codegen::gimli::{self, DwAt, DwAte, DwTag};
use esoc_runtime::abi::trace::{Shown, Watch};

use crate::diagnostic::printable;

/// The watches lie at `first` from the symbol of that index.
pub fn describe(unit: &mut Unit, names: &[String], symbol: usize, first: usize) {
    if names.is_empty() {
        return;
    }
    let (root, watch) = (unit.root(), watch_type(unit));
    for (name, offset) in names.iter().zip((first..).step_by(size_of::<Watch>())) {
        let mut location = Expression::new();
        location.op_addr(Address::Symbol { symbol, addend: offset as i64 });
        let attributes = [
            named(&printable(name)),
            of_type(watch),
            (gimli::DW_AT_external, AttributeValue::Flag(true)),
            (gimli::DW_AT_location, AttributeValue::Exprloc(location)),
        ];
        add(unit, root, gimli::DW_TAG_variable, attributes);
    }
}

fn watch_type(unit: &mut Unit) -> UnitEntryId {
    let integer = base_type(unit, "long", gimli::DW_ATE_signed, 8);
    let characters = characters_type(unit);
    // Each name has a space, lest it hide a variable.
    let variants = [
        (Shown::Integer, "an integer", integer),
        (Shown::Number, "a number", base_type(unit, "double", gimli::DW_ATE_float, 8)),
        (Shown::Boolean, "a Boolean", base_type(unit, "bool", gimli::DW_ATE_boolean, 1)),
        (Shown::Text, "a string", characters),
        (Shown::Digits, "a big integer", characters),
    ];
    let word = number(gimli::DW_AT_byte_size, size_of::<u64>());
    let forms = add(unit, unit.root(), gimli::DW_TAG_enumeration_type, [word, of_type(integer)]);
    let names = variants.map(|(shown, name, _)| (shown as usize, name));
    for (value, name) in [(0, "no value")].into_iter().chain(names) {
        add(
            unit,
            forms,
            gimli::DW_TAG_enumerator,
            [named(name), number(gimli::DW_AT_const_value, value)],
        );
    }
    let size = number(gimli::DW_AT_byte_size, size_of::<Watch>());
    let record = add(unit, unit.root(), gimli::DW_TAG_structure_type, [size]);
    let part = add(unit, record, gimli::DW_TAG_variant_part, []);
    let form = [
        named("holds"),
        of_type(forms),
        number(gimli::DW_AT_data_member_location, offset_of!(Watch, form)),
    ];
    let form = add(unit, part, gimli::DW_TAG_member, form);
    unit.get_mut(part).set(gimli::DW_AT_discr, AttributeValue::UnitRef(form));
    for (shown, _, kind) in variants {
        let selector = number(gimli::DW_AT_discr_value, shown as usize);
        let variant = add(unit, part, gimli::DW_TAG_variant, [selector]);
        let place = number(gimli::DW_AT_data_member_location, offset_of!(Watch, payload));
        add(unit, variant, gimli::DW_TAG_member, [named("value"), of_type(kind), place]);
    }
    record
}

/// An array whose address is the payload, and whose length follows that.
fn characters_type(unit: &mut Unit) -> UnitEntryId {
    let word_at = |offset: usize| {
        let mut expression = Expression::new();
        expression.op(gimli::DW_OP_push_object_address);
        expression.op_plus_uconst((offset - offset_of!(Watch, payload)) as u64);
        expression.op_deref();
        AttributeValue::Exprloc(expression)
    };
    let character = base_type(unit, "char", gimli::DW_ATE_signed_char, 1);
    let address = (gimli::DW_AT_data_location, word_at(offset_of!(Watch, payload)));
    let array = add(unit, unit.root(), gimli::DW_TAG_array_type, [of_type(character), address]);
    let length = (gimli::DW_AT_count, word_at(offset_of!(Watch, length)));
    add(unit, array, gimli::DW_TAG_subrange_type, [length]);
    array
}

fn base_type(unit: &mut Unit, name: &str, encoding: DwAte, size: usize) -> UnitEntryId {
    let encoding = (gimli::DW_AT_encoding, AttributeValue::Encoding(encoding));
    let attributes = [named(name), encoding, number(gimli::DW_AT_byte_size, size)];
    add(unit, unit.root(), gimli::DW_TAG_base_type, attributes)
}

type Attribute = (DwAt, AttributeValue);

fn named(name: &str) -> Attribute {
    (gimli::DW_AT_name, AttributeValue::String(name.into()))
}

fn of_type(entry: UnitEntryId) -> Attribute {
    (gimli::DW_AT_type, AttributeValue::UnitRef(entry))
}

fn number(name: DwAt, value: usize) -> Attribute {
    (name, AttributeValue::Udata(value as u64))
}

fn add<const N: usize>(
    unit: &mut Unit,
    parent: UnitEntryId,
    tag: DwTag,
    attributes: [Attribute; N],
) -> UnitEntryId {
    let entry = unit.add(parent, tag);
    for (name, value) in attributes {
        unit.get_mut(entry).set(name, value);
    }
    entry
}
