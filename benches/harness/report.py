"""Prints tables, as plain text or Markdown, and keeps the score of targets and failures."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from math import floor, log10

from .measure import Cost, Failure

ABSENT = "-"


@dataclass(frozen=True)
class Target:
    what: str
    figure: float
    limit: float
    strict: bool = False
    unit: str = ""

    @property
    def holds(self) -> bool:
        return self.figure < self.limit if self.strict else self.figure <= self.limit

    def row(self) -> list[str]:
        figure = f"{self.figure:.0f} {self.unit}" if self.unit else ratio(self.figure)
        limit = f"{'<' if self.strict else '≤'} {self.limit:.3g} {self.unit}".rstrip()
        return [self.what, figure, limit, "yes" if self.holds else "NO"]


class Report:
    def __init__(self, markdown: bool) -> None:
        self.markdown = markdown
        self.targets: list[Target] = []
        self.failures: list[str] = []

    def note(self, text: str) -> None:
        print(text, end="\n\n", flush=True)

    def table(self, title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
        """The first column is text, and the others are figures. Without rows, nothing is printed."""
        if not rows:
            return
        if self.markdown:
            rule = ["---"] + ["--:"] * (len(header) - 1)
            lines = [f"### {title}", "", *(f"| {' | '.join(row)} |" for row in [header, rule, *rows])]
        else:
            first, *widths = (max(map(len, column)) for column in zip(header, *rows))
            lines = [title, "=" * len(title)]
            lines += ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in [header, *rows]]
        self.note("\n".join(lines))

    @contextmanager
    def attempt(self, name: str) -> Iterator[None]:
        """Records a failure inside the block, and lets the run go on after it."""
        try:
            yield
        except Failure as failure:
            self.failures.append(f"{name}: {failure}")

    def finish(self) -> bool:
        """Prints the targets and failures, and tells whether all is well."""
        self.table("Targets", ["what", "measured", "target", "holds"], [each.row() for each in self.targets])
        for failure in self.failures:
            self.note(f"FAILED {failure}")
        held = sum(target.holds for target in self.targets)
        outputs = f"Failed, and left out above: {len(self.failures)}." if self.failures else "All outputs are right."
        print(f"{held} of {len(self.targets)} targets measured hold. {outputs}")
        return held == len(self.targets) and not self.failures


def ratio(value: float | None) -> str:
    if value is None:
        return ABSENT
    if value < 0.1:
        return f"{value:.{1 - floor(log10(value))}f}"
    return f"{value:.2f}" if value < 100 else f"{value:,.0f}"


def duration(cost: Cost | None) -> str:
    if cost is None:
        return ABSENT
    milliseconds = cost.seconds * 1000
    return f"{milliseconds:,.{2 if milliseconds < 10 else 1 if milliseconds < 100 else 0}f} ms"


def memory(kib: int | None) -> str:
    return ABSENT if kib is None else f"{kib:,} KiB"
