"""The Rust job, on local Parquet and Arrow IPC files."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import polars as pl

from polars_backbone import _native
from polars_backbone._columns import Columns
from polars_backbone._frames import check_summary_names, unpack_summaries
from polars_backbone._options import OnProgress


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
    added_edges
        Those of the edges kept that `connected` added.
    split_groups
        Nodes, or networks under the global method, whose cut fell among equal weights.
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
    added_edges: int = 0
    split_groups: int = 0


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
    #: Whether it runs inside a Polars query, on a thread for which Python handles no signals.
    in_query: bool = False
    #: A method that chooses instead of MDL.
    rival: str | None = None

    def _for_core(self, flag: str | None) -> dict[str, Any]:
        return {**vars(self), **vars(self.columns), "flag": flag}

    def extract(self, output: str, flag: str | None, *, for_json: bool | None = None) -> Report:
        """With `for_json`, the output is Arrow IPC that is ready to print: as JSON Lines, or else as CSV."""
        return Report(**json.loads(_native.extract(self._for_core(flag), output, for_json, self.on_progress)))

    def load(self, names: list[str], rows: int | None = None) -> pl.DataFrame:
        return pl.DataFrame(self.inputs.load([self.columns.source, self.columns.target], names, rows, self.temp_dir))

    def summarize(self) -> pl.DataFrame:
        check_summary_names(self.columns.by)
        networks = pl.DataFrame(_native.summarize(self._for_core(None), self.on_progress))
        return unpack_summaries(networks.lazy()).collect()


def read_batches(path: str) -> Iterator[pl.DataFrame]:
    """The rows of an Arrow IPC file that a job wrote, in at least one batch. The file may go after this call."""
    return map(pl.DataFrame, _native.Batches(path))
