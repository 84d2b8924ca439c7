"""Where a network's picture puts things."""

from itertools import combinations

import networkx as nx
import numpy as np
import polars as pl
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from pages import ROOT
from samples import edges_of, random_edges
from scipy import spatial

import polars_backbone as pb

FLIGHTS = pb.scan_edges(ROOT / "docs/examples/flights-airport.csv").collect()


def unweighted(graph):
    return edges_of([(*ends, 1) for ends in nx.convert_node_labels_to_integers(graph).edges])


def points_of(edges, **options):
    """Each node's position, from the ends of its lines."""
    lines = pb.plot.network(edges, edges, directed=False, **options).axes[0].collections[1].get_segments()
    ends = zip(edges.sort("source", "target").select("source", "target").rows(), lines, strict=True)
    return {node: point for nodes, line in ends for node, point in zip(nodes, line, strict=True)}


def stress(graph, points):
    """At the best scale."""
    distances = nx.floyd_warshall_numpy(graph, sorted(points))
    ratios = spatial.distance.pdist([points[node] for node in sorted(points)]) / spatial.distance.squareform(distances)
    return 1 - ratios.mean() ** 2 / (ratios**2).mean()


@pytest.mark.parametrize("graph", [nx.hexagonal_lattice_graph(5, 6), nx.balanced_tree(2, 5), nx.cycle_graph(30)])
def test_the_stress_is_about_that_of_kamada_and_kawai(graph):
    graph = nx.convert_node_labels_to_integers(graph)
    assert stress(graph, points_of(unweighted(graph))) < 1.15 * stress(graph, nx.kamada_kawai_layout(graph)) + 0.003


def test_a_grid_too_large_for_all_pairs_unfolds():
    points = points_of(unweighted(nx.grid_2d_graph(50, 50)))
    assert spatial.procrustes(list(np.ndindex(50, 50)), [points[node] for node in range(2500)])[2] < 0.01


def test_pieces_lie_apart_and_fill_the_frame():
    pieces = [nx.wheel_graph(30), nx.path_graph(12), *[nx.star_graph(4)] * 9, *[nx.path_graph(2)] * 30]
    points = points_of(unweighted(graph := nx.disjoint_union_all(pieces)))
    drawn = [np.array([points[node] for node in piece]) for piece in nx.connected_components(graph)]
    for a, b in combinations(drawn, 2):
        assert ((a.max(axis=0) < b.min(axis=0)) | (b.max(axis=0) < a.min(axis=0))).any()
    width, height = np.ptp(np.vstack(drawn), axis=0)
    assert 1 < width / height < 2


def test_the_seed_decides_and_the_order_of_rows_does_not():
    def drawn(edges, seed):
        return pb.plot.network(edges, seed=seed).axes[0].collections[2].get_offsets().tolist()

    assert drawn(FLIGHTS, 1) == drawn(FLIGHTS.reverse(), 1) != drawn(FLIGHTS, 2)


@pytest.mark.parametrize("size", [(9, 7), (3, 2.5)])
def test_the_backbone_fills_given_axes_and_no_labels_overlap(size):
    axes = (figure := Figure(size)).subplots()
    assert pb.plot.network(FLIGHTS, labels=60, ax=axes) is figure
    FigureCanvasAgg(figure).draw()
    boxes = [text.get_window_extent() for text in axes.texts if text.get_visible()]
    assert len(boxes) > (50 if size == (9, 7) else 8)
    assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
    extent = np.ptp(np.vstack(axes.collections[1].get_segments()), axis=0)
    assert (extent > 0.8 * np.ptp([axes.get_xlim(), axes.get_ylim()], axis=1)).all()
    assert axes.get_title() == "Backbone: 369 of 5,366 edges, reaching 248 of 305 nodes"


def test_side_by_side_each_keeps_to_its_own_half():
    panels = (figure := Figure((7, 3.5), layout="constrained")).subplots(1, 2)
    for axes in panels:
        pb.plot.network(FLIGHTS, max_edges=500, ax=axes)
    FigureCanvasAgg(figure).draw()
    left, right = (axes.get_tightbbox() for axes in panels)
    assert 0 <= left.x0 < left.x1 <= right.x0 < right.x1 <= figure.bbox.x1
    with pytest.raises(TypeError, match="one Matplotlib Axes"):
        pb.plot.network(FLIGHTS, ax=panels)


def test_signs_direction_and_the_legend():
    edges = edges_of([("a", "b", 0.9), ("b", "c", -0.8), ("a", "c", 0.1)])
    places = {"a": (0, 0), "b": (1, 0), "c": (1, 1)}
    axes = pb.plot.network(edges, edges.head(2), positions=places).axes[0]
    keys = dict(
        zip((text.get_text() for text in axes.get_legend().texts), axes.get_legend().legend_handles, strict=True)
    )
    assert list(keys) == ["backbone, positive", "backbone, negative", "dropped edge"]
    lines = axes.collections[1]
    colours = {
        tuple(line[0]): to_hex(colour) for line, colour in zip(lines.get_segments(), lines.get_colors(), strict=True)
    }
    assert colours == {(0, 0): keys["backbone, positive"].get_color(), (1, 0): keys["backbone, negative"].get_color()}
    # The tip of each arrowhead comes first, and lies furthest along its edge.
    right, up = (patch.get_path().vertices[:3] for patch in axes.patches)
    assert (right[:, 0].argmax(), up[:, 1].argmax()) == (0, 0)
    assert not pb.plot.network(edges, edges.head(2), directed=False).axes[0].patches


def test_the_caption_counts_what_is_drawn():
    edges = edges_of([(0, 1, 9), (1, 2, 8), (2, 3, 1), (0, 2, 1)])
    figure = pb.plot.network(edges, edges.head(2), positions={0: (0, 0), 1: (1, 1), 2: (2, 0), 3: (np.nan, 0)})
    assert figure.axes[0].get_title().splitlines() == [
        "Backbone: 2 of 4 edges, reaching 3 of 4 nodes",
        "Drawn: all of its edges and 1 other, among 3 nodes. Nodes without a position are left out.",
    ]


@pytest.mark.parametrize(
    "edges",
    [
        edges_of([(1, 1, 5)]),
        edges_of([(1, "x", 1e300), (1, "y", 1e-300), (2, "y", 1e308)]),
        edges_of([(1, 2, 1)]).cast({"target": pl.Int8, "weight": pl.Decimal(9, 2)}),
        random_edges(1, 50, 9).clear(),
    ],
)
def test_odd_networks(edges):
    for backbone in (None, edges, edges.clear()):
        figure = pb.plot.network(edges, backbone)
        FigureCanvasAgg(figure).draw()
        assert sum(len(lines.get_segments()) for lines in figure.axes[0].collections[:2]) == len(edges)
        assert figure.axes[0].get_title() == pb.plot.interactive(edges, backbone).layout.title.text
