"""The languages, and the benchmark programs on disk."""

from dataclasses import dataclass
from pathlib import Path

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
LANGUAGES = (ETHER, ASCIIFUNC, BLANDFRUIT, KUBE)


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

    def expected(self, small: bool = False) -> bytes:
        return self._beside(".out", small).read_bytes()

    def _beside(self, extension: str, small: bool) -> Path:
        return self.source.with_suffix(f".small{extension}" if small else extension)


def benchmarks(language: Language) -> list[Benchmark]:
    sources = (BENCHES / language.folder).glob(f"*{language.extension}")
    return [Benchmark(language, source) for source in sorted(sources)]
