"""`backbone_parquet`."""

from __future__ import annotations

from collections.abc import Sequence

from polars_backbone import _native
from polars_backbone._job.native import Job, Report
from polars_backbone._options import (
    Columns,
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
from polars_backbone._paths import TEXT_SUFFIXES, FilePath, as_path, as_paths


def backbone_parquet(
    input: FilePath | Sequence[FilePath],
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
) -> Report:
    """Write the rows that `backbone` would keep, from files of any size.

    Parameters
    ----------
    input
        Parquet or Arrow IPC files, folders of them, or glob patterns. Hive partitions become
        columns.
    output
        A Parquet file, or Arrow IPC if it ends in `.arrow`, `.ipc` or `.feather`. It appears
        whole or not at all.
    merge
        If given, the rows of each pair first become one edge, as in `merge_edges`.
    memory_limit
        Bytes, or a size such as `"2GB"`. The default is half of the memory available.
    temp_dir
        Where to spill what does not fit. The default is the system's temporary folder.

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
        merge=merge,
    )
    paths, columns = as_paths("input", input), Columns.of(source, target, weight, by)
    limit = None if memory_limit is None else parse_size(memory_limit)
    folder = None if temp_dir is None else as_path("temp_dir", temp_dir)
    path = as_path("output", output)
    if path.lower().removesuffix(".gz").removesuffix(".zst").endswith(TEXT_SUFFIXES):
        raise ValueError(f"output must be a Parquet or Arrow IPC file, not {path!r}; the command writes text too")
    flag = None if flag is None else text("flag", flag)
    if merge is not None:
        columns.check_mergeable()
    return Job(_native.Files(paths), columns, options, limit, folder).extract(path, flag)
