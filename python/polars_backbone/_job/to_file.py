"""`backbone_parquet`."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

from polars_backbone._columns import Columns, check_present
from polars_backbone._errors import warn
from polars_backbone._frames import Table, as_frame
from polars_backbone._io.listing import list_inputs
from polars_backbone._io.paths import TEXT_SUFFIXES, FilePath, as_path, as_paths, shown
from polars_backbone._io.stores import Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job, Report
from polars_backbone._options import (
    Direction,
    IfEmpty,
    Merge,
    Method,
    ModelOrAuto,
    Names,
    Ties,
    mdl_options,
    parse_size,
    text,
)
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.resolve import resolve
from polars_backbone._read.roles import columns_of
from polars_backbone._read.sources.kinds import Query, Source, notices_in_python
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
) -> Report:
    """Write the rows that `backbone` would keep, from a table of any size.

    Parameters
    ----------
    input
        Anything that `scan_edges` reads, or a LazyFrame. Local Parquet and Arrow IPC are read in
        place. The rest is read once, into `temp_dir`.
    output
        A Parquet file or URL, or a local Arrow IPC file if it ends in `.arrow`, `.ipc` or
        `.feather`. It appears whole or not at all.
    merge
        If given, the rows of each pair first become one edge, as in `merge_edges`.
    memory_limit
        Bytes, or a size such as `"2GB"`. The default is half of the memory available.
    temp_dir
        Where to spill what does not fit. The default is the system's temporary folder.
    storage_options
        For object stores, as in Polars. The environment supplies the rest.

    The other parameters are those of `backbone`.

    Raises
    ------
    BackboneError
        On bad data, a failed read or write, or a memory limit too small to work in.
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
    )
    columns, stores = Columns.of(source, target, weight, by), Stores(storage_options)
    limit = None if memory_limit is None else parse_size(memory_limit)
    folder = None if temp_dir is None else as_path("temp_dir", temp_dir)
    path = as_path("output", output)
    if shown(path).lower().removesuffix(".gz").removesuffix(".zst").endswith(TEXT_SUFFIXES):
        raise ValueError(
            f"output must be a Parquet or Arrow IPC file, not {shown(path)!r}; the command writes text too"
        )
    flag = None if flag is None else text("flag", flag)
    if merge is not None:
        columns.check_mergeable()

    destination = Destination(os.path.join(".", path) if path == "-" else path, stores)
    with Workspace(folder) as workspace:
        found: Source
        if isinstance(input, str | os.PathLike | list | tuple):
            listing = list_inputs(as_paths("input", input), stores)
            destination.check(listing)
            # In text, a column that has no name of the user's choosing is detected.
            named: dict[str, Any] = {
                role: name for role, name in vars(columns).items() if role != "by" and name != role
            }
            named |= {"weight": False} if merge == "count" else {}
            form = ReadOptions(**named).within(limit)
            found = resolve(listing, form, stores, workspace)
        else:
            destination.check(None)
            found = Query.of("the query", as_frame(input, columns).lazy())  # type: ignore[arg-type]
        if found.roles is not None:
            columns = columns_of(
                found.name, found.column_names, found.roles, columns.by, weight if merge == "count" else None
            )
        elif isinstance(found, Query):
            check_present(found.column_names(), columns, weighted=merge != "count", table=found.name)
        staged = found.stage(columns, workspace, merges=merge is not None)
        warn(notices_in_python(found, directed=directed))
        return destination.write_backbone(Job(staged.files, columns, options, limit, folder), staged, flag, workspace)
