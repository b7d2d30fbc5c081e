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
        lines.extend(match self.choices.below(5) {
            0 | 1 => self.approaching(),
            2 => self.multiplying(),
            3 => self.measuring(),
            _ => self.reading_cells(),
        });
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

    fn multiplying(self) -> Vec<Line> {
        let sign = self.choices.pick(&[1, -1]);
        let mut lines = vec![command!('>', "num", "from"), command!('@', "from", sign, 30 * sign)];
        // A fraction or NaN would never come to 0.
        let whole = vec![command!('+', "side", sign), command!('+', "to", sign)];
        lines.extend([command!('=', "to", 0), command!('=', "side", 0)]);
        let is_short = if sign > 0 {
            command!('%', "from", "to", "stride")
        } else {
            command!('%', "to", "from", "stride")
        };
        lines.extend(self.loop_while(
            vec![is_short, command!('@', "stride", 0, 1)],
            "stride",
            whole,
        ));
        lines.push(command!('+', "side", sign));
        let steps = vec![command!('+', "gain", "amount"), command!('+', "side", -sign)];
        lines.extend(self.loop_while(Vec::new(), "side", steps));
        lines
    }

    fn reading_cells(self) -> Vec<Line> {
        let choices = self.choices;
        let table: String =
            (0..12).map(|_| choices.pick(&[' ', '0', '1', '7', '9', '9', '-', ':'])).collect();
        let mut lines = vec![command!('$', "piece", "str"), command!('=', "from", 12)];
        let steps = vec![
            command!('+', "from", -1),
            command!('=', "to", "from"),
            command!('+', "to", choices.between(2, 7)),
            command!(':', "piece", format!("\"{table}\"")),
            command!('@', "piece", "from", "to"),
            command!('1', "piece", "gain"),
            command!('<', "gain"),
        ];
        lines.extend(self.loop_while(Vec::new(), "from", steps));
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
