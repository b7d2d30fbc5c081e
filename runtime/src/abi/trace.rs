//! What a program knows of its own source, for run-time errors and for a debugger.
//!
//! The tables follow the `ProgramHeader`, and are empty unless they are needed. A *position* is an
//! offset among all the source files, or, from [`FIRST_INLINED`] on, an index of an [`Inlined`].

use core::marker::PhantomData;

pub const FIRST_INLINED: u32 = 1 << 30;

/// An array, by its offset from the header.
#[repr(C)]
pub struct Table<T> {
    pub offset: u32,
    pub length: u32,
    element: PhantomData<T>,
}

/// UTF-8.
pub type Text = Table<u8>;

#[repr(C)]
pub struct File {
    pub name: Text,
    pub text: Text,
    pub first_position: u32,
}

#[repr(C)]
pub struct Procedure {
    pub address: usize,
    pub size: usize,
    pub name: Text,
    /// In the order of their offsets.
    pub returns: Table<Return>,
}

/// A call as the source has it. One that only the compiler made has no name.
#[repr(C)]
pub struct Call {
    pub position: u32,
    pub callee: Text,
}

/// The place in a procedure to which a call returns.
#[repr(C)]
pub struct Return {
    pub offset: u32,
    pub call: Call,
}

/// A place in a copy of a function's body, and the call that the copy stands for.
#[repr(C)]
pub struct Inlined {
    pub position: u32,
    pub call: Call,
}

/// A variable as a debugger sees it.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Watch {
    /// A [`Shown`], or 0 while it has no value.
    pub form: u64,
    /// The integer, the double or the Boolean, or else the address of the characters in UTF-8.
    pub payload: u64,
    pub length: u64,
    /// How deep the call is that declared it.
    pub depth: u64,
}

#[derive(Clone, Copy)]
pub enum Shown {
    Integer = 1,
    Number,
    Boolean,
    Text,
    /// A big integer, in decimal.
    Digits,
}
