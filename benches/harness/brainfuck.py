"""Translates Brainfuck programs, and their input, to kube.

kube reads whole lines and cannot be given a line feed, so each input byte B becomes a line of the
single byte B + 15, which is never LF or CR. `,` becomes `v<` and 15 `-`: `v` stores the byte and steps
right, and `<` steps back. At the real end of input `v` would not step, so lines that read as 0 follow.
"""

from pathlib import Path

SHIFT = 15
END_LINES = 64
COMMANDS = {"+": "+", "-": "-", ">": ">", "<": "<", "[": "(", "]": ")", ".": "^", ",": "v<" + "-" * SHIFT}


def translate(source: bytes) -> str:
    return "".join(COMMANDS.get(chr(byte), "") for byte in source)


def translate_input(data: bytes) -> bytes:
    """No byte may be above 240."""
    return b"".join(bytes([byte + SHIFT, 10]) for byte in data + bytes(END_LINES))


def input_of(source: Path) -> bytes:
    given = source.with_suffix(".in")
    return given.read_bytes() if given.exists() else b""
