"""Random networks through NetworkX's and igraph's writers and readers, whole and damaged."""

import json
import re
from contextlib import suppress
from pathlib import Path

import igraph as ig
import networkx as nx
import polars as pl
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import polars_backbone as pb

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning"),
    # Both libraries warn of attributes that a format cannot hold.
    pytest.mark.filterwarnings("ignore::RuntimeWarning"),
]


def seeded(examples):
    checks = [HealthCheck.function_scoped_fixture, HealthCheck.too_slow]
    return settings(max_examples=examples, derandomize=True, database=None, deadline=None, suppress_health_check=checks)


@st.composite
def networks(draw):
    names = st.text("ab07 é東&<'#[;", min_size=1, max_size=4).filter(lambda name: name == name.strip())
    nodes = draw(st.lists(names, min_size=2, max_size=6, unique=True))
    # Quarters survive the fifteen digits that igraph writes.
    weights = st.integers(1, 10**6) | st.integers(1, 400).map(lambda quarters: quarters / 4)
    graph = draw(st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]))()
    graph.add_nodes_from(nodes)
    ends = st.sampled_from(nodes)
    graph.add_weighted_edges_from(draw(st.lists(st.tuples(ends, ends, weights), min_size=1, max_size=10)))
    return graph


def as_json(convert):
    return lambda graph, path: Path(path).write_text(json.dumps(convert(graph)))


def by_igraph(form, attribute):
    def write(graph, path):
        nodes, edges = list(graph), list(graph.edges(data="weight"))
        copy = ig.Graph(len(nodes), [(nodes.index(u), nodes.index(v)) for u, v, _ in edges], graph.is_directed())
        copy.vs[attribute], copy.es["weight"] = nodes, [weight for *_, weight in edges]
        copy.write(path, form)
        # In GraphML it numbers the nodes.
        return {f"n{place}": node for place, node in enumerate(nodes)} if form == "graphml" else None

    return write


def by_networkx(write):
    def only_write(graph, path):
        write(graph, path)

    return only_write


WRITERS = {
    "graphml": by_networkx(nx.write_graphml),
    "gexf": by_networkx(nx.write_gexf),
    "gml": by_networkx(nx.write_gml),
    "pajek": by_networkx(nx.write_pajek),
    "node-link": by_networkx(as_json(nx.node_link_data)),
    "cytoscape": by_networkx(as_json(nx.cytoscape_data)),
    "igraph's graphml": by_igraph("graphml", "name"),
    "igraph's gml": by_igraph("gml", "label"),
    "igraph's pajek": by_igraph("pajek", "name"),
}


def canonical(edges, directed):
    return sorted((*(list if directed else sorted)([str(u), str(v)]), float(weight)) for u, v, weight in edges)


def scanned(path):
    return pb.scan_edges(path).select("source", "target", "weight").collect().rows()


@pytest.mark.parametrize("writer", WRITERS)
@seeded(20)
@given(graph=networks())
def test_the_same_edges_come_back(writer, graph):
    names, directed = WRITERS[writer](graph, "in") or {}, graph.is_directed()
    rows = [(names.get(u, u), names.get(v, v), weight) for u, v, weight in scanned("in")]
    assert canonical(rows, directed) == canonical(graph.edges(data="weight"), directed)


@seeded(15)
@given(graph=networks())
def test_both_libraries_read_what_we_write(command, graph):
    edges, directed = [(u, v, float(weight)) for u, v, weight in graph.edges(data="weight")], graph.is_directed()
    pl.DataFrame(edges, ["source", "target", "weight"], orient="row").write_parquet("in.parquet")
    flags = ["--flag=kept", "--model=exponential", "--directed" if directed else "--undirected"]
    for path, read in [("out.graphml", nx.read_graphml), ("out.gexf", nx.read_gexf)]:
        command("extract", "in.parquet", "-o", path, *flags)
        back = read(path)
        assert back.is_directed() == directed
        assert canonical(back.edges(data="weight"), directed) == canonical(edges, directed)
        assert canonical(scanned(path), directed) == canonical(edges, directed)
    back = ig.Graph.Read_GraphML("out.graphml")
    # Its XML parser leaves an ampersand in an id escaped.
    ids = [name.replace("&#38;", "&") for name in back.vs["id"]]
    rows = [(ids[edge.source], ids[edge.target], edge["weight"]) for edge in back.es]
    assert (back.is_directed(), canonical(rows, directed)) == (directed, canonical(edges, directed))
    assert set(map(type, back.es["kept"])) == {bool}


JUNK = [b"", b"[", b"]", b"{", b"}", b"<", b">", b'"', b"&", b"\n", b"\xff", b"\0", b"-1", b"null", b"[]", b"{}", b"*"]


@pytest.mark.parametrize("writer", WRITERS)
@seeded(40)
@given(graph=networks(), random=st.randoms(use_true_random=True))
def test_a_damaged_file_gives_rows_or_our_error(writer, graph, random):
    WRITERS[writer](graph, "in")
    pieces = re.findall(rb'(?s)"[^"]*"|\w+|.', Path("in").read_bytes())
    for _ in range(random.randint(1, 3)):
        place = random.randrange(len(pieces) + 1)
        pieces[place : place + random.choice([0, 1, 1, 1, 5, 9999])] = [random.choice(random.choice([JUNK, pieces]))]
    Path("in").write_bytes(b"".join(pieces))
    with suppress(pb.BackboneError):
        pb.scan_edges("in").collect()
