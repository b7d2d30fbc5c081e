// The twin of machine.etr.
const tape = new Uint8Array(1000);
let head = 0, steps = 0, written = "";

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
      case ">": head++; break;
      case "<": head--; break;
      case "+": tape[head] = (tape[head] + 1) % 10; break;
      case "-": tape[head] = (tape[head] + 9) % 10; break;
      case ".": written += tape[head]; break;
      case "[": if (tape[head] === 0) pc = skip(code, pc, 1); break;
      case "]": if (tape[head] !== 0) pc = skip(code, pc, -1); break;
    }
  }
}

const lines = require("fs").readFileSync(0, "utf8").split("\n");
for (let at = 0; Number(lines[at]) > 0; at += 2) {
  for (let times = Number(lines[at]); times > 0; times--) run(lines[at + 1]);
}
console.log(`written ${written}\nsteps ${steps}`);
