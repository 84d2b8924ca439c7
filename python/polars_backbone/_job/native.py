"""The Rust job, on local Parquet and Arrow IPC files."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass

import polars as pl

from polars_backbone import _native
from polars_backbone._frames import check_summary_names, unpack_summaries
from polars_backbone._io.spool import Staged
from polars_backbone._io.workspace import Workspace
from polars_backbone._options import OnProgress
from polars_backbone._plan.default_model import WeightRange
from polars_backbone._plan.plan import Plan
from polars_backbone._write.destination import Destination


@dataclass(frozen=True)
class Report:
    """What `backbone_parquet` read and kept.

    Attributes
    ----------
    method, model
        Those used, or `"mixed"` if the networks of `by` chose differently. After a rival method,
        the command gives the model `"none"`.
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
class NodeCounts:
    network: int
    backbone: int
    #: Those that `connected` would reach: all but the lost ones that have only self-loops.
    if_connected: int


@dataclass
class Job:
    """Use it in a `with`. Its steps may come in any order, but for two things:

    - `load` gives the rows as they were read until `prepare` is called, and the edges after it.
    - Writing lets go of the backbone, so that a later `report` or `mask` would find it again.
    """

    staged: Staged
    #: It has the names of the columns in `staged`.
    plan: Plan
    workspace: Workspace
    memory_limit: int | None = None
    on_progress: OnProgress | None = None
    #: Whether it runs inside a Polars query, on a thread for which Python handles no signals.
    in_query: bool = False

    def __enter__(self) -> Job:
        self._steps = _native.JobSteps(
            self.staged.files,
            self.plan.for_core(),
            self.memory_limit,
            self.workspace.parent,
            self.in_query,
            self.on_progress,
        )
        return self

    def __exit__(self, *_: object) -> None:
        self._steps.close()

    def prepare(self) -> int:
        """Weighs by overlap and merges, if asked to, and counts the rows. The other steps do it too, but for `load`."""
        return self._steps.prepare()

    def count_rows(self) -> int:
        return len(self.staged.files)

    def weight_range(self) -> WeightRange:
        return WeightRange(**json.loads(self._steps.weight_range()))

    def judged_weights(self, rows: int | None = None) -> pl.DataFrame:
        """For all rows, or the first: the `weight` that is judged, or 0 for no edge, and whether it `is_loop`."""
        return pl.DataFrame(self._steps.judged_weights(rows))

    def report(self) -> Report:
        return Report(**json.loads(self._steps.report()))

    def count_nodes(self) -> NodeCounts | None:
        """None unless the ids fit in memory."""
        counts = json.loads(self._steps.count_nodes())
        return None if counts is None else NodeCounts(**counts)

    def load(self, names: list[str], rows: int | None = None, *, as_written: bool = False) -> pl.DataFrame:
        """If `as_written`, in the types that the job's format would print."""
        return self.staged.decode(pl.DataFrame(self._steps.load(names, rows, as_written)))

    def no_rows(self) -> pl.DataFrame:
        """Shows the types that `batches` will give the input's columns."""
        return pl.DataFrame(self._steps.schema_for_polars())

    def mask(self) -> pl.Series:
        return pl.DataFrame(self._steps.mask()).to_series()

    def _write(self, path: str) -> Report:
        report = self.report()
        self._steps.write(path, is_within_input=False)
        return report

    def write(self, destination: Destination) -> Report:
        """As Parquet or Arrow IPC."""
        if not self.staged.decoders:
            report = self.report()
            destination.write_with(self._steps.write)
            return report
        # Only Polars can write the types that only it reads.
        written = self.workspace.path()
        report = self._write(written)
        with destination.open() as file:
            if self.plan.format == "ipc":
                self.staged.decode(pl.scan_ipc(written, glob=False)).sink_ipc(file, compression="uncompressed")
            else:
                footer = pl.read_parquet_metadata(written)
                footer.pop("ARROW:schema", None)
                rows = pl.scan_parquet(written, glob=False, hive_partitioning=False)
                self.staged.decode(rows).sink_parquet(file, metadata=footer)
        return report

    def batches(self) -> tuple[Report, Iterator[pl.DataFrame]]:
        """The rows that are to be written, in at least one batch. They can be read after the job has ended."""
        written = self.workspace.path()
        report = self._write(written)
        return report, (self.staged.decode(pl.DataFrame(batch)) for batch in _native.Batches(written))

    def summarize(self) -> pl.DataFrame:
        by = list(self.plan.columns.by)
        check_summary_names(by)
        networks = self.staged.decode(pl.DataFrame(self._steps.summarize()), only=by)
        return unpack_summaries(networks.lazy()).collect()
