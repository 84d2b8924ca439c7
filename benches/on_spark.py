"""Spark's backbone beside Spark's own windowed mean, Parquet to Parquet on two executors."""

from __future__ import annotations

import json
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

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

    jobs: dict[str, Callable[[DataFrame], DataFrame]] = {
        "window": mean_over,
        "local": backbone,
        "global": lambda edges: backbone(edges, "global"),
    }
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
                if job != "window":
                    assert (
                        pl.read_parquet(folder / "out/*.parquet")
                        .sort(pl.all())
                        .equals(pb.backbone(edges, job).sort(pl.all()))
                    )
        spark.stop()
        shuffled = shuffled_bytes(next((folder / "log").glob("app*")))

    heading("Spark / its windowed `w > mean(w)`")
    for rows in (5_000_000, 50_000_000):
        for job in ("local", "global"):
            case = f"{job}, {rows // 10**6}M rows"
            report(f"{case}: time", seconds[job, rows], seconds["window", rows])
            report(f"{case}: shuffled", shuffled[f"{job} {rows}"] / MIB, shuffled[f"window {rows}"] / MIB, unit="MiB")
