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
        "printf" | "puts" | "echo" | "console.log" => "println",
        "read" | "readline" | "prompt" => "input",
        "time.sleep" => "sleep",
        "quit" | "sys.exit" => "exit",
        "raise" => "throw",
        _ => return None,
    })
}

/// Advice on a word that starts a statement in other languages.
pub fn advice_on_word(word: &str) -> Option<&'static str> {
    Some(match word.to_ascii_lowercase().as_str() {
        "else" | "elif" | "elseif" | "elsif" => {
            "Ether has no `else`: follow with a second test, as in `if(not(condition)): { ... }`"
        }
        "for" | "foreach" | "repeat" => "count with `fornumb(10, \"i\"): { ... }`",
        "loop" | "do" => "loop with `while(True): { ... }`",
        "def" | "fn" | "func" | "function" => {
            "define a function as in `define twice args(\"n\") -> int: { ... }`"
        }
        "let" | "var" | "const" | "int" | "str" | "string" | "bool" => {
            "declare a variable as in `let: name = value`"
        }
        "continue" => "Ether has no `continue`: put the rest of the loop's body in an `if`",
        "if" | "while" | "fornumb" => {
            "put the argument in brackets and a block after it, as in `if(ready): { ... }`"
        }
        "print" | "println" => "put the value in brackets, as in `println(\"hello\")`",
        "import" | "include" | "use" => "an Ether program is a single file",
        _ => return None,
    })
}

/// Advice on a symbol that stands where none belongs.
pub fn advice_on_symbol(symbol: &str) -> Option<String> {
    let function = match symbol {
        "//" => "divi(a, b)",
        _ if symbol.starts_with("//") || symbol.starts_with("/*") => {
            return Some("a comment starts with `#`".to_owned());
        }
        "+" => "add(a, b)` for numbers or `join(a, b)",
        "-" => "subtr(a, b)",
        "*" => "multi(a, b)",
        "/" => "divi(a, b)",
        "%" => "mod(a, b)",
        "^" | "**" => "pow(a, b)",
        "==" => "isequal(a, b)",
        "!=" => "not(isequal(a, b))",
        "<" => "islesser(a, b)",
        ">" => "isgreater(a, b)",
        "<=" => "not(isgreater(a, b))",
        ">=" => "not(islesser(a, b))",
        "&&" | "&" => "and(a, b)",
        "||" | "|" => "or(a, b)",
        "!" => "not(a)",
        "+=" => "a = add(a, b)",
        "-=" => "a = subtr(a, b)",
        "*=" => "a = multi(a, b)",
        "/=" => "a = divi(a, b)",
        "[" => {
            return Some(
                "Ether has no lists; take a string's character with `gtchar(text, index)`"
                    .to_owned(),
            );
        }
        "++" | "--" => {
            return Some(format!("`name{symbol}` is a statement of its own, and has no value"));
        }
        _ if symbol.starts_with('-') => "subtr(a, b)",
        _ => return None,
    };
    Some(format!("Ether has no operators: write `{function}`"))
}
