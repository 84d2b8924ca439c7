"""One refusal, with a whole command to paste for each way to go on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import click

from polars_backbone._cli.reporting.display import printable
from polars_backbone._cli.reporting.spelling import command_line
from polars_backbone._plan.algorithm import Changes


@dataclass(frozen=True)
class Remedy:
    """One way to understand the input: in words, and as changes to the plan."""

    meaning: str
    changes: Changes

    def followed_by(self, other: Remedy) -> Remedy:
        return Remedy(f"{self.meaning}; {other.meaning}", self.changes | other.changes)


class Refusal(click.ClickException):
    def __init__(self, problem: str, remedies: Sequence[Remedy]) -> None:
        self.remedies = remedies
        which = "this" if len(remedies) == 1 else "one of these"
        lines = [printable(f"{problem}. Run {which}:")]
        for remedy in remedies:
            lines += ["", printable(f"  # {remedy.meaning}"), f"  {command_line(remedy.changes)}"]
        super().__init__("\n".join(lines))
