"""Build time and memory for a program ten times larger."""

from ..context import Context
from ..generate import GENERATORS, STDIN
from ..measure import Contestant, Cost
from ..programs import TAPE_LANGUAGES, Language
from ..report import Target, duration, memory, ratio

STATEMENTS = 1000
TAPE_BYTES = 200_000
LIMIT = 15


def run(context: Context) -> None:
    rows = []
    for language in context.languages():
        size, unit = (TAPE_BYTES, "bytes") if language in TAPE_LANGUAGES else (STATEMENTS, "statements")
        with context.report.attempt(f"scaling of {language.title}"):
            small, large = builds(context, language, [size, size * 10])
            time, peak = large.seconds / small.seconds, large.kib / small.kib
            rows.append(
                [f"{language.title}, {size:,} {unit}", duration(small), duration(large), ratio(time)]
                + [memory(small.kib), memory(large.kib), ratio(peak)]
            )
            context.report.targets += [
                Target(f"{language.title} build time, 10 times the program", time, LIMIT),
                Target(f"{language.title} build memory, 10 times the program", peak, LIMIT),
            ]
    header = ["program", "time", "at 10 times", "ratio", "memory", "at 10 times", "ratio"]
    context.report.table("Building large programs", header, rows)


def builds(context: Context, language: Language, sizes: list[int]) -> list[Cost]:
    """Measures the build of a program of each size, and checks the executables."""
    workshop, contestants, checks = context.workshop, {}, {}
    for size in sizes:
        program = GENERATORS[language](size)
        source = workshop.write(f"generated-{size}{language.extension}", program.text)
        executable = source.with_suffix("")
        contestants[f"the build of {source.name}"] = Contestant(workshop.esoc_command(source, executable), b"")
        checks[source.name] = Contestant([executable], program.expected, workshop.write("stdin", STDIN))
    costs = workshop.meter.race(contestants, context.rounds)
    workshop.meter.race(checks, 1)
    return list(costs.values())
