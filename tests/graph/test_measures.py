"""`evaluate`, `compare` and `jaccard` against NetworkX, SciPy and the literal lengths."""

import json

import literal
import networkx as nx
import numpy as np
import polars as pl
import pytest
from mpmath import mp
from samples import edges_of, random_edges, with_ids
from scipy.spatial.distance import euclidean

import polars_backbone as pb


def reachable_pairs(edges, directed):
    graph = pb.to_networkx(edges, directed=directed)
    return sum(len(nx.descendants(graph, node)) for node in graph)


def literal_length(edges, kept, method, model, **shape):
    groups = literal.groups_of(edges.rows(), method, **shape)
    bits = sum(
        literal.length(*([arc[0] for arc in arcs if (arc[2] in kept) == side] for side in (True, False)), model)
        for arcs in groups
    )
    if (method, model) == ("local", "microcanonical"):
        spare = sum(arc[0] - 1 for arcs in groups for arc in arcs)
        bits += literal.log_choose(len({*edges["source"], *edges["target"]}) + spare - 1, spare) / mp.log(2)
    return float(bits)


@pytest.mark.parametrize(
    "shape", [{"directed": True}, {"directed": True, "direction": "in"}, {"directed": False}], ids=str
)
@pytest.mark.parametrize("model", ["microcanonical", "poisson"])
def test_every_measure_of_an_arbitrary_backbone(shape, model):
    edges, directed = random_edges(1, 330, 150), shape["directed"]
    rows = sorted(np.random.default_rng(1).choice(330, 200, replace=False).tolist())
    kept, nodes = edges[rows], sorted({*edges["source"], *edges["target"]})

    def root_shares(table):
        strengths = dict.fromkeys(nodes, 0)
        for source, target, weight in table.rows():
            for node in {source, target} if not directed else [target if "direction" in shape else source]:
                strengths[node] += weight
        return np.sqrt(np.array(list(strengths.values())) / sum(strengths.values()))

    baseline = max(literal_length(edges, [], method, model, **shape) for method in ("global", "local"))
    given = kept.reverse() if directed else kept.rename({"source": "target", "target": "source"})
    found = pb.evaluate(edges, {"some": given}, model=model, **shape).row(0, named=True)
    assert (found.pop("name"), found.pop("reachability_sampled")) == ("some", False)
    assert found == pytest.approx(
        {
            "backbone_edges": 200,
            "edge_share": 200 / 330,
            "weight_share": kept["weight"].sum() / edges["weight"].sum(),
            "node_share": len({*kept["source"], *kept["target"]}) / len(nodes),
            "largest_component_share": max(map(len, nx.connected_components(nx.Graph(kept[:, :2].rows()))))
            / len(nodes),
            "reachability": reachable_pairs(kept, directed) / reachable_pairs(edges, directed),
            "hellinger": euclidean(root_shares(edges), root_shares(kept)) / 2**0.5,
            **{
                f"{method}_compression_ratio": literal_length(edges, rows, method, model, **shape) / baseline
                for method in ("global", "local")
            },
        },
        rel=1e-9,
    )


def test_reachability_is_sampled_past_its_limit_and_says_so():
    edges = random_edges(2, 9000, 3000)
    exact, sampled = (
        pb.evaluate(edges, {"half": edges.head(5000)}, max_starts=starts).row(0, named=True) for starts in (3000, 400)
    )
    assert (exact["reachability_sampled"], sampled["reachability_sampled"]) == (False, True)
    assert sampled["reachability"] == pytest.approx(exact["reachability"], rel=0.1)


def test_a_very_long_path_does_not_overflow_the_stack():
    ring = pl.select(source=pl.int_range(300_000), target=(pl.int_range(300_000) + 1) % 300_000, weight=1)
    assert pb.evaluate(ring, {"cut": ring.head(-1)}, max_starts=640)["reachability"][0] == pytest.approx(0.5, abs=0.05)


def test_backbones_are_matched_across_dtypes_and_one_parallel_edge_at_a_time():
    edges = edges_of([("a", "b", 5), ("a", "b", 5), ("a", "b", 7), ("b", "c", 3), ("c", "d", 0)])
    backbones = {
        "one": edges.head(1).cast({"source": pl.Categorical, "weight": pl.Float64}),
        "pairs": edges.drop("weight")[3],
        "none": edges.clear(),
    }
    found = pb.evaluate(edges, backbones)
    assert found.select("name", "edge_share", "weight_share").rows() == [
        ("one", 0.25, 0.25),
        ("pairs", 0.25, 0.15),
        ("none", 0, 0),
    ]
    assert found["hellinger"][2] is None
    with pytest.raises(pb.BackboneError, match=r"'odd' has the edge \('a', 'b', 7\), which the network lacks"):
        pb.evaluate(edges, {"odd": edges[[2, 2]]})
    with pytest.raises(pb.BackboneError, match="which the network lacks"):
        pb.evaluate(edges, {"near": edges_of([("a", "b", 5.7)])})
    with pytest.raises(pb.BackboneError, match=r"^column .weight. has the weight NaN"):
        pb.evaluate(edges.with_columns(pl.col("weight") * float("nan")), {})
    assert pb.evaluate(edges, {}).is_empty()


