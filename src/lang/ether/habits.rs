//! What people write out of habit from other languages, and what Ether wants instead.

/// A built-in that goes by another name elsewhere.
pub fn builtin_for(name: &str) -> Option<&'static str> {
    Some(match name.to_ascii_lowercase().replace('_', "").as_str() {
        "sleepms" | "sleepmillis" | "delay" => "msleep",
        "plus" | "sum" => "add",
        "sub" | "subtract" | "minus" => "subtr",
        "mul" | "mult" | "multiply" | "times" => "multi",
        "div" | "divide" => "divi",
        "modulo" | "rem" | "remainder" => "mod",
        "power" => "pow",
        "length" | "size" | "strlen" => "len",
        "concat" | "append" => "join",
        "substr" | "substring" => "slice",
        "charat" | "getchar" => "gtchar",
        "setchar" | "replacechar" => "rpchar",
        "remove" => "remove.substring",
        "str" | "tostring" => "string",
        "int" | "parseint" => "integer",
        "bool" => "boolean",
        "typeof" => "type",
        "eq" | "equal" | "equals" => "isequal",
        "gt" | "greater" => "isgreater",
        "lt" | "less" | "isless" => "islesser",
        "rand" | "random" | "random.randint" => "randint",
        "math.sqrt" => "sqrt",
        "math.pow" => "pow",
        "printf" | "puts" | "echo" | "console.log" => "println",
        "read" | "readline" | "prompt" => "input",
        "time.sleep" => "sleep",
        "quit" | "sys.exit" => "exit",
        "raise" => "throw",
        _ => return None,
    })
}

/// What is wrong with a word that starts a statement in other languages, and what to do.
pub fn advice_on_word(word: &str) -> Option<(String, &'static str)> {
    let (is_ethers, advice) = match word.to_ascii_lowercase().as_str() {
        "else" | "elif" | "elseif" | "elsif" => {
            (false, "follow with a second test, as in `if(not(condition)): { ... }`")
        }
        "switch" | "match" | "case" => (false, "test each case with `if(isequal(a, b)): { ... }`"),
        "for" | "foreach" | "repeat" => (false, "count from 0 with `fornumb(10, \"i\"): { ... }`"),
        "loop" | "do" | "until" => {
            (false, "loop with `while(True): { ... }`, and leave with `break`")
        }
        "def" | "fn" | "func" | "function" => {
            (false, "define a function as in `define twice args(\"n\") -> int: { ... }`")
        }
        "var" | "const" => (false, "declare a variable as in `let: name = value`"),
        "continue" => (false, "put the rest of the loop's body in an `if`"),
        "pass" => (false, "remove it: a block may be empty"),
        "global" | "nonlocal" => (false, "remove it: every variable is global"),
        "end" | "endif" | "fi" | "done" | "then" => (false, "a block stands between `{` and `}`"),
        "try" | "catch" | "except" => {
            (false, "an error ends the program, so test first, as with `type(x)`")
        }
        "import" | "include" | "use" | "from" => (false, "remove it: a program is a single file"),
        "let" => (true, "declare a variable as in `let: name = value`"),
        "if" => (true, "write `if(condition): { ... }`"),
        "while" => (true, "write `while(condition): { ... }`"),
        "fornumb" => (true, "write `fornumb(count): { ... }`, or `fornumb(count, \"i\"): { ... }`"),
        _ => return None,
    };
    let message = if is_ethers {
        format!("this `{word}` is incomplete")
    } else {
        format!("Ether has no `{word}`")
    };
    Some((message, advice))
}

/// Advice on a function that other languages have and Ether lacks.
pub fn advice_on_function(name: &str) -> Option<&'static str> {
    Some(match name.to_ascii_lowercase().as_str() {
        "range" => "`fornumb(count, \"i\")` counts from 0 by itself",
        "float" | "round" | "floor" | "math.floor" => {
            "Ether's numbers are whole, and `divi` rounds down"
        }
        "abs" | "min" | "max" => "it is not built in: `define` it, with `islesser` and `if`",
        "upper" | "lower" | "ord" | "chr" | "find" | "split" | "strip" | "replace" | "contains" => {
            "it is not built in: `define` it, going through the text with `fornumb` and `gtchar`"
        }
        "notequal" | "isnotequal" | "neq" => "write `not(isequal(a, b))`",
        "isgreaterorequal" | "isgreaterequal" | "gte" => "write `not(islesser(a, b))`",
        "islesserorequal" | "islesserequal" | "lte" => "write `not(isgreater(a, b))`",
        _ => return None,
    })
}

/// Advice on a symbol that stands where none belongs.
pub fn advice_on_symbol(symbol: &str) -> Option<String> {
    let function = match symbol {
        "+" => "add(a, b)` for numbers or `join(a, b)",
        "-" => "subtr(a, b)",
        "*" => "multi(a, b)",
        "/" | "//" => "divi(a, b)",
        "%" => "mod(a, b)",
        "^" | "**" => "pow(a, b)",
        "==" | "===" => "isequal(a, b)",
        "!=" | "!==" => "not(isequal(a, b))",
        "<" => "islesser(a, b)",
        ">" => "isgreater(a, b)",
        "<=" => "not(isgreater(a, b))",
        ">=" => "not(islesser(a, b))",
        "&&" | "&" => "and(a, b)",
        "||" | "|" => "or(a, b)",
        "!" => "not(a)",
        "++" | "--" => {
            return Some(format!("`name{symbol}` is a statement of its own, and has no value"));
        }
        _ => return None,
    };
    Some(format!("Ether has no operators: write `{function}`"))
}
