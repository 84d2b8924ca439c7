"""`backbone_parquet`: files to a file, in bounded memory."""

from __future__ import annotations

import io
import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import polars as pl

from polars_backbone import _native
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
    text,
    wrong_type,
)
from polars_backbone._tables import check_summary_names, unpack_summaries

FilePath = str | os.PathLike[str]
COLUMNAR_SUFFIXES = (".parquet", ".pq", *_native.IPC_SUFFIXES)
TEXT_SUFFIXES = (".csv", ".tsv", ".jsonl", ".ndjson")
#: Called with the phase, the rows done in it, and its rows in all (0 if unknown).
OnProgress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Report:
    """What `backbone_parquet` read and kept.

    Attributes
    ----------
    method, model
        Those used, or `"mixed"` if the networks of `by` chose differently.
    margin_bits
        After an automatic choice, the winner's lead over the runner-up; with `by`, the least lead.
    rows
        Rows read.
    ignored_rows
        Rows with a zero or null weight, or a null end.
    edges, backbone_edges
        Edges after any merging, and those kept.
    weight_share
        The share of the weight that was kept.
    spilled
        Whether the columns that decide were too large to load.
    """

    method: str
    model: str
    margin_bits: float | None
    rows: int
    ignored_rows: int
    edges: int
    backbone_edges: int
    weight_share: float
    spilled: bool


def parse_size(size: int | str) -> int:
    """Bytes, from a number of them or from text such as `"512MB"` or `"1.5 GiB"`."""
    if isinstance(size, str):
        found = re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*(?:([kmgt])(i?))?b?\s*", size, re.IGNORECASE)
        if found is None:
            raise ValueError(f'memory_limit must be a size such as "512MB" or "2GiB", not {size!r}')
        amount, prefix, binary = found.groups("")
        size = int(float(amount) * (1024 if binary else 1000) ** ("kmgt".index(prefix.lower()) + 1 if prefix else 0))
    if isinstance(size, bool) or not isinstance(size, Integral):
        raise wrong_type("memory_limit", size, 'a whole number of bytes or text such as "512MB"')
    if size <= 0:
        raise ValueError(f"memory_limit must be above 0, not {size}")
    return min(int(size), 2**63)


def as_path(option: str, path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(option, path, "a path")
    return os.path.expanduser(os.fspath(path))


def as_paths(option: str, paths: FilePath | Sequence[FilePath]) -> list[str]:
    return [as_path(option, path) for path in (paths if isinstance(paths, list | tuple) else [paths])]


@dataclass(frozen=True)
class Job:
    """Everything about a job on Parquet or Arrow IPC files but its output."""

    inputs: _native.Files
    columns: Columns
    options: dict[str, Any]
    memory_limit: int | None = None
    temp_dir: str | None = None
    on_progress: OnProgress | None = None
    absolute: bool = False

    def _for_core(self, flag: str | None) -> dict[str, Any]:
        return {**vars(self), **vars(self.columns), "flag": flag}

    def extract(self, output: str, flag: str | None, *, for_json: bool | None = None) -> Report:
        """With `for_json`, the output is Arrow IPC that is ready to print: as JSON Lines, or else as CSV."""
        return Report(**json.loads(_native.extract(self._for_core(flag), output, for_json, self.on_progress)))

    def load(self, names: list[str], rows: int | None = None) -> pl.DataFrame:
        return pl.read_ipc(
            io.BytesIO(self.inputs.load([self.columns.source, self.columns.target], names, 0, rows, self.temp_dir))
        )

    def load_edges(self, scratch: str) -> pl.DataFrame:
        """The ends and the weights as the job judges them: merged, in a file at `scratch`, and without signs."""
        names, job = [self.columns.source, self.columns.target, self.columns.weight], self
        if self.options["merge"] is not None:
            cheapest = self.options | {"method": "global", "model": "exponential"}
            replace(self, options=cheapest).extract(scratch, "_".join(names))
            job = replace(self, inputs=_native.Files([scratch]))
        edges = job.load(names)
        weights = edges[self.columns.weight]
        if self.absolute and weights.dtype.is_numeric():
            # The least integer of a type has no opposite in it.
            edges = edges.with_columns(
                weights.cast(pl.Int128).abs().cast(pl.UInt64) if weights.dtype.is_integer() else weights.abs()
            )
        return edges

    def summarize(self) -> pl.DataFrame:
        check_summary_names(self.columns.by)
        networks = pl.read_ipc(io.BytesIO(_native.summarize(self._for_core(None), self.on_progress)))
        return unpack_summaries(networks.lazy()).collect()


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
