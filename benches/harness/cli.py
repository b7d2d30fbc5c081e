"""The command line."""

import argparse
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from . import chart
from .context import Context, Outside, selectors
from .programs import ASCIIFUNC, BLANDFRUIT, ETHER, LANGUAGES, PROJECT, TAPE_LANGUAGES, benchmarks
from .report import Report
from .sections import builds, checks, corpus, editor, engines, growth, hello, originals, peaks, scaling, speed
from .workshop import Workshop

SECTIONS: dict[str, Callable[[Context], None]] = {
    "speed": speed.run,
    "growth": growth.run,
    "engines": engines.run,
    "corpus": corpus.run,
    "compile": hello.build,
    "builds": builds.run,
    "scaling": scaling.run,
    "check": checks.run,
    "editor": editor.run,
    "startup": hello.startup,
    "memory": peaks.beside_twins,
    "garbage": peaks.garbage,
    "originals": originals.run,
}
WITH_ORIGINALS = (ETHER, ASCIIFUNC, BLANDFRUIT)


def absolute(text: str) -> Path:
    return Path(text).absolute()


def parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Builds the benchmarks, checks their outputs and prints each ratio beside its target.",
        epilog="The status is 0 if every output is right and every target measured holds, else 1.",
    )
    add = parser.add_argument
    what = f"sections ({', '.join(SECTIONS)}), languages (ether) or programs (ether/sort, sort); by default all"
    add("selection", nargs="*", type=str.lower, metavar="WHAT", help=what)
    add("--esoc", type=absolute, default=PROJECT / "target/release/esoc", metavar="FILE", help="the compiler")
    add("--rounds", type=int, default=5, metavar="N", help="take the best of N runs (default: 5)")
    add("--markdown", action="store_true", help="print the tables as Markdown")
    add("--chart", type=absolute, metavar="FILE", help="write an SVG chart of run time relative to C")
    add = parser.add_argument_group("outside programs, each optional").add_argument
    add("--brainfuck", type=absolute, metavar="DIR", help="the testing folder of Tritium's repository")
    add("--tritium", type=absolute, metavar="FILE", help="Tritium's executable")
    add("--hpbf", type=absolute, metavar="FILE", help="hpbf's executable")
    for language in WITH_ORIGINALS:
        add(
            f"--original-{language.folder}",
            type=absolute,
            metavar="DIR",
            help=f"a checkout of the original {language.title}",
        )
    options = parser.parse_intermixed_args()

    programs = [(each.language, each.source.stem) for language in LANGUAGES for each in benchmarks(language)]
    programs += [(language, name) for language in TAPE_LANGUAGES for name in engines.PROGRAMS]
    known = set(SECTIONS).union(*(selectors(language, name) for language, name in programs))
    if unknown := [word for word in options.selection if word not in known]:
        parser.error(f"no section, language or program is called {', '.join(unknown)}")
    if options.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not options.esoc.is_file():
        parser.error(f"no compiler at {options.esoc}: run `cargo build --release`, or give --esoc")
    if not shutil.which("gcc"):
        parser.error("gcc is not installed")
    if options.chart and not options.chart.parent.is_dir():
        parser.error(f"no folder {options.chart.parent} for the chart")
    return options


def outside(options: argparse.Namespace, report: Report) -> Outside:
    def existing(path: Path | None) -> Path | None:
        if path and not path.exists():
            report.note(f"Ignored {path}: it does not exist.")
            return None
        return path

    checkouts = {language: existing(getattr(options, f"original_{language.folder}")) for language in WITH_ORIGINALS}
    return Outside(existing(options.tritium), existing(options.hpbf), existing(options.brainfuck), checkouts)


def main() -> int:
    options = parse()
    report = Report(options.markdown)
    sections = [name for name in SECTIONS if name in options.selection] or list(SECTIONS)
    names = frozenset(options.selection).difference(SECTIONS)
    with tempfile.TemporaryDirectory(prefix="esoc-benches-") as folder:
        # A copy, so that a rebuild of the compiler during the run does not mix two versions.
        compiler = Path(shutil.copy(options.esoc, Path(folder, "esoc")))
        context = Context(Workshop(compiler, Path(folder)), report, outside(options, report), options.rounds, names)
        for section in sections:
            SECTIONS[section](context)
    if options.chart:
        if picture := chart.draw(context.timed):
            options.chart.write_text(picture)
        else:
            report.note("Skipped the chart: nothing was timed beside C.")
    return 0 if report.finish() else 1
