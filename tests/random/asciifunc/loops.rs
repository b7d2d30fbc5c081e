//! The loops with which AsciiFunc multiplies, divides and measures, which the optimiser solves.

use super::listing::{Line, command};
use super::program::{Scope, Type};

impl Scope<'_> {
    pub fn counting(self) -> Vec<Line> {
        let numbers = ["from", "to", "stride", "gain", "amount", "side"];
        let mut lines: Vec<_> = numbers.iter().map(|name| command!('$', name, "num")).collect();
        lines.extend([
            command!('=', "gain", 0),
            command!('=', "amount", self.operand(Type::Number)),
        ]);
        lines.extend(if self.choices.one_in(3) { self.measuring() } else { self.approaching() });
        lines.extend(["from", "to", "gain"].map(|name| command!('<', name)));
        lines
    }

    fn approaching(self) -> Vec<Line> {
        let choices = self.choices;
        let sign = choices.pick(&[1, -1]);
        let read = |name: &str, low: i64, high: i64| {
            [command!('>', "num", name), command!('@', name, low, high)]
        };
        let mut lines =
            [read("from", -30, 30), read("to", -30, 30), read("stride", sign, 4 * sign)].concat();
        let stride = choices.pick(&["stride".to_owned(), sign.to_string()]);
        let steps = vec![command!('+', "from", stride), command!('+', "gain", "amount")];
        let compare = if sign > 0 {
            command!('%', "to", "from", "side")
        } else {
            command!('%', "from", "to", "side")
        };
        let narrow = choices.pick(&[command!('@', "side", 0, 1), command!('+', "side", 1)]);
        lines.extend(self.loop_while(vec![compare, narrow], "side", steps));
        lines
    }

    fn measuring(self) -> Vec<Line> {
        let choices = self.choices;
        let (start, text) = (choices.between(-3, 2), choices.pick(&["measured", "word"]));
        let mut lines = vec![
            command!('$', text, "str"),
            command!('$', "piece", "str"),
            command!('>', "str", text),
            command!('=', "from", start),
            command!('=', "to", start + choices.pick(&[1, 1, 1, 2])),
        ];
        let cut = vec![command!(':', "piece", text), command!('@', "piece", "from", "to")];
        let mut steps = vec![
            command!('+', "from", 1),
            command!('+', "to", choices.pick(&[1, 1, 1, 2])),
            command!('+', "gain", "amount"),
        ];
        if choices.one_in(3) {
            steps.push(command!('<', "piece"));
        }
        lines.extend(self.loop_while(cut, "piece", steps));
        lines
    }

    fn loop_while(self, test: Vec<Line>, condition: &str, steps: Vec<Line>) -> Vec<Line> {
        let [top, middle] = [(); 2].map(|()| self.label());
        let mut lines = if self.choices.one_in(3) { Vec::new() } else { vec![self.jump(middle)] };
        lines.push(Line::Label(top));
        lines.extend(steps);
        lines.push(Line::Label(middle));
        lines.extend(test);
        lines.push(self.jump_if(condition, top));
        lines
    }
}
