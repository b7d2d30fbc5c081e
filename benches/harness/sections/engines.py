"""kube beside the fastest Brainfuck engines, on well-known Brainfuck programs."""

from pathlib import Path

from .. import brainfuck, summary
from ..context import Context, Result
from ..measure import Contestant
from ..programs import KUBE
from ..report import duration, ratio
from .speed import KUBE_LIMIT, WORST_LIMIT

PROGRAMS = ("Mandelbrot", "SelfInt", "PIdigits", "Collatz", "Counter", "Euler5")
PEERS = {"C": ("kube-to-c", KUBE_LIMIT), "Tritium": ("Tritium", 1.0), "hpbf": ("hpbf", 1.0)}


def run(context: Context) -> None:
    report, outside = context.report, context.outside
    names = [name for name in PROGRAMS if context.wants(KUBE, name)]
    if not names:
        return
    if not outside.brainfuck:
        report.note("Skipped the Brainfuck programs: no --brainfuck.")
        return
    for engine, path in (("Tritium", outside.tritium), ("hpbf", outside.hpbf)):
        if not path:
            report.note(f"Skipped {engine}: no --{engine.lower()}.")

    results = []
    for name in names:
        source = outside.brainfuck / f"{name}.b"
        if not (source.exists() and source.with_suffix(".out").exists()):
            report.note(f"Skipped {name}: the folder lacks {name}.b or {name}.out.")
            continue
        with report.attempt(name):
            results.append(race(context, source))
    context.timed["kube, from Brainfuck"] = results

    rows = [
        [result.name]
        + [duration(result.costs.get(who)) for who in ("esoc", *PEERS)]
        + [ratio(result.time_ratio(peer)) for peer in PEERS]
        for result in results
    ]
    titles = [title for title, _ in PEERS.values()]
    report.table("Brainfuck programs", ["program", "esoc", *titles, *(f"esoc / {title}" for title in titles)], rows)
    for peer, (title, limit) in PEERS.items():
        if ratios := {each.name: value for each in results if (value := each.time_ratio(peer))}:
            what = f"kube / {title} on Brainfuck programs"
            report.targets += [summary.mean(what, ratios, limit), summary.worst(what, ratios, WORST_LIMIT)]


def race(context: Context, source: Path) -> Result:
    workshop, outside = context.workshop, context.outside
    given, expected = source.with_suffix(".in"), source.with_suffix(".out").read_bytes()
    data = given.read_bytes() if given.exists() else b""
    stdin, kube_stdin = workshop.write("stdin", data), workshop.write("kube-stdin", brainfuck.translate_input(data))
    program = workshop.write(source.stem + KUBE.extension, brainfuck.translate(source.read_bytes()))
    contestants = {
        "esoc": Contestant([workshop.esoc(program)], expected, kube_stdin),
        "C": Contestant([workshop.kube_baseline(program)], expected, kube_stdin),
    }
    if outside.tritium:
        contestants["Tritium"] = Contestant([outside.tritium, "-b32", source], expected, stdin)
    if outside.hpbf:
        command = [str(outside.hpbf), "-i32", "--base-jit", "--static", "-f", str(source)]
        contestants["hpbf"] = Contestant(command, expected, stdin)
    return Result(source.stem, workshop.meter.race(contestants, context.rounds))
