"""Names in place of numbers, from files as igraph and NetworkX write them, and from zips."""

import json
import warnings
import zipfile
from pathlib import Path

import igraph as ig
import networkx as nx
import polars as pl
import pytest

import polars_backbone as pb

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning"),
]

NAMES = ["Ann", "Zoë B", "007"]
NAMED, NUMBERED = [("Ann", "Zoë B", 900), ("Ann", "007", 1)], [(0, 1, 900), (0, 2, 1)]
EDGES = "# source, target, weight\n0,1,900\n0,2,1\n"
NODES = '# index, name, age, _pos\n0,Ann,30,"array([1., 2.])"\n1,Zoë B,40,\n2,007,50,\n'


def by_igraph(form="graphml", path="in", **attributes):
    graph = ig.Graph([(0, 1), (0, 2)], directed=True, edge_attrs={"weight": [900, 1]}, vertex_attrs=attributes)
    graph.write(path, form)
    return path


def by_networkx(write, **attributes):
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(NUMBERED)
    for key, values in attributes.items():
        nx.set_node_attributes(graph, dict(enumerate(values)), key)
    write(graph, "in")
    return "in"


def as_json(convert):
    return lambda graph, path: Path(path).write_text(json.dumps(convert(graph)))


def zipped(members):
    with zipfile.ZipFile("in.zip", "w") as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return "in.zip"