@pytest.mark.parametrize("directed", [True, False])
def test_compare_evaluates_the_six_methods(directed):
    edges = with_ids(pb.merge_edges(random_edges(3, 700, 50, holes=True), directed=directed), pl.Categorical)
    local = pb.backbone(edges, directed=directed)
    backbones = {
        "mdl_global": pb.backbone(edges, "global", directed=directed),
        "mdl_local": local,
        "disparity_matched": pb.disparity_filter(edges, n_edges=len(local), directed=directed),
        "disparity_0.05": pb.disparity_filter(edges, directed=directed),
        "high_salience": pb.high_salience_skeleton(edges, directed=directed),
        "percolation": pb.percolation_backbone(edges),
    }
    found = pb.compare(edges.lazy(), directed=directed)
    assert found.equals(pb.evaluate(edges, backbones, directed=directed))
    ratio = pb.summarize(edges, directed=directed, models="microcanonical").filter(method="global")[
        "compression_ratio"
    ][0]
    assert found["global_compression_ratio"][0] == pytest.approx(ratio, rel=1e-12)


@pytest.mark.parametrize("directed", [True, False])
def test_compare_takes_every_method(directed):
    edges = pb.merge_edges(random_edges(3, 700, 50), directed=directed)
    others = {
        "mdl_connected": pb.backbone(edges, directed=directed, direction="in", connected=True),
        "noise-corrected": pb.noise_corrected_backbone(edges, directed=directed),
        "marginal_likelihood": pb.marginal_likelihood_filter(edges, directed=directed),
        "lans": pb.lans_filter(edges, directed=directed, direction="in"),
        "polya": pb.polya_filter(edges, directed=directed, direction="in"),
        "metric": pb.metric_backbone(edges, directed=directed),
        "spanning_forest": pb.spanning_forest(edges),
        "disparity": pb.disparity_filter(edges, directed=directed, direction="in"),
    }
    found = pb.compare(edges, directed=directed, direction="in", methods=iter(others))
    assert found.equals(pb.evaluate(edges, others, directed=directed, direction="in"))
    assert found["largest_component_share"][0] == 1
    everything = {*pb.compare(edges)["name"], *(name.replace("-", "_") for name in others)} - {"disparity"}
    assert set(pb.compare(edges, methods="all")["name"]) == everything


def test_all_leaves_out_what_refuses_the_weights():
    edges = random_edges(4, 300, 30, real=True)
    with pytest.warns(pb.BackboneWarning, match="marginal_likelihood is left out.*whole numbers"):
        assert len(pb.compare(edges, methods="all")) == 12
    with pytest.raises(pb.BackboneError, match="whole numbers"):
        pb.compare(edges, methods=["marginal_likelihood"])
    for methods in ([], "lens"):
        with pytest.raises(ValueError, match="method"):
            pb.compare(edges, methods=methods)


def test_negative_similarities_are_no_edges():
    edges = random_edges(4, 300, 30, real=True).with_columns(pl.col("weight").log().tanh())
    assert pb.compare(edges, model="similarity").equals(
        pb.compare(edges.filter(pl.col("weight") > 0), model="similarity")
    )


def test_compare_on_fractions_and_on_nothing():
    assert pb.compare(random_edges(4, 300, 30, real=True))["local_compression_ratio"].null_count() == 6
    assert pb.compare(edges_of([(1, 2, 3)]).clear())["edge_share"].to_list() == [0] * 6


def test_the_command(command, in_tmp_path):
    edges = random_edges(5, 700, 50)
    edges.write_csv("in.csv")
    expected = pb.compare(pb.merge_edges(edges, directed=False), directed=False)
    assert (
        json.loads(command("compare", "in.csv", "--undirected", "--merge", "sum", "--json").stdout)
        == expected.to_dicts()
    )
    assert "high_salience" in command("compare", "in.csv", "--plot", "methods.png").stdout
    with open("methods.png", "rb") as picture:
        assert picture.read(4) == b"\x89PNG"


def test_jaccard():
    first, second = edges_of([(1, 2, 1), (2, 3, 1), (2, 3, 4), (4, 5, 0)]), edges_of([(2, 1, 9), (2, 3, 1), (3, 4, 1)])
    assert pb.jaccard(first, second.cast(pl.Int8).lazy()) == 1 / 4
    assert pb.jaccard(first, second.drop("weight"), directed=False) == 2 / 3
    assert (pb.jaccard(first.clear(), second), pb.jaccard(first.clear(), second.clear())) == (0, 1)
    with pytest.raises(pb.BackboneError, match="cast them to one type"):
        pb.jaccard(first, second.cast({"source": pl.String}))
