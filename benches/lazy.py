"""A lazy query under a memory limit, against the job on the same file."""

from __future__ import annotations

import os
import tempfile
import time
from pathlib import Path

import polars as pl
from harness import MIB, edge_table, heading, in_fresh_process, report, resident
from on_disk import FILE_ROWS, limited_job

import polars_backbone as pb

ROWS, LIMIT_MB = 50_000_000, 256


def write_table(path: Path, rows: int) -> None:
    parts = [path.with_name(f"{seed}.part") for seed in range(rows // FILE_ROWS)]
    for seed, part in enumerate(parts):
        edge_table(FILE_ROWS, rows // 20, seed=seed).with_columns(
            day=(pl.col("target") % 365).cast(pl.Date),
            score=pl.col("source") / 7,
            kind="kind " + (pl.col("target") % 50).cast(pl.String),
        ).write_parquet(part)
    pl.scan_parquet(parts).sink_parquet(path)
    for part in parts:
        part.unlink()
    # So that writing the table back to disk does not slow the first to run.
    os.sync()


def lazy_query(source: str, output: str) -> tuple[float, int]:
    """The filter keeps every row, so that the job on the file does the same work."""
    start = time.perf_counter()
    edges = pl.scan_parquet(source).filter(pl.col("weight") > 0)
    pb.backbone(edges, memory_limit=f"{LIMIT_MB}MB").sink_parquet(output)
    return time.perf_counter() - start, resident("VmHWM")


def run() -> None:
    heading(f"A lazy query of six columns under {LIMIT_MB}MB")
    peaks = []
    for rows in (ROWS, 4 * ROWS):
        with tempfile.TemporaryDirectory() as name:
            source, ours, jobs = (str(Path(name, f"{file}.parquet")) for file in ("in", "lazy", "job"))
            write_table(Path(source), rows)
            seconds, peak = in_fresh_process(lazy_query, source, ours)
            job_seconds, *_ = in_fresh_process(limited_job, source, jobs, "local", f"{LIMIT_MB}MB")
            assert pl.read_parquet(ours).equals(pl.read_parquet(jobs))
        report(f"{rows // 10**6}M rows / `backbone_parquet`", seconds, job_seconds, at_most=2)
        report("peak memory / the limit + 384 MiB", peak / MIB, LIMIT_MB * 1e6 / MIB + 384, at_most=1, unit="MiB")
        peaks.append(peak / MIB)
    report("peak memory at four times the rows / at one", peaks[1], peaks[0], at_most=1.2, unit="MiB")
