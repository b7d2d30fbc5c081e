"""Run time beside each language's original interpreter, on the small inputs."""

import json
import sys
from pathlib import Path

from ..context import Context
from ..measure import Contestant, Failure
from ..programs import ASCIIFUNC, ETHER, KUBE, LANGUAGES, Benchmark
from ..report import duration, ratio
from ..workshop import Workshop

# The originals are slow, and the ratios so large that noise does not matter.
MOST_ROUNDS = 3


def run(context: Context) -> None:
    report, rows = context.report, []
    for language in LANGUAGES:
        chosen, checkout = context.benchmarks(language), context.outside.originals.get(language)
        if not chosen:
            continue
        if language == KUBE:
            report.note("Skipped kube's original: it cannot nest loops.")
        elif not checkout:
            report.note(f"Skipped {language.title}'s original: no --original-{language.folder}.")
        else:
            for benchmark in chosen:
                with report.attempt(benchmark.name):
                    rows += race(context, benchmark, checkout)
    report.table(
        "Original interpreters, on the small inputs", ["benchmark", "original", "esoc", "original / esoc"], rows
    )


def race(context: Context, benchmark: Benchmark, checkout: Path) -> list[list[str]]:
    """Gives the benchmark's row, or none if the original cannot run it."""
    workshop, rounds = context.workshop, min(context.rounds, MOST_ROUNDS)
    stdin, expected = workshop.write("stdin", benchmark.stdin(small=True)), benchmark.expected(small=True)
    compiled = Contestant([workshop.esoc(benchmark.source)], expected, stdin)
    ours = workshop.meter.race({"esoc": compiled}, context.rounds)["esoc"]
    try:
        (theirs,) = workshop.meter.race(
            {"the original": original(workshop, benchmark, checkout, stdin)}, rounds
        ).values()
    except Failure as failure:
        context.report.note(f"Skipped {benchmark.name}: {failure}.")
        return []
    return [[benchmark.name, duration(theirs), duration(ours), ratio(theirs.seconds / ours.seconds)]]


def original(workshop: Workshop, benchmark: Benchmark, checkout: Path, stdin: Path) -> Contestant:
    source, expected = benchmark.source, benchmark.output(small=True)
    if benchmark.language == ETHER:
        # It takes the program's name from config.json in its working directory, where esoc must not find it.
        folder = workshop.folder / "py-ether"
        folder.mkdir(exist_ok=True)
        config = {"Debug": 0, "File_picker": 0, "Default_file": str(source), "Announce_comments": 0, "Error_length": 10}
        (folder / "config.json").write_text(json.dumps(config))
        expected = b"---Running program---\n" + expected + b"---Exited program naturally---\n"
        # The option lets Python print integers of any length.
        command = [sys.executable, "-X", "int_max_str_digits=0", str(checkout / "Interpreter.py")]
        return Contestant(command, expected, stdin, folder)
    if benchmark.language == ASCIIFUNC:
        return Contestant(["node", checkout / "interpreters/nodejs/index.js", "--file", source], expected, stdin)
    return Contestant([sys.executable, checkout / "blandfruit", source], expected, stdin)
