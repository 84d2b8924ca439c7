"""What the pictures hold."""

import io

import literal
import numpy as np
import polars as pl
import pytest
from literal import MODELS
from samples import edges_of, random_edges, run_python, with_ids

import polars_backbone as pb

EDGES = random_edges(1, 300, 25, holes=True)


@pytest.mark.parametrize("model", MODELS)
def test_the_curve_is_the_literal_length_and_its_minimum_is_marked(model):
    weights = EDGES.drop_nulls().filter(pl.col("weight") > 0, source=3)["weight"].to_list()
    curve, minimum = pb.plot.description_length(EDGES, node=3, model=model, max_fraction=1.0).axes[0].lines
    k, lengths = literal.search(weights, model, max_fraction=1.0)
    assert curve.get_xydata() == pytest.approx(np.array([[size, float(bits)] for size, bits in enumerate(lengths)]))
    assert minimum.get_xydata()[0] == pytest.approx([k, float(lengths[k])])


def test_the_backbone_is_drawn_apart_at_the_given_positions():
    positions = {node: (node, node**2) for node in range(25)}
    others, kept, _ = pb.plot.network(EDGES, positions=positions).axes[0].collections
    drawn = sorted((int(start[0]), int(end[0])) for start, end in kept.get_segments())
    assert drawn == sorted(pb.backbone(EDGES).select("source", "target").rows())
    assert len(others.get_segments()) + len(drawn) == len(EDGES.drop_nulls().filter(pl.col("weight") > 0))


def test_large_and_empty_networks():
    large = with_ids(random_edges(2, 200_000, 5000), pl.Categorical)
    axes = pb.plot.network(large, max_edges=300).axes[0]
    assert sum(len(lines.get_segments()) for lines in axes.collections[:2]) == 300
    assert "Drawn: 300 of its edges, among" in axes.get_title()
    assert len(pb.plot.description_length(large, directed=False).axes[0].lines[0].get_xdata()) <= 2003
    for draw in (pb.plot.network, pb.plot.description_length):
        assert draw(EDGES.clear()).axes


def test_labels_are_plain_text():
    name = r"$\nonsense{$"
    edges = edges_of([(name, "b", 90), (name, "c", 1), (name, "d", 1)])
    figures = [
        pb.plot.network(edges, title=name),
        pb.plot.description_length(edges, node=name),
        pb.plot.comparison(pb.evaluate(edges, {name: edges})),
    ]
    for figure in figures:
        figure.savefig(io.BytesIO(), format="png")
        assert any(name in text.get_text() for text in figure.findobj(lambda artist: hasattr(artist, "get_text")))


def test_dots_show_the_measures_on_scales_of_their_own():
    results = pb.compare(EDGES)
    panels = {axes.get_title(): axes for axes in pb.plot.comparison(results).axes}
    for title, name, better in [
        ("Share of weight", "weight_share", "higher is better"),
        ("Compression ratio, local", "local_compression_ratio", "lower is better"),
    ]:
        assert panels[title].collections[0].get_offsets()[:, 0].tolist() == results[name].to_list()
        assert np.ptp(results[name].to_numpy()) > 0.7 * np.ptp(panels[title].get_xlim())
        assert better in panels[title].get_xlabel()


def test_importing_the_package_imports_no_extra():
    loaded = run_python("import sys, polars_backbone; print(*sys.modules)").split()
    assert not {"matplotlib", "plotly", "networkx", "pyspark", "openpyxl", "pyarrow", "numpy", "click", "rich"} & set(
        loaded
    )
