"""What the command shows. Users' text is only ever shown as plain text."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager

import polars as pl
from rich.cells import cell_len

from polars_backbone._options import OnProgress

_WIDTH = 80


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
        return f"{value:,.1f}" if name.endswith("length") else f"{value:.3f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def print_table(table: pl.DataFrame, headings: dict[str, str]) -> None:
    """Prints the columns in `headings` under those, after any others as they are.

    One that is too wide goes on below, where the columns that name its rows are repeated.
    """
    texts = {
        values.name: [
            *(headings[values.name].split("\n") if values.name in headings else [printable(values.name)]),
            *(printable(_cell(values.name, value) if values.name in headings else str(value)) for value in values),
        ]
        for values in table
    }
    height, columns = max(map(len, texts.values())), {}
    for name, cells in texts.items():
        width, is_numeric = max(map(cell_len, cells)), table[name].dtype.is_numeric()
        cells = [*[""] * (height - len(cells)), *cells]
        cells.insert(height - len(table), "-" * width)
        gaps = [" " * (width - cell_len(cell)) for cell in cells]
        columns[name] = [gap + cell if is_numeric else cell + gap for gap, cell in zip(gaps, cells, strict=True)]
    keys = [name for name in columns if name not in headings or not table[name].dtype.is_numeric()]
    parts = [list(keys)]
    for name in (name for name in columns if name not in keys):
        if sum(cell_len(columns[each][0]) + 1 for each in [*parts[-1], name]) > _WIDTH + 1 and parts[-1] != keys:
            parts.append(list(keys))
        parts[-1].append(name)
    rows = ([" ".join(row).rstrip() for row in zip(*map(columns.__getitem__, part), strict=True)] for part in parts)
    print("\n\n".join("\n".join(filter(None, lines)) for lines in rows))
