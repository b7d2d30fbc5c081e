"""Hello world beside C's: the time to build it, and the time to start it."""

from collections.abc import Callable
from pathlib import Path

from ..context import Context
from ..measure import Contestant
from ..report import Target, duration, ratio

GREETING = b"Hello, World!\n"
HELLO_C = '#include <stdio.h>\nint main(void) { puts("Hello, World!"); }\n'
# A start takes under a millisecond, so it needs and can afford many more tries than anything else.
STARTS_PER_ROUND = 40


def build(context: Context) -> None:
    workshop = context.workshop

    def contestant(source: Path) -> Contestant:
        command = workshop.gcc_command if source.suffix == ".c" else workshop.esoc_command
        return Contestant(command(source, workshop.folder / "hello"), b"")

    compare(context, "Building hello world", contestant, context.rounds, 1 / 5)


def startup(context: Context) -> None:
    def contestant(source: Path) -> Contestant:
        compiler = context.workshop.gcc if source.suffix == ".c" else context.workshop.esoc
        return Contestant([compiler(source)], GREETING)

    compare(context, "Starting hello world", contestant, context.rounds * STARTS_PER_ROUND, 1)


def compare(context: Context, title: str, contestant: Callable[[Path], Contestant], rounds: int, limit: float) -> None:
    sources = {language.title: language.hello for language in context.languages()}
    if not sources:
        return
    with context.report.attempt(title):
        everyone = {**sources, "C": context.workshop.write("hello.c", HELLO_C)}
        costs = context.workshop.meter.race({who: contestant(source) for who, source in everyone.items()}, rounds)
        ratios = {who: cost.seconds / costs["C"].seconds for who, cost in costs.items()}
        rows = [[who, duration(costs[who]), ratio(ratios[who])] for who in costs]
        context.report.table(title, ["language", "time", "/ C"], rows)
        worst = max(sources, key=ratios.__getitem__)
        context.report.targets.append(Target(f"{title} / C, worst ({worst})", ratios[worst], limit))
