"""Builds executables in a scratch folder."""

import subprocess
from pathlib import Path

from . import kube_to_c
from .measure import Command, Failure, Meter, complaint
from .programs import KUBE, Benchmark


class Workshop:
    def __init__(self, esoc: Path, folder: Path) -> None:
        self.compiler = esoc
        self.folder = folder
        self._built: dict[Path, Path] = {}
        launch = Path(__file__).with_name("launch.c")
        self.meter = Meter(self._build(launch, [*self.gcc_command(launch, self._output(launch)), "-static"]), folder)

    def write(self, name: str, content: str | bytes) -> Path:
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def esoc_command(self, source: Path, output: Path) -> Command:
        return [self.compiler, "build", source, "-o", output]

    def gcc_command(self, source: Path, output: Path) -> Command:
        libraries = ["-lm"] if "<math.h>" in source.read_text() else []
        return ["gcc", "-O2", source, "-o", output, *libraries]

    def esoc(self, source: Path) -> Path:
        return self._build(source, self.esoc_command(source, self._output(source)))

    def gcc(self, source: Path) -> Path:
        return self._build(source, self.gcc_command(source, self._output(source)))

    def kube_baseline(self, source: Path) -> Path:
        return self.gcc(self.write(f"{source.name}.c", kube_to_c.translate(source.read_text("latin-1"))))

    def c_twin(self, benchmark: Benchmark) -> Path | None:
        if benchmark.language == KUBE:
            return self.kube_baseline(benchmark.source)
        twin = benchmark.twin(".c")
        return self.gcc(twin) if twin else None

    def _output(self, source: Path) -> Path:
        return self.folder / f"{source.stem}-{len(self._built)}"

    def _build(self, source: Path, command: Command) -> Path:
        if source not in self._built:
            done = subprocess.run(command, capture_output=True, cwd=self.folder, check=False)
            if done.returncode:
                raise Failure(f"{Path(command[0]).name} could not build {source.name}{complaint(done.stderr)}")
            self._built[source] = self._output(source)
        return self._built[source]
