"""The languages, and the benchmark programs on disk."""

from dataclasses import dataclass
from pathlib import Path

from .measure import Digest

BENCHES = Path(__file__).resolve().parent.parent
PROJECT = BENCHES.parent


@dataclass(frozen=True)
class Language:
    title: str
    extension: str

    @property
    def folder(self) -> str:
        return self.title.lower()

    @property
    def hello(self) -> Path:
        return PROJECT / "examples" / self.folder / f"hello{self.extension}"


ETHER = Language("Ether", ".etr")
ASCIIFUNC = Language("AsciiFunc", ".ascf")
BLANDFRUIT = Language("Blandfruit", ".bland")
KUBE = Language("kube", ".kubic")
BRAINFUCK = Language("Brainfuck", ".b")
LANGUAGES = (ETHER, ASCIIFUNC, BLANDFRUIT, KUBE, BRAINFUCK)
TAPE_LANGUAGES = (KUBE, BRAINFUCK)


@dataclass(frozen=True)
class Benchmark:
    language: Language
    source: Path

    @property
    def name(self) -> str:
        return f"{self.language.folder}/{self.source.stem}"

    def twin(self, extension: str) -> Path | None:
        path = self.source.with_suffix(extension)
        return path if path.exists() else None

    def stdin(self, small: bool = False) -> bytes:
        repeat = self._beside(".repeat", small)
        return self._beside(".in", small).read_bytes() * (int(repeat.read_text()) if repeat.exists() else 1)

    def expected(self, small: bool = False) -> bytes | Digest:
        digest = self._beside(".sha256", small)
        return Digest(digest.read_text().strip()) if digest.exists() else self.output(small)

    def output(self, small: bool) -> bytes:
        return self._beside(".out", small).read_bytes()

    def _beside(self, extension: str, small: bool) -> Path:
        return self.source.with_suffix(f".small{extension}" if small else extension)


def sources_in(folder: str, languages: list[Language]) -> list[Path]:
    return [source for language in languages for source in sorted((BENCHES / folder).glob(f"*{language.extension}"))]


def benchmarks(language: Language) -> list[Benchmark]:
    return [Benchmark(language, source) for source in sources_in(language.folder, [language])]
