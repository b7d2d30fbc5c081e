"""Runs commands, checks what they print, and takes their time and peak memory."""

import hashlib
import signal
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]
TIME_LIMIT = 120


class Failure(Exception):
    """A command failed, or printed the wrong thing."""


@dataclass(frozen=True)
class Digest:
    """Stands for an output that is too long to keep."""

    sha256: str


@dataclass(frozen=True)
class Contestant:
    command: Command
    # None where the output is known only for another input.
    expected: bytes | Digest | None
    stdin: Path = Path("/dev/null")
    folder: Path | None = None

    def accepts(self, output: bytes) -> bool:
        if isinstance(self.expected, Digest):
            return hashlib.sha256(output).hexdigest() == self.expected.sha256
        return self.expected is None or output == self.expected


@dataclass(frozen=True)
class Cost:
    seconds: float
    kib: int


@dataclass(frozen=True)
class Meter:
    """Measures through `launcher`, a build of launch.c. Commands without a folder of their own run in `folder`."""

    launcher: Path
    folder: Path

    def run(self, who: str, contestant: Contestant) -> Cost:
        report, output = self.folder / "report", self.folder / "stdout"
        command: Command = [self.launcher, report, str(TIME_LIMIT), *contestant.command]
        with contestant.stdin.open("rb") as stdin, output.open("wb") as stdout:
            done = subprocess.run(
                command,
                stdin=stdin,
                stdout=stdout,
                stderr=subprocess.PIPE,
                cwd=contestant.folder or self.folder,
                check=True,
            )
        status, nanoseconds, kib = map(int, report.read_text().split())
        if status == -signal.SIGALRM:
            raise Failure(f"{who} ran for over {TIME_LIMIT} s")
        if status:
            raise Failure(f"{who} ended with status {status}{complaint(done.stderr)}")
        if not contestant.accepts(output.read_bytes()):
            raise Failure(f"{who} printed the wrong output")
        return Cost(nanoseconds / 1e9, kib)

    def race(self, contestants: Mapping[str, Contestant], rounds: int) -> dict[str, Cost]:
        """Gives each one's best time and highest peak. They take turns, so that noise hits all alike."""
        turns = [{who: self.run(who, each) for who, each in contestants.items()} for _ in range(rounds)]
        return {
            who: Cost(min(turn[who].seconds for turn in turns), max(turn[who].kib for turn in turns))
            for who in contestants
        }


def complaint(stderr: bytes) -> str:
    """Picks the most telling line of an error stream, to follow a message."""
    lines = stderr.decode(errors="replace").strip().splitlines()
    errors = [line for line in lines if "error:" in line.lower()] or lines
    return f" ({errors[-1].strip()[:160]})" if errors else ""
