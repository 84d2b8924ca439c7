"""Bad options fail at the call, and bad data in the query. Each message gives the cause and the remedy."""

import polars as pl
import pytest
from samples import edges_of

import polars_backbone as pb

EDGES = edges_of([(1, 2, 90), (1, 3, 1), (1, 4, 2)])

BAD_WEIGHTS = [
    ([4, -3], "-3, which is negative; drop"),
    ([4.0, float("nan")], "NaN, which is not a number; drop"),
    ([4.0, float("inf")], "inf, which is infinite; .* drop"),
    ([4.0, 2.5], '2.5, which has a fraction.*"exponential"'),
    ([4.0, 1e30], '1e30, which is above.*"exponential"'),
    (pl.Series(["4", "0.25"]).cast(pl.Decimal(5, 2)), "0.25, which has a fraction"),
    (["heavy", "7"], 'text, such as "heavy".* cast'),
    ([True, False], "Boolean.* cast"),
]


@pytest.mark.parametrize(("weights", "message"), BAD_WEIGHTS)
def test_bad_weights(weights, message, tmp_path, command):
    edges = pl.DataFrame({"source": [1, 1], "target": [2, 3], "load": weights})
    message = f'column "load" .*{message}'
    for query in (pb.mdl_backbone("load"), pb.mdl_backbone("load").over("source"), pb.mdl_fit("load")):
        with pytest.raises(pl.exceptions.ComputeError, match=message):
            edges.select(query)
    with pytest.raises(pl.exceptions.ComputeError, match=message):
        pb.backbone(edges, weight="load")
    edges.write_parquet(tmp_path / "in.parquet")
    with pytest.raises(pb.BackboneError, match=message):
        pb.backbone_parquet(tmp_path / "in.parquet", tmp_path / "out.parquet", weight="load")
    flags = ["--weight", "load", "--model", "microcanonical"]
    failed = command("extract", tmp_path / "in.parquet", "-o", tmp_path / "out.parquet", *flags, status=1)
    assert 'Error: column "load"' in failed.stderr.replace("'", '"')
    assert [path.name for path in tmp_path.iterdir()] == ["in.parquet"]


@pytest.mark.parametrize("weight", [-1.5, float("nan"), float("inf")])
def test_real_models_and_merging_refuse_them_too(weight):
    edges = edges_of([(1, 2, 4.5), (1, 2, weight)])
    # Only a method may refuse a negative weight.
    for function in [pb.summarize, lambda t: pb.backbone(t, model="exponential")] + [pb.merge_edges] * (weight != -1.5):
        with pytest.raises(pl.exceptions.ComputeError, match='column "weight" has the weight'):
            function(edges)


def test_a_value_hidden_behind_a_null_is_not_a_weight():
    hidden = pl.DataFrame({"weight": [-1.0, 5.0, -0.0]}).select(pl.when(pl.col("weight") >= 0).then("weight"))
    assert hidden.select(pb.mdl_backbone(if_empty="keep")).to_series().to_list() == [None, True, False]


@pytest.mark.parametrize(
    ("option", "value", "error"),
    [
        ("model", "gaussian", ValueError),
        ("model", None, TypeError),
        ("max_fraction", 0, ValueError),
        ("max_fraction", 1.5, ValueError),
        ("max_fraction", float("nan"), ValueError),
        ("max_fraction", "half", TypeError),
        ("ties", "random", ValueError),
        ("if_empty", "raise", ValueError),
        ("prior_rate", -1, ValueError),
        ("prior_rate", float("inf"), ValueError),
        ("by", 3, TypeError),
        ("weight", 3, TypeError),
    ],
)
def test_bad_options(option, value, error):
    for function in (
        pb.mdl_backbone,
        lambda **o: pb.backbone(EDGES.lazy(), **o),
        lambda **o: pb.backbone_parquet("a", "b", **o),
    ):
        with pytest.raises(error, match=option):
            function(**{option: value})


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pb.mdl_backbone(model="auto"), "model must be one of"),
        (lambda: pb.backbone(EDGES, "nearby"), "method must be one of"),
        (lambda: pb.backbone(EDGES, flag="weight"), "name of a column already"),
        (lambda: pb.backbone(EDGES, target="source"), "three different columns"),
        (lambda: pb.backbone(EDGES.lazy(), "auto", direction="both"), "no single description length"),
        (lambda: pb.backbone(EDGES.lazy(), model="auto", direction="both"), "no single description length"),
        (lambda: pb.summarize(EDGES.lazy(), direction="both"), "no single description length"),
        (lambda: pb.summarize(EDGES, models=[]), "models is empty"),
        (lambda: pb.summarize(EDGES.with_columns(nodes=1), by="nodes"), "rename"),
        (lambda: pb.merge_edges(EDGES, "mean"), "must be one of"),
        (lambda: pb.merge_edges(EDGES, by="source"), "must not include"),
        (lambda: pb.backbone_parquet("a", "b", memory_limit="plenty"), "memory_limit"),
    ],
)
def test_options_that_make_no_sense(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_missing_column():
    with pytest.raises(pl.exceptions.ColumnNotFoundError, match=r"no column 'from'; set source to one of \['source'"):
        pb.backbone(EDGES.lazy(), source="from")


def test_ends_that_cannot_be_matched():
    edges = EDGES.cast({"target": pl.String})
    with pytest.raises(pl.exceptions.ComputeError, match=r'"source" holds Int64 but column "target" holds text.*cast'):
        pb.backbone(edges, directed=False)
    assert pb.summarize(edges)["nodes"][0] == 4


def test_something_that_is_no_table():
    with pytest.raises(TypeError, match="scan_edges"):
        pb.backbone("edges.csv")


def test_python_objects_as_ids():
    with pytest.raises(pb.BackboneError, match="'source' holds Python objects"):
        pb.backbone(EDGES.with_columns(source=pl.Series([object()] * 3, dtype=pl.Object)))
