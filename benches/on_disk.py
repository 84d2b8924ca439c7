"""Parquet-to-Parquet jobs, in memory and under a limit."""

from __future__ import annotations

import tempfile
import time
from pathlib import Path

import polars as pl
from answers import check_local
from harness import MIB, edge_table, extra_memory, heading, in_fresh_process, race, report, resident

import polars_backbone as pb

FILE_ROWS = 10_000_000


def against_polars(edges: pl.DataFrame, folder: Path, method: str, at_most: float) -> None:
    source, ours, theirs = folder / "in.parquet", folder / "ours.parquet", folder / "theirs.parquet"
    kept = pb.backbone_parquet(source, ours, method).backbone_edges
    assert pl.read_parquet(ours).equals(pb.backbone(edges, method))
    threshold = edges["weight"].top_k(kept).min()
    times = race(
        lambda: pb.backbone_parquet(source, ours, method),
        lambda: pl.scan_parquet(source).filter(pl.col("weight") >= threshold).sink_parquet(theirs),
    )
    memory = extra_memory(lambda: pb.backbone_parquet(source, ours, method))
    report(f"{method} / Polars scan, threshold, sink", *times, at_most=at_most, memory=memory)


def run() -> None:
    heading("Parquet to Parquet, 20M rows")
    edges = edge_table(20_000_000, 1_000_000)
    with tempfile.TemporaryDirectory() as folder:
        edges.write_parquet(Path(folder, "in.parquet"))
        against_polars(edges, Path(folder), "global", 1.5)
        against_polars(edges, Path(folder), "local", 2)


def write_files(folder: Path, rows: int) -> None:
    """Twenty rows for each source, and one hub with a third of all rows."""
    folder.mkdir()
    for seed in range(rows // FILE_ROWS):
        edge_table(FILE_ROWS, rows // 20, seed=seed, hub=True).write_parquet(folder / f"{seed:03}.parquet")


def limited_job(source: str, output: str, method: str, limit: str) -> tuple[float, int, bool]:
    """Seconds, the peak resident memory of the whole process, and whether the job had to spill."""
    start = time.perf_counter()
    spilled = pb.backbone_parquet(source, output, method, memory_limit=limit).spilled
    return time.perf_counter() - start, resident("VmHWM"), spilled


def check_output(source: Path, output: Path, method: str) -> None:
    edges, kept = pl.scan_parquet(source), pl.scan_parquet(output)
    if method == "global":
        lightest, count = kept.select(pl.col("weight").min(), pl.len()).collect().row(0)
        heavier, as_heavy = (
            edges.select(a=(pl.col("weight") > lightest).sum(), b=(pl.col("weight") >= lightest).sum()).collect().row(0)
        )
        assert heavier < count <= as_heavy
        return
    some = pl.col("source") % 1000 == 7
    flagged = pb.backbone(edges.filter(some).collect(), flag="kept")
    check_local(flagged, flagged["kept"])
    assert kept.filter(some).collect().equals(flagged.filter("kept").drop("kept"))


def limited(rows: int, limit_mb: int, *, compare_in_memory: bool = False) -> dict[str, float]:
    """Runs both methods under a limit, and returns the nanoseconds for each row."""
    speeds = {}
    with tempfile.TemporaryDirectory() as name:
        source, output = Path(name, "in"), Path(name, "out.parquet")
        write_files(source, rows)
        for method in ("global", "local"):
            seconds, peak, spilled = in_fresh_process(limited_job, str(source), str(output), method, f"{limit_mb}MB")
            # The weights alone, which are all that a global cut loads, may fit.
            assert spilled or (method == "global" and 8 * rows < limit_mb * 1e6)
            check_output(source, output, method)
            if compare_in_memory:
                assert pl.read_parquet(output).equals(pb.backbone(pl.read_parquet(source), method))
            case = f"{method}, {rows // 10**6:,}M rows in {seconds:.1f} s: peak memory / {limit_mb}MB + 256 MiB"
            report(case, peak / MIB, limit_mb * 1e6 / MIB + 256, at_most=1, unit="MiB")
            speeds[method] = seconds / rows * 1e9
    return speeds


def run_limited() -> None:
    heading("Under a memory limit")
    limited(100_000_000, 512, compare_in_memory=True)


def run_awkward() -> None:
    """Inputs whose metadata, or whose one batch, is far larger than the limit."""
    heading("Awkward files under a limit of 64MB")
    with tempfile.TemporaryDirectory() as name:
        folder, output = Path(name, "parts"), Path(name, "out.parquet")
        folder.mkdir()
        part = edge_table(1000, 5000).with_columns(pl.col("weight").alias(str(place)) for place in range(27))
        part.write_parquet(folder / "0.parquet", row_group_size=100)
        for copy in range(1, 5000):
            (folder / f"{copy}.parquet").hardlink_to(folder / "0.parquet")
        cases = [("5,000 files of 10 row groups and 30 columns", folder, pb.backbone(pl.concat([part] * 5000)))]
        edges = edge_table(20_000_000, 1_000_000).with_columns(
            note="a note about node " + pl.col("target").cast(pl.String)
        )
        for compression in ("uncompressed", "lz4", "zstd"):
            edges.write_ipc(Path(name, compression), compression=compression, record_batch_size=len(edges))
            cases.append((f"one IPC batch of 20M rows, {compression}", Path(name, compression), pb.backbone(edges)))
        for case, source, expected in cases:
            seconds, peak, _ = in_fresh_process(limited_job, str(source), str(output), "local", "64MB")
            assert pl.read_parquet(output).equals(expected)
            report(
                f"{case}, in {seconds:.1f} s: peak memory / 64MB + 256 MiB",
                peak / MIB,
                64e6 / MIB + 256,
                at_most=1,
                unit="MiB",
            )


def run_billion() -> None:
    heading("A billion rows")
    tenth, whole = limited(100_000_000, 2000), limited(1_000_000_000, 2000)
    for method in whole:
        report(f"{method}, time per row at 1,000M / at 100M", whole[method], tenth[method], at_most=1.3, unit="ns")


def run_past_32_bits() -> None:
    """4.3 billion rows of zero weight, which are cheap to store and to read, and then a real network."""
    heading("More than 2^32 rows")
    edges = edge_table(1_000_000, 50_000).cast(pl.Int32)
    with tempfile.TemporaryDirectory() as name:
        source, output = Path(name, "in"), Path(name, "out.parquet")
        source.mkdir()
        edges.write_parquet(source / "last.parquet")
        zeros = pl.select(pl.repeat(0, 2**26, dtype=pl.Int32).alias(column) for column in edges.columns)
        zeros.write_parquet(source / "0.parquet", row_group_size=2**20)
        for copy in range(1, 64):
            (source / f"{copy}.parquet").hardlink_to(source / "0.parquet")
        for method in ("global", "local"):
            seconds, peak, spilled = in_fresh_process(limited_job, str(source), str(output), method, "1000MB")
            assert spilled
            assert pl.read_parquet(output).equals(pb.backbone(edges, method))
            report(
                f"{method}, in {seconds:.0f} s: peak memory / 1000MB + 256 MiB",
                peak / MIB,
                1e9 / MIB + 256,
                at_most=1,
                unit="MiB",
            )
