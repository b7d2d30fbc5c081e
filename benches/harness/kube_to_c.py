"""Translates kube to C the usual Brainfuck way, as the baseline for kube's speed.

It folds runs of + - > <, literals, clear loops and balanced multiply loops, and leaves the rest to the
C compiler. Registers are 32 bits wide and wrap. The tape is one static array and nothing is checked,
so a program that uses `<` at register 0 or walks off the tape is translated wrongly.
"""

import re

HEAD = r"""#include <stdint.h>
#include <stdio.h>

/* A folded multiply loop adds 0 to its targets when the loop would have been skipped. */
enum { MARGIN = 1 << 16, REGISTERS = 1 << 26 };
static uint32_t tape[MARGIN + REGISTERS];

static inline uint32_t *read_line(uint32_t *p) {
    for (int c; (c = getchar_unlocked()) != EOF && c != '\n'; *p++ = c) {
        if (c == '\r') {
            int next = getchar_unlocked();
            if (next == '\n') break;
            ungetc(next, stdin);
        }
    }
    return p;
}

int main(void) {
uint32_t *p = tape + MARGIN;"""
TOKEN = re.compile(r"\([-+<>]*\)|[-+<>]+|[0-9]+|[()^v]")


def fold(run: str) -> tuple[dict[int, int], int]:
    """The additions by offset, and the net move, of a run of + - > <."""
    additions: dict[int, int] = {}
    offset = 0
    for character in run:
        if character in "+-":
            additions[offset] = additions.get(offset, 0) + (1 if character == "+" else -1)
        else:
            offset += 1 if character == ">" else -1
    return {at: amount for at, amount in additions.items() if amount}, offset


def straight(run: str) -> list[str]:
    additions, move = fold(run)
    lines = [f"p[{at}] += {amount};" for at, amount in additions.items()]
    return lines + [f"p += {move};"] if move else lines


def simple_loop(body: str) -> list[str]:
    additions, move = fold(body)
    if move or additions.get(0) not in (1, -1):
        return ["while (*p) {", *straight(body), "}"]
    sign = -additions.pop(0)
    return [f"p[{at}] += *p * {sign * amount};" for at, amount in additions.items()] + ["*p = 0;"]


def translate(source: str) -> str:
    # Comments go, but one that parts two literals must go on parting them.
    source = re.sub(r"(?<![0-9]) | (?![0-9])", "", re.sub(r"[^-+<>()^v0-9]+", " ", source))
    lines, depth = [HEAD], 0
    for token in TOKEN.findall(source):
        if token == "(":
            depth += 1
            lines.append("while (*p) {")
        elif token == ")":
            if depth:
                depth -= 1
                lines.append("}")
        elif token == "^":
            lines.append("putchar_unlocked(*p);")
        elif token == "v":
            lines.append("p = read_line(p);")
        elif token[0] == "(":
            lines += simple_loop(token[1:-1])
        elif token.isdigit():
            if int(token) >= 2**31:
                raise ValueError(f"the literal {token} is too large")
            lines.append(f"*p = {int(token)};")
        else:
            lines += straight(token)
    if depth:
        raise ValueError("a ( is never closed")
    return "\n".join([*lines, "return 0;", "}"])
