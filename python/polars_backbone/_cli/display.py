"""What the command shows. Users' text is only ever shown as plain text."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl

from polars_backbone._options import OnProgress


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that none can steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def notice(message: str) -> None:
    # Not through click, so that a progress bar can make room.
    print(printable(message), file=sys.stderr)


@contextmanager
def progress_bar(*, quiet: bool) -> Iterator[OnProgress]:
    """A bar on standard error, if that is a terminal."""
    if quiet or not sys.stderr.isatty():
        yield lambda phase, done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    parts = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        *parts,
        console=Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        phases = [("", bar.add_task("starting", total=None))]

        def show(phase: str, done: int, total: int) -> None:
            if phase != phases[-1][0]:
                bar.remove_task(phases[-1][1])
                phases.append((phase, bar.add_task(phase, total=total or None)))
            bar.update(phases[-1][1], completed=done)

        yield show


def _cell(name: str, value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:,.1f}" if name.endswith("length") else f"{value:.4f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def print_table(table: pl.DataFrame, headings: dict[str, str]) -> None:
    """Prints the columns in `headings` under those, after any others as they are."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
    for name, dtype in table.schema.items():
        shown.add_column(Text(printable(headings.get(name, name))), justify="right" if dtype.is_numeric() else "left")
    for row in table.iter_rows(named=True):
        shown.add_row(
            *(Text(printable(_cell(name, value) if name in headings else str(value))) for name, value in row.items())
        )
    # Wrapped by the terminal if need be, but never cut short.
    Console(width=10_000).print(shown)
