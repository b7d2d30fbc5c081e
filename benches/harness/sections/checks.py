"""The time of `esoc check` on a long program, and on one ten times longer."""

from ..context import Context
from ..generate import GENERATORS
from ..measure import Contestant
from ..programs import TAPE_LANGUAGES, Language
from ..report import Target, duration, ratio

LINES = 5000
LIMIT_MS = 50
GROWTH_LIMIT = 15
TAPE_LINE_BYTES = 16


def run(context: Context) -> None:
    workshop, rows = context.workshop, []
    for language in context.languages():
        with context.report.attempt(f"checking {language.title}"):
            contestants = {}
            for lines in (LINES, LINES * 10):
                source = workshop.write(f"checked-{lines}{language.extension}", program(language, lines))
                contestants[source.name] = Contestant([workshop.compiler, "check", source], b"")
            short, long = workshop.meter.race(contestants, context.rounds).values()
            growth = long.seconds / short.seconds
            rows.append([language.title, duration(short), duration(long), ratio(growth)])
            context.report.targets += [
                Target(f"Checking {LINES:,} lines of {language.title}", short.seconds * 1000, LIMIT_MS, unit="ms"),
                Target(f"Checking 10 times as much {language.title}", growth, GROWTH_LIMIT),
            ]
    context.report.table("Checking", ["language", f"{LINES:,} lines", "at 10 times", "ratio"], rows)


def program(language: Language, lines: int) -> str:
    """A generated program of at least this many lines."""
    return GENERATORS[language](lines * TAPE_LINE_BYTES if language in TAPE_LANGUAGES else lines).text
