"""Text in and out, against Polars' own CSV reader and writer."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import polars as pl
from harness import MIB, edge_table, heading, in_fresh_process, race, report, resident

import polars_backbone as pb
from polars_backbone._cli import main

ROWS, LIMIT_MB = 10_000_000, 128


def extract(*arguments: str) -> tuple[float, int]:
    start = time.perf_counter()
    main(["extract", *arguments], standalone_mode=False)
    return time.perf_counter() - start, resident("VmHWM")


def compare(case: str, edges: pl.DataFrame, folder: Path) -> None:
    source, ours, theirs = (str(folder / f"{name}.csv") for name in ("in", "ours", "theirs"))
    edges.write_csv(source)
    assert pb.scan_edges(source).collect().equals(edges)
    times = race(lambda: pb.scan_edges(source).collect(), lambda: pl.read_csv(source))
    report(f"`scan_edges`, {case} / `read_csv`", *times, at_most=4)

    kept = pb.backbone(edges)
    threshold = edges["weight"].top_k(len(kept)).min()
    times = race(
        lambda: extract(source, "-o", ours, "--quiet"),
        lambda: pl.scan_csv(source).filter(pl.col("weight") >= threshold).sink_csv(theirs),
        rounds=3,
    )
    assert pl.read_csv(ours).equals(kept)
    report(f"`extract`, {case} / Polars scan, threshold, sink", *times, at_most=8)
    seconds, peak = in_fresh_process(extract, source, "-o", ours, "--quiet", f"--memory-limit={LIMIT_MB}MB")
    assert pl.read_csv(ours).equals(kept)
    case = f"the same in {seconds:.1f} s: peak memory / {LIMIT_MB}MB + 256 MiB"
    report(case, peak / MIB, LIMIT_MB * 1e6 / MIB + 256, at_most=1, unit="MiB")


def run() -> None:
    heading("CSV, 10M rows")
    edges = edge_table(ROWS, ROWS // 20)
    named = edges.with_columns(("node_" + pl.col(end).cast(pl.String)).alias(end) for end in ("source", "target"))
    with tempfile.TemporaryDirectory() as folder:
        compare("integer ids", edges, Path(folder))
        compare("text ids", named, Path(folder))
