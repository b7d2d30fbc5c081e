//! What a function's code can refer to.
//!
//! Functions are compiled on several threads, without the object module at hand. So their IR names
//! things in this module's own terms, which the relocations carry back.

use cranelift_codegen::ir::UserExternalName;
use cranelift_entity::entity_impl;
use esoc_runtime::abi::Routine;

/// A function of the program. Its parameters and its result are 64-bit words.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Procedure(u32);
entity_impl!(Procedure, "procedure");

/// A stretch of static memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Area {
    /// The program's global variables and constants.
    Data,
    /// Arguments and the result of a seldom-made call.
    Scratch,
    /// The runtime's `InputWindow`.
    Input,
    /// The runtime's `OutputBuffer`.
    Output,
    /// The runtime's `tables::Numerals`.
    Numerals,
    /// The runtime's `tables::MASKS`.
    Masks,
    /// Where a program that holds its source leaves its frame pointer for an error message.
    Frame,
}

const AREAS: [Area; 7] = [
    Area::Data,
    Area::Scratch,
    Area::Input,
    Area::Output,
    Area::Numerals,
    Area::Masks,
    Area::Frame,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Procedure(Procedure),
    Routine(Routine),
    /// A wrapper round the routine that leaves every register as it was.
    Preserving(Routine),
    /// The runtime's quicker one, which leaves only the integer registers.
    PreservingIntegers(Routine),
    Area(Area),
}

impl Symbol {
    pub fn encode(self) -> UserExternalName {
        match self {
            Self::Procedure(procedure) => UserExternalName::new(0, procedure.0),
            Self::Routine(routine) => UserExternalName::new(1, routine as u32),
            Self::Preserving(routine) => UserExternalName::new(2, routine as u32),
            Self::PreservingIntegers(routine) => UserExternalName::new(3, routine as u32),
            Self::Area(area) => UserExternalName::new(4, area as u32),
        }
    }

    pub fn decode(namespace: u32, index: u32) -> Self {
        match namespace {
            0 => Self::Procedure(Procedure(index)),
            1 => Self::Routine(Routine::ALL[index as usize]),
            2 => Self::Preserving(Routine::ALL[index as usize]),
            3 => Self::PreservingIntegers(Routine::ALL[index as usize]),
            _ => Self::Area(AREAS[index as usize]),
        }
    }
}
