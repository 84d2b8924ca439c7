"""Tables on a terminal."""

from __future__ import annotations

import click
import polars as pl
from rich.cells import cell_len

from polars_backbone._cli.reporting.display import printable

_WIDTH = 80


def print_table(table: pl.DataFrame, headings: dict[str, str]) -> None:
    """Prints the columns in `headings` under those, after any others as they are.

    One that is too wide goes on below, where the columns that name its rows are repeated.
    """
    titles = {name: headings[name].split("\n") if name in headings else [printable(name)] for name in table.columns}
    title_lines = max(map(len, titles.values()))
    columns = {}
    for values in table:
        title = [""] * (title_lines - len(titles[values.name])) + titles[values.name]
        cells = [_rounded(values.name, value) if values.name in headings else str(value) for value in values]
        columns[values.name] = _aligned(title, list(map(printable, cells)), to_right=values.dtype.is_numeric())

    keys = [name for name in columns if name not in headings or not table[name].dtype.is_numeric()]
    blocks = []
    for names in _blocks({name: cell_len(lines[0]) for name, lines in columns.items()}, keys):
        lines = [" ".join(row).rstrip() for row in zip(*(columns[name] for name in names), strict=True)]
        blocks.append("\n".join(line for line in lines if line))
    print("\n\n".join(blocks))


def print_json(table: pl.DataFrame) -> None:
    """As UTF-8, which JSON is, whatever the encoding of the pipe."""
    click.echo(table.write_json().encode())


def _rounded(name: str, value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return f"{value:,.1f}" if name.endswith("length") else f"{value:.3f}"
    return f"{value:,}" if isinstance(value, int) else str(value)


def _aligned(title: list[str], cells: list[str], *, to_right: bool) -> list[str]:
    """The lines of one column, all of one width, with a rule under the title."""
    width = max(map(cell_len, [*title, *cells]))
    lines = []
    for text in [*title, "-" * width, *cells]:
        gap = " " * (width - cell_len(text))
        lines.append(gap + text if to_right else text + gap)
    return lines


def _blocks(widths: dict[str, int], keys: list[str]) -> list[list[str]]:
    """The columns that go side by side. Each block starts with the `keys`, and has at least one other."""
    blocks = [list(keys)]
    for name in widths:
        if name in keys:
            continue
        width = sum(widths[other] + 1 for other in blocks[-1]) + widths[name]
        if width > _WIDTH and blocks[-1] != keys:
            blocks.append(list(keys))
        blocks[-1].append(name)
    return blocks
