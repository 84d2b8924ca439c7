"""Spark's backbone beside Spark's own windowed mean, Parquet to Parquet on two executors."""

from __future__ import annotations

import json
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from harness import MIB, edge_table, heading, report

import polars_backbone as pb


def shuffled_bytes(log: Path) -> dict[str, int]:
    """The bytes written to shuffles, by job group, from Spark's event log."""
    group_of_stage, totals = {}, dict[str, int]()
    for event in map(json.loads, log.read_text().splitlines()):
        if event["Event"] == "SparkListenerStageSubmitted":
            group_of_stage[event["Stage Info"]["Stage ID"]] = event["Properties"].get("spark.jobGroup.id")
        elif event["Event"] == "SparkListenerTaskEnd" and "Task Metrics" in event:
            group = group_of_stage[event["Stage ID"]]
            totals[group] = (
                totals.get(group, 0) + event["Task Metrics"]["Shuffle Write Metrics"]["Shuffle Bytes Written"]
            )
    return totals


def as_pairs(edges: pl.DataFrame, job: str) -> pl.DataFrame:
    ends = ["source", "target"]
    ordered = {"source": pl.min_horizontal(ends), "target": pl.max_horizontal(ends)} if job == "undirected" else {}
    return edges.with_columns(**ordered).sort(pl.all())


def run() -> None:
    sys.path.append(str(Path(__file__).parents[1] / "tests/support"))
    import cluster
    from pyspark.sql import DataFrame, Window
    from pyspark.sql import functions as F

    from polars_backbone.spark import backbone

    def mean_over(edges: DataFrame) -> DataFrame:
        return (
            edges.withColumn("mean", F.mean("weight").over(Window.partitionBy("source")))
            .where("weight > mean")
            .drop("mean")
        )

    cases: dict[str, dict[str, Any]] = {"local": {}, "undirected": {"directed": False}, "global": {"method": "global"}}
    jobs = {"window": mean_over, **{job: partial(backbone, **options) for job, options in cases.items()}}
    seconds = {}
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "log").mkdir()
        log = {"enabled": "true", "dir": str(folder / "log"), "compress": "false", "rolling.enabled": "false"}
        spark = cluster.start(
            folder,
            4096,
            **{f"spark.eventLog.{key}": value for key, value in log.items()},
            **{"spark.sql.shuffle.partitions": "16"},
        )
        # The smallest size only warms up the cluster.
        for rows in (200_000, 5_000_000, 50_000_000):
            edges = edge_table(rows, rows // 20)
            edges.write_parquet(folder / f"{rows}.parquet")
            for job, work in jobs.items():
                spark.sparkContext.setJobGroup(f"{job} {rows}", "")
                start = time.perf_counter()
                work(spark.read.parquet(str(folder / f"{rows}.parquet"))).write.parquet(
                    str(folder / "out"), "overwrite"
                )
                seconds[job, rows] = time.perf_counter() - start
                if job in cases:
                    found = pl.read_parquet(folder / "out/*.parquet")
                    # Of undirected twins, Spark may keep the one that points the other way.
                    assert as_pairs(found, job).equals(as_pairs(pb.backbone(edges, **cases[job]), job))
        spark.stop()
        shuffled = shuffled_bytes(next((folder / "log").glob("app*")))

    heading("Spark / its windowed `w > mean(w)`")
    for rows in (5_000_000, 50_000_000):
        for job in cases:
            case, is_target = f"{job}, {rows // 10**6}M rows", (job, rows) == ("local", 50_000_000)
            report(f"{case}: time", seconds[job, rows], seconds["window", rows], at_most=2 if is_target else None)
            ours, theirs = (shuffled[f"{name} {rows}"] / MIB for name in (job, "window"))
            report(f"{case}: shuffled", ours, theirs, at_most=1.3 if is_target else None, unit="MiB")
