"""Run time of an idiom at ten times the size, which shows whether it is linear."""

from pathlib import Path

from ..context import Context
from ..measure import Contestant, Cost
from ..programs import sources_in
from ..report import Target, duration, ratio

CHECKED_SIZE = 1000
SIZES = (200_000, 2_000_000)
LIMIT = 15
# A shorter run is mostly start-up, so it counts as this long.
SHORTEST_SECONDS = 0.005
# A quadratic idiom would take minutes at the larger size, so it is measured at a tenth of both.
SLOW_SECONDS = 0.5


def run(context: Context) -> None:
    rows = []
    for source in sources_in("growth", context.languages()):
        with context.report.attempt(f"growth/{source.name}"):
            executable = context.workshop.esoc(source)
            expected = Path(f"{source}.out").read_bytes()
            context.workshop.meter.run("esoc", at_size(context, executable, CHECKED_SIZE, expected))
            size, small, large = measure(context, executable)
            growth = large.seconds / max(small.seconds, SHORTEST_SECONDS)
            rows.append([source.name, f"{size:,}", duration(small), duration(large), ratio(growth)])
            context.report.targets.append(Target(f"Run time of {source.name}, 10 times the size", growth, LIMIT))
    context.report.table("Growth of run time", ["idiom", "size", "time", "at 10 times", "ratio"], rows)


def measure(context: Context, executable: Path) -> tuple[int, Cost, Cost]:
    """Gives the smaller size, and the costs at that size and at ten times it."""
    meter = context.workshop.meter
    is_slow = meter.run("esoc", at_size(context, executable, SIZES[0])).seconds > SLOW_SECONDS
    sizes = [size // 10 if is_slow else size for size in SIZES]
    contestants = {f"size {size}": at_size(context, executable, size) for size in sizes}
    small, large = meter.race(contestants, 1 if is_slow else context.rounds).values()
    return sizes[0], small, large


def at_size(context: Context, executable: Path, size: int, expected: bytes | None = None) -> Contestant:
    return Contestant([executable], expected, context.workshop.write(f"size-{size}", f"{size}\n"))
