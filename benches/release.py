"""Work whose answers, and some of whose times, are held against an earlier release. `make bench` installs that."""

from __future__ import annotations

import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import polars as pl
from harness import edge_table, in_fresh_process

import polars_backbone as pb

RELEASE = Path(sys.prefix, "release")


def named(edges: pl.DataFrame) -> pl.DataFrame:
    return edges.with_columns(("node_" + pl.col(end).cast(pl.String)).alias(end) for end in ("source", "target"))


TABLES: dict[str, Callable[[], pl.DataFrame]] = {
    "200k": lambda: edge_table(200_000, 20_000),
    "1M": lambda: edge_table(1_000_000, 100_000),
    "5M": lambda: edge_table(5_000_000, 500_000),
    "5M named": lambda: named(edge_table(5_000_000, 500_000)),
    "10M": lambda: edge_table(10_000_000, 500_000),
}

#: Each takes a table and its local backbone.
WORK: dict[str, Callable[[pl.DataFrame, pl.DataFrame], pl.DataFrame]] = {
    "local": lambda edges, _: pb.backbone(edges),
    "merged": lambda edges, _: pb.backbone(pb.merge_edges(edges)),
    "spanning_forest": lambda edges, _: pb.spanning_forest(edges),
    "connected=True": lambda edges, _: pb.backbone(edges, connected=True),
    "disparity_filter": lambda edges, _: pb.disparity_filter(edges),
    "noise_corrected_backbone": lambda edges, _: pb.noise_corrected_backbone(edges),
    "evaluate": lambda edges, kept: pb.evaluate(edges, {"local": kept}),
    "compare": lambda edges, _: pb.compare(edges),
    "epidemic_threshold": lambda edges, _: pl.DataFrame({"p": pb.epidemic_threshold(edges)}),
}


def timed(work: str, table: str, answer: str) -> float:
    kept = pb.backbone(edges := TABLES[table]())
    start = time.perf_counter()
    result = WORK[work](edges, kept)
    seconds = time.perf_counter() - start
    result.write_ipc(answer)
    return seconds


def in_release(work: str, table: str) -> tuple[pl.DataFrame, float]:
    """The release's answer, and its time."""
    if not (RELEASE / "polars_backbone").is_dir():
        sys.exit(f"{RELEASE} lacks the release; run this suite with make bench")
    with tempfile.TemporaryDirectory() as folder:
        answer = Path(folder, "answer.arrow")
        seconds = in_fresh_process(timed, work, table, str(answer), PYTHONPATH=str(RELEASE))
        return pl.read_ipc(answer.read_bytes()), seconds
