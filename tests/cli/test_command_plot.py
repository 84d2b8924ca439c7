"""`extract --plot`."""

from pathlib import Path

import polars as pl
import pytest
from samples import random_edges

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.mark.parametrize("flags", [[], ["--method=global", "--undirected", "--merge=sum"], ["--absolute"]])
def test_the_picture_shows_the_backbone_that_was_written(command, flags):
    edges = random_edges(1, 300, 20).filter(pl.col("weight") > 0).drop_nulls()
    edges.with_columns(pl.col("weight") * (-1 if "--absolute" in flags else 1)).write_csv("in.csv")
    command("extract", "in.csv", "-o", "out.csv", "--flag=kept", "--plot", "out.svg", *flags)
    kept = pl.read_csv("out.csv")["kept"]
    assert f"Backbone: {kept.sum()} of {len(kept)} edges" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("flags", "status"), [(["--plot=a.txt"], 2), (["--plot=a.png", "--by=source"], 2), (["--plot=no/a.png"], 1)]
)
def test_a_picture_that_cannot_be_made_stops_the_run_before_it_writes(command, flags, status):
    random_edges(1, 30, 5).write_csv("in.csv")
    command("extract", "in.csv", "-o", "out.csv", *flags, status=status)
    assert not Path("out.csv").exists()
