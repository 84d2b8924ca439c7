"""A user's program passes mypy, with the types that it would expect, and mistakes are caught."""

import subprocess
import sys

PROGRAM = """
import polars as pl
from typing_extensions import assert_type

import polars_backbone as pb


class Foreign:
    def __arrow_c_stream__(self, requested_schema: object = None) -> object: ...


def use(eager: pl.DataFrame, lazy: pl.LazyFrame, foreign: Foreign, model: pb.Model, ties: pb.Ties) -> None:
    assert_type(pb.project(memberships=eager), pl.DataFrame)
    assert_type(pb.project(memberships=lazy, method="sdsm"), pl.LazyFrame)
    assert_type(pb.project(foreign), pl.DataFrame)
    assert_type(pb.backbone(edges=eager, model=model, ties=ties), pl.DataFrame)
    assert_type(pb.backbone(lazy, "global"), pl.LazyFrame)
    assert_type(pb.backbone(foreign), pl.DataFrame)
    assert_type(pb.top_k_filter(lazy, 3), pl.LazyFrame)
    assert_type(eager.pipe(pb.disparity_filter, alpha=0.1), pl.DataFrame)
    assert_type(lazy.pipe(pb.merge_edges).pipe(pb.summarize), pl.LazyFrame)

    # Under --strict, an "ignore" that hides nothing is an error.
    pb.backbone(eager, model="gamma")  # type: ignore[call-overload]
    pb.backbone("edges.csv")  # type: ignore[call-overload]
    pb.project(edges=eager)  # type: ignore[call-overload]
"""


def test_type_checkers_follow_the_functions(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    command = [sys.executable, "-m", "mypy", "--strict", "program.py"]
    checked = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert checked.returncode == 0, checked.stdout
