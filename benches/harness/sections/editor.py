"""How soon `esoc lsp` has diagnostics after an edit, and whether its memory grows with the edits."""

import json
import subprocess
import time
from pathlib import Path
from statistics import median
from typing import Any

from ..context import Context
from ..measure import Failure
from ..programs import ASCIIFUNC, BLANDFRUIT, BRAINFUCK, ETHER, KUBE, Language
from ..report import Target, memory, ratio
from .checks import LIMIT_MS, LINES, program

TIMED_EDITS = 200
EDITS = 10_000
WARMING_EDITS = 1000
LINES_FOR_MEMORY = 500
GROWTH_LIMIT = 1.1
# Each is typed key by key in the middle of the program, and deleted again.
TYPED = {ETHER: 'println("more") ', ASCIIFUNC: "+(n0, 1) ", BLANDFRUIT: '"more.', KUBE: "(->+<)", BRAINFUCK: "[->+<]"}


class Typist:
    """A client that edits one document."""

    def __init__(self, server: "subprocess.Popen[bytes]", path: Path, language: Language, lines: int) -> None:
        assert server.stdin and server.stdout
        self._input, self._output, self._pid = server.stdin, server.stdout, server.pid
        self._uri, self._keys, self._version = path.as_uri(), TYPED[language], 0
        text = program(language, lines)
        self._line = text.count("\n") // 2
        self._ask("initialize", {"capabilities": {}})
        document = {"uri": self._uri, "languageId": language.folder, "version": 0, "text": text}
        self._send({"method": "textDocument/didOpen", "params": {"textDocument": document}})
        self._receive()

    def edit(self) -> float:
        """Gives the milliseconds until the diagnostics of the new text have come."""
        step, length = self._version % (2 * len(self._keys)), len(self._keys)
        column = step if step < length else 2 * length - step - 1
        key = self._keys[column] if step < length else ""
        start, end = ({"line": self._line, "character": at} for at in (column, column + 1 - len(key)))
        self._version += 1
        change = {
            "textDocument": {"uri": self._uri, "version": self._version},
            "contentChanges": [{"range": {"start": start, "end": end}, "text": key}],
        }
        began = time.perf_counter()
        self._send({"method": "textDocument/didChange", "params": change})
        if self._receive().get("params", {}).get("version") != self._version:
            raise Failure("an edit got no diagnostics")
        return (time.perf_counter() - began) * 1000

    def memory_after(self, edits: int) -> int:
        """The peak so far, in KiB. Each edit also has the program coloured, as an editor would."""
        for _ in range(edits):
            self.edit()
            self._ask("textDocument/semanticTokens/full", {"textDocument": {"uri": self._uri}})
        status = Path(f"/proc/{self._pid}/status").read_text()
        return int(status.split("VmHWM:")[1].split()[0])

    def _ask(self, method: str, parameters: dict[str, Any]) -> None:
        self._send({"id": 1, "method": method, "params": parameters})
        if "result" not in self._receive():
            raise Failure(f"{method} got no result")

    def _send(self, message: dict[str, Any]) -> None:
        body = json.dumps({"jsonrpc": "2.0", **message}).encode()
        self._input.write(b"Content-Length: %d\r\n\r\n%b" % (len(body), body))
        self._input.flush()

    def _receive(self) -> dict[str, Any]:
        header = self._output.readline()
        if not header:
            raise Failure("the server has ended")
        self._output.readline()
        message: dict[str, Any] = json.loads(self._output.read(int(header.split(b":")[1])))
        return message


def run(context: Context) -> None:
    def start() -> "subprocess.Popen[bytes]":
        return subprocess.Popen([context.workshop.compiler, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)

    rows = []
    for language in context.languages():
        path = context.workshop.folder / f"edited{language.extension}"
        with context.report.attempt(f"editing {language.title}"), start() as first, start() as second:
            typist = Typist(first, path, language, LINES)
            times = sorted(typist.edit() for _ in range(TIMED_EDITS))
            slow = times[TIMED_EDITS * 95 // 100]
            typist = Typist(second, path, language, LINES_FOR_MEMORY)
            early, late = typist.memory_after(WARMING_EDITS), typist.memory_after(EDITS)
            delays = [f"{delay:.1f} ms" for delay in (median(times), slow)]
            rows.append([language.title, *delays, memory(early), memory(late), ratio(late / early)])
            context.report.targets += [
                Target(f"Diagnostics on {LINES:,} lines of {language.title}", slow, LIMIT_MS, unit="ms"),
                Target(f"Memory after {EDITS:,} more edits of {language.title}", late / early, GROWTH_LIMIT),
            ]
    header = ["language", "median delay", "95th percentile", "memory", f"after {EDITS:,} more edits", "ratio"]
    context.report.table("Editing", header, rows)
