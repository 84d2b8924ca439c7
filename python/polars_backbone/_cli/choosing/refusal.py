"""One refusal, with a whole command to paste for each way to go on."""

from __future__ import annotations

from collections.abc import Sequence

import click

from polars_backbone._cli.jobs import Flags
from polars_backbone._cli.reporting.display import printable
from polars_backbone._cli.reporting.spelling import FlagSpelling, quoted
from polars_backbone._io.paths import shown
from polars_backbone._messages import Setting

#: Where the group leaves the words that the user typed.
ARGUMENTS = "polars_backbone.arguments"


def _words(flags: Flags) -> list[str]:
    return [word for name, value in flags.items() for word in FlagSpelling().arguments(Setting(name, value))]


def spelled(flags: Flags) -> str:
    """As they would be typed."""
    return " ".join(map(quoted, _words(flags)))


def command_line(more: Flags) -> str:
    """What the user typed, less any secrets, and with `more` flags."""
    typed = list(map(shown, click.get_current_context().meta[ARGUMENTS]))
    # Of two values for a flag, the later counts.
    end = typed.index("--") if "--" in typed else len(typed)
    return " ".join(map(quoted, ["polars-backbone", *typed[:end], *_words(more), *typed[end:]]))


class Refusal(click.ClickException):
    """`readings` are the flags to add, each after what it means."""

    def __init__(self, problem: str, readings: Sequence[tuple[str, Flags]]) -> None:
        self.problem, self.readings = problem, readings
        lines = [printable(f"{problem}. Run {'this' if len(readings) == 1 else 'one of these'}:")]
        for meaning, flags in readings:
            lines += ["", printable(f"  # {meaning}"), f"  {command_line(flags)}"]
        super().__init__("\n".join(lines))
