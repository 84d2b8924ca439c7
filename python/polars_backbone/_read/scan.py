"""`scan_edges`."""

from __future__ import annotations

from typing import Literal

import polars as pl

from polars_backbone import _native
from polars_backbone._paths import FilePath, as_path
from polars_backbone._read.detect import is_columnar, open_reader
from polars_backbone._read.form import Choice, Form
from polars_backbone._read.roles import find_roles, unique_names
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.table import TextTable


def scan_edges(
    path: FilePath,
    *,
    source: Choice = None,
    target: Choice = None,
    weight: Choice | Literal[False] = None,
    separator: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
) -> pl.LazyFrame:
    """Scan an edge list in almost any text form, or in xlsx, Parquet or Arrow IPC.

    Whatever is left as None is detected. A text file is read through once at the call, in
    bounded memory, to check each line and to settle the types.

    Parameters
    ----------
    path
        One file, or `"-"` for standard input. It is never a pattern.
    source, target, weight
        A column's name, or its position counted from 1. `weight=False` looks for no weights.
    separator
        One character, `"tab"`, or `"whitespace"` for runs of spaces and tabs.
    header
        Whether a row names the columns.
    comments
        Whether every line that starts with `#` or `%` is a comment, or none is.
    encoding
        A Python codec's name.
    decimal
        The decimal mark in weights.
    sheet
        The worksheet of an xlsx file.

    Returns
    -------
    LazyFrame
        Every column, with those that were found named `source`, `target` and `weight`.
        There is no `weight` if the file has none.

    Raises
    ------
    BackboneError
        If the file cannot be read, or can be read in more than one way. The message names the
        command's flag that settles it, which is the argument of the same name here.
    """
    form = Form(source, target, weight, separator, header, comments, encoding, decimal, sheet)
    file = InputFile(as_path("path", path))
    if is_columnar(file):
        roles = find_roles(file.name, _native.Files([file.path]).column_names(), form)
        edges = (pl.scan_parquet if file.start.startswith(b"PAR1") else pl.scan_ipc)(file.path, glob=False)
        # The copy of standard input goes when this call ends.
        edges = edges.collect().lazy() if path == "-" else edges
    else:
        table = TextTable([open_reader(file, form)], decimal)
        roles, edges = table.roles, table.scan()
    others = [name for name in edges.collect_schema() if name not in roles.names()]
    standard = ["source", "target", "weight"][: len(roles.names())]
    return edges.rename(dict(zip([*roles.names(), *others], unique_names([*standard, *others]), strict=True)))
