"""The flags that the commands share."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, get_args

import click

from polars_backbone._options import Direction, Merge

Command = Callable[..., None]


def choice(words: Any) -> click.Choice[str]:
    return click.Choice(get_args(words))


def _together(*flags: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return add


network_flags = _together(
    click.argument("inputs", metavar="INPUT...", nargs=-1, required=True),
    click.option(
        "--source", metavar="COLUMN", help="A name, or a position from 1.  [default: a usual name; without a header, 1]"
    ),
    click.option("--target", metavar="COLUMN", help="Likewise.  [default: a usual name; without a header, 2]"),
    click.option("--weight", metavar="COLUMN", help="Likewise.  [default: a usual name; without a header, 3]"),
    click.option("--absolute", is_flag=True, help="Judge each weight by its size. It is written with its sign."),
    click.option(
        "--undirected", is_flag=True, help="Each row stands for both directions.  [default: if the file says so]"
    ),
    click.option("--directed", is_flag=True, help="Overrides a file that says it is undirected."),
    click.option(
        "--direction",
        type=choice(Direction),
        default="out",
        show_default=True,
        help="Which end judges a directed edge, where nodes do: source (out), target (in) or, for extract, both.",
    ),
    click.option(
        "--merge",
        type=choice(Merge),
        help="First make one edge of the rows of each pair. With count, no weight column is needed.",
    ),
)

fit_flags = _together(
    click.option("--by", metavar="COLUMN", multiple=True, help="Split the table into separate networks. Repeatable."),
    click.option(
        "--max-fraction",
        type=float,
        default=0.5,
        show_default=True,
        help="The greatest share of a node's (or the network's) edges to keep.",
    ),
    click.option(
        "--prior-rate", type=float, help="The prior's rate for poisson and exponential.  [default: from the mean]"
    ),
    click.option(
        "--memory-limit", metavar="SIZE", help="Spill to disk above this, such as 2GB.  [default: half of free memory]"
    ),
    click.option("--temp-dir", metavar="FOLDER", help="Where to spill.  [default: the system's temporary folder]"),
)

text_flags = _together(
    click.option("--separator", metavar="TEXT", help="One character, tab, or whitespace.  [default: detected]"),
    click.option("--header/--no-header", default=None, help="Whether a row names the columns.  [default: detected]"),
    click.option(
        "--comments/--no-comments",
        default=None,
        help="Whether lines that start with # or % are comments.  [default: detected]",
    ),
    click.option("--encoding", metavar="NAME", help="Such as utf-8 or cp1250.  [default: detected]"),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in weights.  [default: detected]"),
    click.option("--sheet", metavar="NAME", help="The worksheet of an xlsx file."),
    click.option(
        "--matrix/--no-matrix",
        default=None,
        help="Whether the file is an adjacency matrix.  [default: stop if it looks so]",
    ),
    click.option(
        "--null", "null_values", metavar="TEXT", multiple=True, help="One more spelling of a missing value. Repeatable."
    ),
    click.option(
        "--labels", metavar="ATTRIBUTE", help="A graph file's node attribute to use as the ids, such as name."
    ),
)

display_flags = _together(
    click.option("--json", "as_json", is_flag=True, help="Print the result as JSON."),
    click.option("--quiet", "-q", is_flag=True, help="Show no progress, and only warnings of what was guessed."),
)
