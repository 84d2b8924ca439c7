"""One refusal, with a whole command to paste for each way to go on."""

from __future__ import annotations

import os
import shlex
import subprocess
from collections.abc import Sequence

import click

from polars_backbone._cli.display import printable
from polars_backbone._cli.jobs import Flags
from polars_backbone._io.paths import shown

#: Where the group leaves the words that the user typed.
ARGUMENTS = "polars_backbone.arguments"


def _words(flags: Flags) -> list[str]:
    words = []
    for name, value in flags.items():
        flag = f"--{'no-' if value is False else ''}{name.replace('_', '-')}"
        words += [flag] if isinstance(value, bool) else [flag, str(value)]
    return words


def _quoted(word: str) -> str:
    if os.name == "nt":
        return subprocess.list2cmdline([word])
    if word.isprintable():
        return shlex.quote(word)
    # Printed as they are, control characters could steer the terminal.
    return "$'" + "".join(f"\\x{byte:02x}" for byte in os.fsencode(word)) + "'"


def spelled(flags: Flags) -> str:
    """As they would be typed."""
    return " ".join(map(_quoted, _words(flags)))


def command_line(more: Flags) -> str:
    """What the user typed, less any secrets, and with `more` flags."""
    typed = list(map(shown, click.get_current_context().meta[ARGUMENTS]))
    # Of two values for a flag, the later counts.
    end = typed.index("--") if "--" in typed else len(typed)
    return " ".join(map(_quoted, ["polars-backbone", *typed[:end], *_words(more), *typed[end:]]))


class Refusal(click.ClickException):
    """`readings` are the flags to add, each after what it means."""

    def __init__(self, problem: str, readings: Sequence[tuple[str, Flags]]) -> None:
        self.problem, self.readings = problem, readings
        lines = [printable(f"{problem}. Run {'this' if len(readings) == 1 else 'one of these'}:")]
        for meaning, flags in readings:
            lines += ["", printable(f"  # {meaning}"), f"  {command_line(flags)}"]
        super().__init__("\n".join(lines))
