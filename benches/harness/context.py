"""What every section of a run is given."""

from dataclasses import dataclass, field
from pathlib import Path

from .measure import Cost
from .programs import LANGUAGES, Benchmark, Language, benchmarks
from .report import Report
from .workshop import Workshop


@dataclass(frozen=True)
class Outside:
    """Optional paths to what is no part of the project."""

    tritium: Path | None
    hpbf: Path | None
    brainfuck: Path | None
    originals: dict[Language, Path | None]


@dataclass(frozen=True)
class Result:
    """The costs of one program, by contestant."""

    name: str
    costs: dict[str, Cost]

    def time_ratio(self, peer: str, who: str = "esoc") -> float | None:
        if who not in self.costs or peer not in self.costs:
            return None
        return self.costs[who].seconds / self.costs[peer].seconds


@dataclass(frozen=True)
class Context:
    workshop: Workshop
    report: Report
    outside: Outside
    rounds: int
    names: frozenset[str]
    # The timed programs under their headings, for the chart.
    timed: dict[str, list[Result]] = field(default_factory=dict)

    def wants(self, language: Language, name: str = "") -> bool:
        return not self.names or bool(self.names & selectors(language, name))

    def languages(self) -> list[Language]:
        return [language for language in LANGUAGES if self.wants(language)]

    def benchmarks(self, *languages: Language) -> list[Benchmark]:
        found = [each for language in languages or LANGUAGES for each in benchmarks(language)]
        return [each for each in found if self.wants(each.language, each.source.stem)]


def selectors(language: Language, name: str) -> set[str]:
    """The words on the command line that select a program."""
    return {language.folder, name.lower(), f"{language.folder}/{name.lower()}"}
