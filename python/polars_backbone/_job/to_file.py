"""`backbone_parquet`."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns, check_present
from polars_backbone._errors import MessageError
from polars_backbone._frames import Table, as_frame
from polars_backbone._io.paths import TEXT_SUFFIXES, FilePath, as_path, as_paths, shown
from polars_backbone._io.stores import Stores
from polars_backbone._job.native import Report
from polars_backbone._job.opening import Input
from polars_backbone._messages import Message, Setting, Spelling
from polars_backbone._options import (
    IDENTICAL,
    Direction,
    IfEmpty,
    Merge,
    Method,
    ModelOrAuto,
    Names,
    Ties,
    mdl_options,
    text,
)
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.sources.kinds import about_direction
from polars_backbone._warnings import warn
from polars_backbone._write.destination import Destination


def backbone_parquet(
    input: FilePath | Sequence[FilePath] | Table,
    output: FilePath,
    method: Method = "local",
    *,
    source: str = "source",
    target: str = "target",
    weight: str = "weight",
    directed: bool = True,
    direction: Direction = "out",
    by: Names = None,
    flag: str | None = None,
    model: ModelOrAuto = "microcanonical",
    max_fraction: float = 0.5,
    ties: Ties = "break",
    if_empty: IfEmpty = "drop",
    prior_rate: float | None = None,
    merge: Merge | None = None,
    memory_limit: int | str | None = None,
    temp_dir: FilePath | None = None,
    connected: bool = False,
    storage_options: Mapping[str, Any] | None = None,
    identical: float = IDENTICAL,
) -> Report:
    """Write the rows that `backbone` would keep, from a table of any size.

    The other parameters are those of `backbone`.

    Parameters
    ----------
    input
        Anything that `scan_edges` reads, or a LazyFrame. Local Parquet and Arrow IPC are read in
        place. The rest is read once, into `temp_dir`.
    output
        A file or a URL. It is Arrow IPC if it ends in `.arrow`, `.ipc` or `.feather`, and else
        Parquet. It appears whole or not at all.
    merge
        If given, the rows of each pair first become one edge, as in `merge_edges`.
    memory_limit
        Bytes, or a size such as `"2GB"`. The default is half of the memory available.
    temp_dir
        Where to spill what does not fit. The default is the system's temporary folder.
    storage_options
        For object stores, as in Polars. The environment supplies the rest.

    Raises
    ------
    BackboneError
        On bad data, a failed read or write, or a memory limit too small to work in.

    Examples
    --------
    >>> edges = pl.DataFrame({"source": "a", "target": list("bcde"), "weight": [1, 90, 2, 1]})
    >>> edges.write_parquet("edges.parquet")
    >>> report = pb.backbone_parquet("edges.parquet", "backbone.parquet", memory_limit="1GB")
    >>> report.backbone_edges, report.edges
    (1, 4)
    """
    options = mdl_options(
        method=method,
        model=model,
        directed=directed,
        direction=direction,
        max_fraction=max_fraction,
        ties=ties,
        if_empty=if_empty,
        prior_rate=prior_rate,
        connected=connected,
        merge=merge,
        identical=identical,
    )
    columns, stores, path = Columns.of(source, target, weight, by), Stores(storage_options), as_path("output", output)
    if shown(path).lower().removesuffix(".gz").removesuffix(".zst").endswith(TEXT_SUFFIXES):
        raise ValueError(
            f"output must be a Parquet or Arrow IPC file, not {shown(path)!r}; the command writes text too"
        )
    destination = Destination(os.path.join(".", path) if path == "-" else path, stores)
    # In a file, a column that has no name of the user's choosing is detected.
    named: dict[str, Any] = {role: name for role, name in vars(columns).items() if role not in ("by", name)}
    inputs: list[str] | pl.LazyFrame
    if isinstance(input, str | os.PathLike | list | tuple):
        inputs = as_paths("input", input)
    else:
        inputs = as_frame(input, columns).lazy()  # type: ignore[arg-type]
        check_present(inputs.collect_schema().names(), columns, weighted=merge != "count", table="the query")
    settings: dict[str, Any] = {
        "format": "ipc" if destination.suffix in _native.IPC_SUFFIXES else "parquet",
        "flag": None if flag is None else text("flag", flag),
    }
    with (
        _spelling_errors(),
        Input(inputs, [destination], stores, memory_limit, temp_dir) as opened,
        opened.job(ReadOptions(**named), options, by=columns.by, **settings) as (job, found, notices),
    ):
        warn(notices + about_direction(found, directed=directed), _JobSpelling())
        return job.write(destination)


#: What `scan_edges` can be told about a file, and `backbone_parquet` cannot.
_ONLY_IN_SCANS = {"separator", "header", "comments", "encoding", "decimal", "sheet", "matrix", "null_values", "labels"}


class _JobSpelling(Spelling):
    """Names only remedies that a caller of `backbone_parquet` can follow."""

    def spell(self, message: Message) -> str:
        text = super().spell(message)
        if message.option_names() & _ONLY_IN_SCANS:
            return f"{text.removesuffix('.')}. Give that to scan_edges(path, ...), and its result to backbone_parquet."
        return text

    def setting(self, setting: Setting) -> str:
        return super().setting(Setting("merge", "count") if setting == Setting("weight", False) else setting)


@contextmanager
def _spelling_errors() -> Iterator[None]:
    try:
        yield
    except MessageError as error:
        error.args = (_JobSpelling().spell(error.message),)
        raise
