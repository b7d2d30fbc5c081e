"""The time to build each benchmark, beside the time that gcc takes on its twin."""

from statistics import median

from .. import summary
from ..context import Context
from ..measure import Contestant
from ..report import ratio


def run(context: Context) -> None:
    workshop, ratios = context.workshop, {}
    output = workshop.folder / "built"
    for benchmark in context.benchmarks():
        twin = benchmark.twin(".c")
        if twin is None:
            continue
        with context.report.attempt(f"building {benchmark.name}"):
            contestants = {
                "esoc": Contestant(workshop.esoc_command(benchmark.source, output), b""),
                "gcc": Contestant(workshop.gcc_command(twin, output), b""),
            }
            costs = workshop.meter.race(contestants, context.rounds)
            ratios[benchmark.name] = costs["esoc"].seconds / costs["gcc"].seconds
    if ratios:
        slowest = sorted(ratios, key=ratios.__getitem__, reverse=True)[:3]
        rows = [["the median", ratio(median(ratios.values()))], *([name, ratio(ratios[name])] for name in slowest)]
        context.report.table("Building the benchmarks", ["benchmark", "esoc / gcc"], rows)
        context.report.targets.append(summary.worst("Building a benchmark / gcc", ratios, 1))
