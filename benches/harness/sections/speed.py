"""Run time beside the C and JavaScript twins."""

import shutil

from .. import summary
from ..context import Context, Result
from ..measure import Command, Contestant
from ..programs import KUBE, LANGUAGES, Benchmark, Language
from ..report import Target, duration, ratio

MEAN_LIMIT = 1.2
WORST_LIMIT = 2.5
KUBE_LIMIT = 1.1
CONTESTANTS = ("esoc", "C", "Node.js")


def run(context: Context) -> None:
    node = shutil.which("node")
    if not node:
        context.report.note("Skipped Node.js: node is not installed.")
    rows = []
    for language in LANGUAGES:
        results = []
        for benchmark in context.benchmarks(language):
            with context.report.attempt(benchmark.name):
                results.append(race(context, benchmark, node))
        context.timed[language.title] = results
        context.report.targets += targets(language, results)
        rows += [
            [f"{language.folder}/{result.name}"]
            + [duration(result.costs.get(who)) for who in CONTESTANTS]
            + [ratio(result.time_ratio(peer)) for peer in CONTESTANTS[1:]]
            for result in results
        ]
    context.report.table("Run time", ["benchmark", *CONTESTANTS, "esoc / C", "esoc / Node.js"], rows)


def race(context: Context, benchmark: Benchmark, node: str | None) -> Result:
    workshop = context.workshop
    commands: dict[str, Command] = {"esoc": [workshop.esoc(benchmark.source)]}
    if twin := workshop.c_twin(benchmark):
        commands["C"] = [twin]
    if node and (script := benchmark.twin(".js")):
        commands["Node.js"] = [node, script]

    def contestants(small: bool) -> dict[str, Contestant]:
        stdin = workshop.write("stdin", benchmark.stdin(small))
        return {who: Contestant(command, benchmark.expected(small), stdin) for who, command in commands.items()}

    # The small input is only checked.
    workshop.meter.race(contestants(small=True), 1)
    return Result(benchmark.source.stem, workshop.meter.race(contestants(small=False), context.rounds))


def targets(language: Language, results: list[Result]) -> list[Target]:
    c, node = ({each.name: value for each in results if (value := each.time_ratio(peer))} for peer in CONTESTANTS[1:])
    found = []
    if c:
        is_kube = language == KUBE
        what = f"{language.title} / {'kube-to-c' if is_kube else 'C'}"
        found.append(summary.mean(what, c, KUBE_LIMIT if is_kube else MEAN_LIMIT))
        found.append(summary.worst(what, c, WORST_LIMIT))
    if node:
        found.append(summary.worst(f"{language.title} / Node.js", node, 1, strict=True))
    return found
