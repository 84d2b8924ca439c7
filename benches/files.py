"""From file to file, against a Polars scan, a fixed threshold that keeps as many rows, and a sink."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from typing import NamedTuple

import polars as pl
import release
from harness import heading, race, report

import polars_backbone as pb

_SCRIPT = "import polars as pl; pl.scan_csv('in.csv').filter(pl.col('weight') >= {}).sink_csv('theirs.csv')"


class Case(NamedTuple):
    ours: Callable[[], object]
    #: Given the threshold.
    theirs: Callable[[int], object]
    at_most: float
    work: str = "local"
    output: str = "ours.parquet"


def threshold(least: int, *, merged: bool = False) -> None:
    edges = pl.scan_parquet("in.parquet")
    edges = edges.group_by("source", "target").agg(pl.col("weight").sum()) if merged else edges
    edges.filter(pl.col("weight") >= least).sink_parquet("theirs.parquet")


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


CASES = {
    "`backbone_parquet`": Case(lambda: pb.backbone_parquet("in.parquet", "ours.parquet"), threshold, 1.4),
    "the same, spilling under 128MB": Case(
        lambda: pb.backbone_parquet("in.parquet", "ours.parquet", memory_limit="128MB"), threshold, 2.5
    ),
    'with `merge="sum"`, against a group-by first': Case(
        lambda: pb.backbone_parquet("in.parquet", "ours.parquet", merge="sum"),
        lambda least: threshold(least, merged=True),
        1.3,
        work="merged",
    ),
    'lazy `backbone(memory_limit="256MB")`': Case(
        lambda: pb.backbone(pl.scan_parquet("in.parquet"), memory_limit="256MB").sink_parquet("ours.parquet"),
        threshold,
        2.5,
    ),
    "`extract`, CSV to CSV, both as processes": Case(
        lambda: python("-m", "polars_backbone", "extract", "in.csv", "-o", "ours.csv"),
        lambda least: python("-c", _SCRIPT.format(least)),
        2.2,
        output="ours.csv",
    ),
}


def run() -> None:
    heading("From file to file, 10M rows")
    edges = release.TABLES["10M"]()
    answers = {work: release.in_release(work, "10M")[0] for work in ("local", "merged")}
    least = edges["weight"].top_k(len(answers["local"])).min()
    with tempfile.TemporaryDirectory() as folder, ExitStack() as after:
        after.callback(os.chdir, os.getcwd())
        os.chdir(folder)
        edges.write_parquet("in.parquet")
        edges.write_csv("in.csv")
        for name, case in CASES.items():
            times = race(case.ours, lambda case=case: case.theirs(least))
            assert pb.scan_edges(case.output).collect().equals(answers[case.work])
            report(name, *times, at_most=case.at_most)
