"""Peak memory: beside the C twins, and when a loop that makes garbage runs ten times longer."""

from ..context import Context
from ..measure import Contestant
from ..programs import sources_in
from ..report import Target, memory, ratio

ALLOWANCE_KIB = 1024
PASSES = 200_000
# The kernel counts resident pages in batches, so equal peaks can read this far apart.
FLAT_KIB = 256


def beside_twins(context: Context) -> None:
    workshop, rows, shares = context.workshop, [], {}
    for benchmark in context.benchmarks():
        with context.report.attempt(benchmark.name):
            stdin = workshop.write("stdin", benchmark.stdin())
            built = {"esoc": workshop.esoc(benchmark.source), "C": workshop.c_twin(benchmark)}
            contestants = {who: Contestant([path], benchmark.expected(), stdin) for who, path in built.items() if path}
            peaks = {who: cost.kib for who, cost in workshop.meter.race(contestants, 1).items()}
            allowed = 2 * peaks["C"] + ALLOWANCE_KIB if "C" in peaks else None
            if allowed:
                shares[benchmark.name] = peaks["esoc"] / allowed
            figures = map(memory, [peaks["esoc"], peaks.get("C"), allowed])
            rows.append([benchmark.name, *figures, ratio(shares.get(benchmark.name))])
    context.report.table("Peak memory", ["benchmark", "esoc", "C", "allowed", "esoc / allowed"], rows)
    if shares:
        worst = max(shares, key=shares.__getitem__)
        context.report.targets.append(Target(f"Peak memory / (2 × C + 1 MiB), worst ({worst})", shares[worst], 1))


def garbage(context: Context) -> None:
    workshop, rows = context.workshop, []
    for source in sources_in("garbage", context.languages()):
        with context.report.attempt(f"garbage/{source.name}"):
            executable = workshop.esoc(source)
            peaks = []
            for passes in (PASSES, PASSES * 10):
                line = f"{passes}\n".encode()
                peaks.append(
                    workshop.meter.run("esoc", Contestant([executable], line, workshop.write("stdin", line))).kib
                )
            short, long = peaks
            rows.append([source.name, memory(short), memory(long)])
            what = f"Growth of peak memory of {source.name}, 10 times the passes"
            context.report.targets.append(Target(what, long - short, FLAT_KIB, unit="KiB"))
    header = ["program", f"{PASSES:,} passes", f"{PASSES * 10:,} passes"]
    context.report.table("Peak memory of a loop that makes garbage", header, rows)
