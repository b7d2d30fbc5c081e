//! The kinds of warning. Their names are released, and `docs/warnings.md` has an example of each.

macro_rules! lints {
    ($($variant:ident = $name:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Lint {
            $($variant,)*
        }

        impl Lint {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }
        }
    };
}

lints! {
    AppendedValue = "appended-value",
    CertainFailure = "certain-failure",
    CommandInComment = "command-in-comment",
    ConstantArgument = "constant-argument",
    CounterAssignment = "counter-assignment",
    CutText = "cut-text",
    EagerOperand = "eager-operand",
    Encoding = "encoding",
    EndlessLoop = "endless-loop",
    EndlessRecursion = "endless-recursion",
    Escape = "escape",
    ExtraArgument = "extra-argument",
    ForeignSyntax = "foreign-syntax",
    IgnoredCommand = "ignored-command",
    ImpossibleComparison = "impossible-comparison",
    MissingArgument = "missing-argument",
    MissingReturn = "missing-return",
    MisspeltName = "misspelt-name",
    NoEffect = "no-effect",
    NoOutput = "no-output",
    NoResult = "no-result",
    OutputName = "output-name",
    OverwrittenVariable = "overwritten-variable",
    Placeholder = "placeholder",
    RepeatedOutput = "repeated-output",
    RoundedDivision = "rounded-division",
    StrayJump = "stray-jump",
    SwappedArguments = "swapped-arguments",
    UnknownName = "unknown-name",
    UnknownSetting = "unknown-setting",
    UnknownType = "unknown-type",
    Unpaired = "unpaired",
    UnreachableCode = "unreachable-code",
    UnsetVariable = "unset-variable",
    UnusedResult = "unused-result",
    UnusedValue = "unused-value",
    WrongCharacter = "wrong-character",
    WrongType = "wrong-type",
}
