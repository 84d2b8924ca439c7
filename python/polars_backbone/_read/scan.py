"""`scan_edges`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Literal

import polars as pl

from polars_backbone._columns import ROLES
from polars_backbone._io.attributes import unique_names
from polars_backbone._io.listing import list_inputs
from polars_backbone._io.paths import FilePath, as_paths
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._read.options import NameOrPosition, ReadOptions
from polars_backbone._read.resolve import resolve
from polars_backbone._read.sources.kinds import about_direction, roles_of
from polars_backbone._warnings import warn


def scan_edges(
    path: FilePath | Sequence[FilePath],
    *,
    source: NameOrPosition = None,
    target: NameOrPosition = None,
    weight: NameOrPosition | Literal[False] = None,
    separator: str | None = None,
    header: bool | None = None,
    comments: bool | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
    sheet: str | None = None,
    matrix: bool | None = None,
    null_values: str | Sequence[str] | None = None,
    storage_options: Mapping[str, Any] | None = None,
    labels: str | None = None,
) -> pl.LazyFrame:
    """Scan edge lists in text, graph files, xlsx, Parquet, Arrow IPC or Delta.

    Whatever is left as None is detected. A text file is read through once at the call, in
    bounded memory, to check each line and to settle the types.

    Parameters
    ----------
    path
        Files, folders, glob patterns or URLs, or `"-"` for standard input. A name that exists is
        never a pattern. Hive partitions become columns.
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
    matrix
        Whether the file is an adjacency matrix. Each cell that is not zero or blank gives a row,
        so a symmetric one gives each pair twice: `merge="max"` with `directed=False` joins them.
    null_values
        More spellings of a missing value, in any column.
    storage_options
        For an object store, as in Polars. The environment supplies the rest.
    labels
        A graph file's node attribute to use as the ids, such as `"name"`, or a column of the
        `nodes.csv` in a zip. Each node must have a value of its own.

    Returns
    -------
    LazyFrame
        Every column, with those that were found named `source`, `target` and `weight`.
        There is no `weight` if the file has none.

    Raises
    ------
    BackboneError
        If the file cannot be read, or can be read in more than one way. The message names the
        argument that settles it.

    Warns
    -----
    BackboneWarning
        With each notice that the command would print about the file.

    Examples
    --------
    >>> pl.DataFrame({"From": ["a"], "To": ["b"], "Count": [3]}).write_csv("edges.csv", separator=";")
    >>> pb.scan_edges("edges.csv").collect().to_dicts()
    [{'source': 'a', 'target': 'b', 'weight': 3}]
    """
    options = ReadOptions(
        source=source,
        target=target,
        weight=weight,
        separator=separator,
        header=header,
        comments=comments,
        encoding=encoding,
        decimal=decimal,
        sheet=sheet,
        matrix=matrix,
        null_values=() if null_values is None else null_values,
        labels=labels,
    )
    stores = Stores(storage_options)
    with Workspace(lasts=True) as workspace:
        listing = list_inputs(as_paths("path", path), stores)
        table = resolve(listing, stores, workspace, is_scan=True)(options, lambda *_: None)
        roles = roles_of(table, options)
        edges = table.scan([roles.source, roles.target])
        if table.roles is None and workspace.has_files:
            # Polars' scan would not keep a copy from being removed.
            edges = edges.collect().lazy()
    warn(listing.notices + table.notices + about_direction(table))
    others = [name for name in edges.collect_schema() if name not in roles.names()]
    standard = ROLES[: len(roles.names())]
    return edges.rename(dict(zip([*roles.names(), *others], unique_names([*standard, *others]), strict=True)))
