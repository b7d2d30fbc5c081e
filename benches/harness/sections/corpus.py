"""Whether each Brainfuck program in a folder gives the output that stands beside it, at some width."""

import subprocess
from pathlib import Path

from .. import brainfuck
from ..context import Context
from ..measure import Failure
from ..programs import BRAINFUCK

WIDTHS = (8, 16, 32)
SECONDS = 30


def run(context: Context) -> None:
    if not context.outside.brainfuck:
        context.report.note("Skipped the Brainfuck programs: no --brainfuck.")
        return
    rows = []
    for source in sorted(context.outside.brainfuck.glob("*.b")):
        if source.with_suffix(".out").exists() and context.wants(BRAINFUCK, source.stem):
            with context.report.attempt(source.name):
                rows.append([source.name, str(narrowest_width(context, source))])
    context.report.table("Brainfuck programs that give their output", ["program", "bits"], rows)


def narrowest_width(context: Context, source: Path) -> int:
    expected, outcomes = source.with_suffix(".out").read_bytes(), []
    for bits in WIDTHS:
        command = [str(context.workshop.compiler), "run", f"--cell-bits={bits}", str(source)]
        try:
            done = subprocess.run(
                command, input=brainfuck.input_of(source), capture_output=True, timeout=SECONDS, check=False
            )
        except subprocess.TimeoutExpired:
            outcomes.append(f"no end in {SECONDS} s at {bits} bits")
            continue
        if done.stdout == expected and not done.returncode:
            return bits
        outcomes.append(f"{f'status {done.returncode}' if done.returncode else 'other output'} at {bits} bits")
    raise Failure(", ".join(outcomes))
