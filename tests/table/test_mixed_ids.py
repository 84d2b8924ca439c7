"""A column of whole floats beside one of integers, as pandas writes ids of which one is missing."""

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges

import polars_backbone as pb

INTEGERS = random_edges(3, 900, 40).cast({"source": pl.Int64, "target": pl.Int64}).with_row_index()


@pytest.fixture(params=[("target", pl.Float64), ("source", pl.Float32)], ids=str)
def mixed(request):
    return INTEGERS.cast(dict([request.param]))


@pytest.mark.parametrize("directed", [True, False])
@pytest.mark.parametrize(
    "function",
    [
        lambda edges, **options: pb.backbone(edges, "auto", connected=True, **options)[["index"]],
        lambda edges, **options: pb.backbone(edges, memory_limit="8300KiB", **options)[["index"]],
        lambda edges, **options: pb.noise_corrected_backbone(edges, **options)[["index"]],
        lambda edges, **options: pb.metric_backbone(edges, **options)[["index"]],
        lambda edges, **options: pb.merge_edges(edges, **options)[["weight"]],
        lambda edges, **options: pb.evaluate(edges, {"first": edges.head(99)}, **options),
        lambda edges, **_: pb.weigh_by_overlap(edges)[["weight"]],
        pb.summarize,
        pb.compare,
    ],
)
def test_they_are_the_same_nodes(mixed, function, directed):
    assert_frame_equal(function(mixed, directed=directed), function(INTEGERS, directed=directed))


def test_the_command_sees_the_loops_and_counts_each_node_once(mixed, command, in_tmp_path):
    said = []
    for edges in (INTEGERS, mixed):
        edges.write_parquet("in.parquet")
        result = command("extract", "in.parquet", "-o", "out.parquet", "--no-self-loops", "--plot", "out.svg")
        said.append((result.stderr.replace(".0", ""), pl.read_parquet("out.parquet")["index"].to_list()))
    assert said[0] == said[1]


def test_integers_that_no_float_holds_stay_apart():
    huge = 2**60
    edges = pl.DataFrame({"source": [huge - 1, huge, huge + 1, 1], "target": [float(huge)] * 3 + [1.5], "weight": 1})
    assert pb.summarize(edges)["nodes"][0] == 5