def scan(path, **options):
    """The rows, and the notices."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        rows = pb.scan_edges(path, **options).select("source", "target", "weight").collect().rows()
    return rows, [str(warning.message) for warning in caught]


def offers(path):
    return [notice for notice in scan(path)[1] if "has names" in notice]


WRITERS = {
    "igraph's graphml": lambda **values: by_igraph("graphml", **values),
    "graphml": lambda **values: by_networkx(nx.write_graphml, **values),
    "gexf": lambda **values: by_networkx(nx.write_gexf, **values),
    "gml": lambda **values: by_networkx(nx.write_gml, **values),
    "node-link": lambda **values: by_networkx(as_json(nx.node_link_data), **values),
    "cytoscape": lambda **values: by_networkx(as_json(nx.cytoscape_data), **values),
    "zip": lambda **_: zipped({"edges.csv": EDGES, "nodes.csv": NODES}),
}


@pytest.mark.parametrize("writer", WRITERS)
def test_names_are_offered_and_used(writer):
    path = WRITERS[writer](name=NAMES)
    assert len(offers(path)) == 1
    rows, notices = scan(path, labels="name")
    assert rows == NAMED
    assert not any("has names" in notice for notice in notices)


@pytest.mark.parametrize("writer", WRITERS)
def test_attributes_follow_the_names(command, writer):
    path = WRITERS[writer](name=NAMES, age=[30, 40, 50])
    for output, read in [("out.graphml", nx.read_graphml), ("out.gexf", nx.read_gexf)]:
        command("extract", path, "-o", output, "--labels", "name")
        graph = read(output)
        assert dict(graph.nodes(data="age")) == dict(zip(NAMES, [30, 40, 50], strict=True))
        assert list(graph.edges) == [("Ann", "Zoë B")]
    assert [label for _, label in graph.nodes(data="label")] == NAMES


@pytest.mark.parametrize("writer", WRITERS)
def test_gexf_takes_names_as_labels(command, writer):
    said = command("extract", WRITERS[writer](name=NAMES), "-o", "out.gexf").stderr
    assert said.count("--labels name") == 1
    assert [label for _, label in nx.read_gexf("out.gexf").nodes(data="label")] == NAMES


def test_gexf_keeps_a_label_and_may_repeat_a_name(command):
    command("extract", by_igraph(name=["a", "b", "b"], label=["own", "n1", ""]), "-o", "out.gexf")
    assert dict(nx.read_gexf("out.gexf").nodes(data="label")) == {"n0": "own", "n1": "b", "n2": "b"}


def test_pajek_has_only_labels():
    assert scan(by_igraph("pajek", name=NAMES), labels="label") == (NAMED, [])
    with pytest.raises(pb.BackboneError, match="would become one node"):
        scan(by_igraph("pajek", name=["a", "a", "b"]), labels="label")


def test_gml_no_longer_goes_by_its_numbers():
    path = by_igraph("gml", name=["a", "b", "c"], label=["x", "x", "y"])
    assert scan(path, labels="name") == ([("a", "b", 900), ("a", "c", 1)], [])


def test_whole_numbers_from_igraph_are_integers():
    assert scan(by_igraph(zone=[101, 102, 103]), labels="zone")[0] == [(101, 102, 900), (101, 103, 1)]


def test_the_offer_is_one_that_works(command):
    path = by_igraph(**{"name": ["a", "a", "b"], "shared name": NAMES})
    assert "--labels 'shared name'" in command("extract", path, "-o", "out.csv").stderr
    assert "use --labels 'shared name'" in command("extract", path, "-o", "out.csv", "--labels=name", status=1).stderr
    assert scan(path, labels="Shared_Name")[0] == NAMED


@pytest.mark.parametrize("names", [["a", "a", "b"], ["a", "", "b"], ["1", "2", "3"]])
def test_no_offer_without_distinct_names(names):
    assert not offers(by_igraph(name=names, city=NAMES))


def test_no_offer_where_the_ids_are_names():
    assert not offers(by_igraph("gml", label=["a", "b", "c"], name=["d", "e", "f"]))


def test_several_files_get_one_offer_if_it_suits_them_all():
    paths = [by_igraph(path="a", name=NAMES), by_igraph(path="b", name=NAMES[::-1])]
    assert len(offers(paths)) == 1
    assert scan(paths, labels="name")[0] == [*NAMED, ("007", "Zoë B", 900), ("007", "Ann", 1)]
    assert not offers([*paths, by_igraph(path="c")])


@pytest.mark.parametrize(
    ("attributes", "message"),
    [
        ({"city": NAMES, "age": [1, 2, 3]}, "no node attribute 'name'.*one of 'city', 'age'"),
        ({}, "its nodes have none"),
        ({"name": ["a", "b", "a"]}, "'n0' and 'n2' both have the 'name' 'a'.*rename one"),
        ({"name": ["a", " ", "b"]}, "node 'n1' has no 'name'; give it one"),
        ({"name": [1, None, 3]}, "node 'n1' has no 'name'"),
    ],
)
def test_names_that_cannot_be_ids(attributes, message):
    with pytest.raises(pb.BackboneError, match=message):
        scan(by_igraph(**attributes), labels="name")


def test_a_node_that_only_an_edge_mentions_has_no_name():
    Path("in").write_text('{"nodes": [{"id": 5, "name": "a"}], "links": [{"source": 5, "target": 6, "weight": 1}]}')
    assert not offers("in")
    with pytest.raises(pb.BackboneError, match="node '6' has no 'name'"):
        scan("in", labels="name")


@pytest.mark.parametrize("form", ["csv", "ndjson", "parquet", "ipc", "delta"])
def test_a_table_has_no_nodes(form):
    getattr(pl.DataFrame(NUMBERED, ["source", "target", "weight"], orient="row"), f"write_{form}")("in")
    with pytest.raises(ValueError, match="in is a table, and only a graph file"):
        scan("in", labels="name")


@pytest.mark.parametrize(
    "members",
    [
        {"gprops.csv": "# prop_name, value\nname,x\n", "nodes.csv": NODES, "edges.csv": EDGES},
        {"net/Nodes.TSV": "Name\tId\nAnn\t0\nZoë B\t1\n007\t2\n", "net/Edges.TSV": EDGES.replace(",", "\t")},
    ],
)
def test_edges_beside_nodes_in_a_zip(members):
    rows, notices = scan(zipped(members))
    assert rows == NUMBERED
    assert f"{list(members)[-1]} was read as the edge list" in notices[0]
    assert scan("in.zip", labels="name")[0] == NAMED


def test_ids_in_a_zip_as_pandas_and_r_spell_them():
    path = zipped({"edges.csv": "from,to,weight\n1e+05,2,9\n2.0,NA,1\n", "nodes.csv": "id,name\n100000,a\n2.0,b\n"})
    assert len(offers(path)) == 1
    assert scan(path, labels="name")[0] == [("a", "b", 9), ("b", None, 1)]


@pytest.mark.parametrize(
    "names", ["edges.csv other.csv", "a/edges.csv b/nodes.csv", "a/edges.csv a/nodes.csv b/edges.csv b/nodes.csv"]
)
def test_a_zip_without_one_such_pair_is_refused(names):
    with pytest.raises(pb.BackboneError, match=r"data files.*unpack"):
        scan(zipped(dict.fromkeys(names.split(), EDGES)))


@pytest.mark.parametrize(
    ("nodes", "message"),
    [
        ("id,name\n0,a\n1,b\n", "edges.csv, line 3: node '2' is not in in.zip/nodes.csv"),
        ("id,name\n0,a\n1,b\n2,a\n", "would become one node"),
        ("id,name\n0,a\n1,b\n2,c\n2,d\n", "repeated 'id'"),
        ("id,name\n0,a\n1,b\n2,c, Jr\n", "more fields than its header"),
        ("", "its nodes have none"),
    ],
)
def test_a_fault_among_the_nodes_matters_only_for_their_names(nodes, message):
    path = zipped({"edges.csv": EDGES, "nodes.csv": nodes})
    assert (scan(path)[0], offers(path)) == (NUMBERED, [])
    with pytest.raises(pb.BackboneError, match=message):
        scan(path, labels="name")
