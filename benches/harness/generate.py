"""Generates large programs of straight code with branches, and works out what they print.

Every value depends on standard input, so that a compiler cannot fold the program away.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

from .programs import ASCIIFUNC, BLANDFRUIT, BRAINFUCK, ETHER, KUBE, Language

START = 7
STDIN = f"{START}\n".encode()


@dataclass(frozen=True)
class Program:
    text: str
    expected: bytes


@dataclass(frozen=True)
class Step:
    """Sets the new variable `target` to `source` + 1.

    With a `branch` (a, b) of earlier variables, it then sets `target` to b unless it equals a.
    """

    target: str
    source: str
    branch: tuple[str, str] | None


def plan(statements: int) -> tuple[list[Step], bytes]:
    """Gives the steps, of which every fourth branches, and the last variable's value as a line."""
    random, steps, values = Random(1), [], [START]
    for index in range(1, statements + 1):
        value, branch = values[-1] + 1, None
        if index % 4 == 0:
            a, b = random.randrange(index), random.randrange(index)
            value, branch = value if value == values[a] else values[b], (f"n{a}", f"n{b}")
        values.append(value)
        steps.append(Step(f"n{index}", f"n{index - 1}", branch))
    return steps, f"{values[-1]}\n".encode()


def ether(statements: int) -> Program:
    steps, expected = plan(statements)
    lines = ['let: n0 = input("")']
    for step in steps:
        lines.append(f"let: {step.target} = add({step.source}, 1)")
        if step.branch:
            a, b = step.branch
            lines.append(f"if(not(isequal({step.target}, {a}))): {{ {step.target} = {b} }}")
    return Program("\n".join([*lines, f"println(n{statements})\n"]), expected)


def asciifunc(statements: int) -> Program:
    steps, expected = plan(statements)
    lines = ["$(order, num) $(n0, num) >(num, n0)"]
    for step in steps:
        lines.append(f"$({step.target}, num) =({step.target}, {step.source}) +({step.target}, 1)")
        if step.branch:
            a, b = step.branch
            lines.append(f"%({step.target}, {a}, order) ?(order, +1, +2) =({step.target}, {b})")
    return Program("\n".join([*lines, f"<(n{statements})\n"]), expected)


def blandfruit(statements: int) -> Program:
    steps, expected = plan(statements)
    lines = ["<vn0."]
    for step in steps:
        name = step.target
        lines.append(f"*^{step.source}.v{name}.#{name}.+{name}.`{name}.")
        if step.branch:
            a, b = step.branch
            body, test_length = f"_{name}.*^{b}.v{name}.", len(f"x{a}.00.00.")
            lines.append(f"*^{name}.x{a}.{test_length + len(body):02}.{test_length:02}.{body}")
    return Program("\n".join([*lines, f'*^n{statements}."\n.>\n']), expected)


def kube(size: int, bits: int = 32) -> Program:
    """About `size` bytes of additions, move loops, branches and scans."""

    def move(distance: int) -> str:
        return ">" * distance + "<" * -distance

    random, output, text = Random(1), bytearray(), bytearray(b"v")
    tape, head = defaultdict(int, {0: STDIN[0]}), 1
    while len(text) < size:
        walk = random.randint(-min(head, 4), 4 if head < 40 else 0)
        head += walk
        reach = random.choice([offset for offset in (-3, -2, -1, 1, 2, 3) if head + offset >= 0])
        kind, amount = random.random(), random.randint(1, 6)
        if kind < 0.4:
            code = "+" * amount
            tape[head] += amount
        elif kind < 0.75:
            code = f"(-{move(reach)}+{move(-reach)})"
            tape[head + reach] += tape.pop(head, 0)
        elif kind < 0.95:
            code = f"(^{move(reach)}{'+' * amount}{move(-reach)}(-))"
            if tape[head]:
                output.append(tape.pop(head) % 256)
                tape[head + reach] += amount
        else:
            code = "(>)"
            while tape[head]:
                head += 1
        for place in (head, head + reach):
            tape[place] %= 1 << bits
        text += f"{move(walk)}{code}\n".encode()
    return Program(text.decode(), bytes(output))


def brainfuck(size: int) -> Program:
    program = kube(size, bits=8)
    return Program(program.text.translate(str.maketrans("()^", "[].")).replace("v", ",>"), program.expected)


GENERATORS: dict[Language, Callable[[int], Program]] = {
    ETHER: ether,
    ASCIIFUNC: asciifunc,
    BLANDFRUIT: blandfruit,
    KUBE: kube,
    BRAINFUCK: brainfuck,
}
