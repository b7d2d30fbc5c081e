//! The vocabulary of the routine table.

use super::Kinds;

/// How one 64-bit argument is handed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    /// A value whose reference the routine takes over.
    Given,
    /// A value that the caller keeps, or a word that is no reference.
    Lent,
    /// The source position of the call, for errors. Always the last parameter.
    Site,
}

pub(crate) trait Argument {
    const PASSING: Passing = Passing::Lent;
    const IS_NUMBER: bool = false;
}

impl Argument for i64 {}
impl Argument for usize {}
impl<T> Argument for *mut T {}

/// A line and a column in the program's main file. In a program that holds its source it is
/// *traced*: the line is 0, and the column is a position, as `trace` describes those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Site(pub u64);

impl Site {
    const COLUMN_BITS: u32 = 32;

    pub fn new(line: u32, column: u32) -> Self {
        Self(u64::from(line) << Self::COLUMN_BITS | u64::from(column))
    }

    pub fn traced(position: u32) -> Self {
        Self::new(0, position)
    }

    pub fn line(self) -> u32 {
        (self.0 >> Self::COLUMN_BITS) as u32
    }

    pub fn column(self) -> u32 {
        self.0 as u32
    }
}

impl Argument for Site {
    const PASSING: Passing = Passing::Site;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// A call whose result is unused can be left out. It fails only by making too large a value.
    Pure,
    /// The call may fail, or be seen from outside.
    Acts,
    /// The call ends the program.
    Ends,
}

#[derive(Clone, Copy, Debug)]
pub struct Signature {
    pub symbol: &'static str,
    pub parameters: &'static [Passing],
    /// For each parameter, whether it is a number, and so no value.
    pub takes_number: &'static [bool],
    pub has_result: bool,
    /// The forms of the result; none if it is an address or a machine integer.
    pub result: Kinds,
    pub effect: Effect,
}

/// Declares each routine once. From a row come the `Routine` variant, its `Signature` and the
/// exported function, which calls the implementation, so a mismatch does not compile.
macro_rules! routines {
    ($(
        $effect:ident $variant:ident = $module:ident::$name:ident($($parameter:ident: $type:ty),*)
            $(-> $result:ty $([$kinds:ident])?)?;
    )*) => {
        /// A function of the runtime that compiled code can call.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
        pub enum Routine {
            $($variant,)*
        }

        impl Routine {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn signature(self) -> &'static Signature {
                const SIGNATURES: &[Signature] = &[$(Signature {
                    symbol: concat!("esoc_", stringify!($module), "_", stringify!($name)),
                    parameters: &[$(<$type as Argument>::PASSING),*],
                    takes_number: &[$(<$type as Argument>::IS_NUMBER),*],
                    has_result: false $(|| size_of::<$result>() == 8)?,
                    result: Kinds::NONE $($(.or(Kinds::$kinds))?)?,
                    effect: Effect::$effect,
                },)*];
                &SIGNATURES[self as usize]
            }
        }

        $(#[cfg(standalone)] const _: () = {
            assert!(<[&str]>::len(&[$(stringify!($parameter)),*]) <= size_of::<super::layout::Scratch>() / 8);
            #[unsafe(export_name = concat!("esoc_", stringify!($module), "_", stringify!($name)))]
            extern "C" fn exported($($parameter: $type),*) $(-> $result)? {
                crate::routines::$module::$name($($parameter),*)
            }
            crate::sys::preserving_wrapper!(
                concat!("esoc_", stringify!($module), "_", stringify!($name), "_preserving"),
                exported
            );
        };)*
    };
}
pub(super) use routines;
