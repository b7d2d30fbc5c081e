// The twin of machine.ascf.
const left = [], right = [];
let cell = 0, steps = 0, written = "";

function skip(code, pc, direction) {
  for (let depth = direction; depth !== 0; ) {
    pc += direction;
    if (code[pc] === "[") depth++;
    if (code[pc] === "]") depth--;
  }
  return pc;
}

function run(code) {
  for (let pc = 0; pc < code.length; pc++, steps++) {
    switch (code[pc]) {
      case ">": left.push(cell); cell = right.pop() ?? 0; break;
      case "<": right.push(cell); cell = left.pop() ?? 0; break;
      case "+": cell = cell === 9 ? 0 : cell + 1; break;
      case "-": cell = cell === 0 ? 9 : cell - 1; break;
      case "[": if (cell === 0) pc = skip(code, pc, 1); break;
      case "]": if (cell !== 0) pc = skip(code, pc, -1); break;
      case ".": written += cell; break;
    }
  }
}

const lines = require("fs").readFileSync(0, "utf8").split("\n");
for (let at = 0; Number(lines[at]) > 0; at += 2) {
  for (let times = Number(lines[at]); times > 0; times--) run(lines[at + 1]);
}
console.log(`${written}\n${steps}`);
