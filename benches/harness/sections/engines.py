"""`esoc run` beside the fastest Brainfuck engines, on well-known programs. Every time includes compiling."""

import subprocess
from pathlib import Path

from .. import brainfuck, summary
from ..context import Context, Result
from ..measure import Command, Contestant
from ..programs import BRAINFUCK, KUBE, Language
from ..report import duration, ratio

LONG_RUNS = ("SelfInt", "Mandelbrot", "Mandelbrot-tiny", "Factor", "Collatz", "Counter", "Zozotez", "Prime")
# Compiling these takes longer than running them.
LARGE = ("LostKng", "awib-0.4")
# esoc was not tuned on these, and they have no target.
OTHERS = ("Hanoi", "Long", "Life", "Golden", "Bench", "oobrain", "PIdigits", "Euler5")
PROGRAMS = LONG_RUNS + LARGE + OTHERS
# The others are right with cells of 8 bits.
WIDTHS = {"Zozotez": 16, "Prime": 16, "PIdigits": 16, "Euler5": 32}
MEAN_LIMIT = 0.85
WORST_LIMIT = 1.05
LARGE_LIMIT = 2
ENGINES = ("Tritium", "hpbf")


def run(context: Context) -> None:
    report, outside = context.report, context.outside
    if not outside.brainfuck or not (outside.tritium or outside.hpbf):
        report.note("Skipped the Brainfuck engines: they need --brainfuck, and --tritium or --hpbf.")
        return
    for language in (BRAINFUCK, KUBE):
        results = []
        for name in filter(lambda name: context.wants(language, name), PROGRAMS):
            source = outside.brainfuck / f"{name}.b"
            if not source.exists():
                report.note(f"Skipped {name}: the folder lacks {name}.b.")
            # These two need cells that wrap at 8 bits.
            elif language == BRAINFUCK or name not in ("Bench", "oobrain"):
                with report.attempt(f"{name} in {language.title}"):
                    results.append(race(context, source, language))
        tell(context, language, results)


def tell(context: Context, language: Language, results: list[Result]) -> None:
    ratios = {each.name: max(each.time_ratio(engine) or 0 for engine in ENGINES) for each in results}
    rows = [
        [each.name, *(duration(each.costs.get(who)) for who in ("esoc", *ENGINES)), ratio(ratios[each.name])]
        for each in results
    ]
    header = ["program", "esoc", *ENGINES, "esoc / the better"]
    context.report.table(f"{language.title} beside the engines", header, rows)
    what = f"{language.title} / the better engine"
    if long_runs := {name: value for name, value in ratios.items() if name in LONG_RUNS}:
        context.report.targets.append(summary.mean(what, long_runs, MEAN_LIMIT))
        context.report.targets.append(summary.worst(what, long_runs, WORST_LIMIT))
    if large := {name: value for name, value in ratios.items() if name in LARGE}:
        context.report.targets.append(summary.worst(f"{what} on large programs", large, LARGE_LIMIT))


def race(context: Context, source: Path, language: Language) -> Result:
    workshop, outside = context.workshop, context.outside
    bits = 32 if language == KUBE else WIDTHS.get(source.stem, 8)
    data = brainfuck.input_of(source)
    stdin = workshop.write("stdin", data)
    engines: dict[str, Command] = {}
    if outside.tritium:
        engines["Tritium"] = [outside.tritium, f"-b{bits}", source]
    if outside.hpbf:
        engines["hpbf"] = [outside.hpbf, f"-i{bits}", "--base-jit", "--static", "-f", source]
    if source.with_suffix(".out").exists():
        expected = source.with_suffix(".out").read_bytes()
    else:
        expected = subprocess.run(next(iter(engines.values())), input=data, capture_output=True, check=False).stdout

    if language == KUBE:
        program = workshop.write(source.stem + KUBE.extension, brainfuck.translate(source.read_bytes()))
        translated = workshop.write("kube-stdin", brainfuck.translate_input(data))
        esoc = Contestant([workshop.compiler, "run", program], expected, translated)
    else:
        esoc = Contestant([workshop.compiler, "run", f"--cell-bits={bits}", source], expected, stdin)
    contestants = {"esoc": esoc} | {who: Contestant(command, expected, stdin) for who, command in engines.items()}
    return Result(source.stem, workshop.meter.race(contestants, context.rounds))
