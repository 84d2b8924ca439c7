"""Graph formats in and out, against NetworkX's own writers and readers."""

import gzip
import json
import xml.etree.ElementTree as ET
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

import polars_backbone as pb
from polars_backbone._read.graphs import reader

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning"),
]

EDGES = [("Zoë", "007", 900), ("Zoë", "a <b> & c", 1), ("Zoë", "a <b> & c", 2), ("NA", "Zoë", 0.5)]
WRITERS = {
    "graphml": lambda graph, path: nx.write_graphml(graph, path, infer_numeric_types=True),
    "gexf": nx.write_gexf,
    "gml": nx.write_gml,
    "pajek": nx.write_pajek,
    "json": lambda graph, path: Path(path).write_text(json.dumps(nx.node_link_data(graph))),
    "pretty json": lambda graph, path: Path(path).write_text(json.dumps(nx.node_link_data(graph), indent=2)),
}


def scan(text, name="in", **options):
    Path(name).write_text(text, encoding="utf-8")
    return pb.scan_edges(name, **options).collect().rows()


def unordered(edges):
    return sorted((*sorted(edge[:2]), edge[2]) for edge in edges)


@pytest.mark.parametrize("writer", WRITERS)
@pytest.mark.parametrize("kind", [nx.MultiGraph, nx.MultiDiGraph])
def test_what_networkx_writes(command, writer, kind):
    graph = kind()
    graph.add_weighted_edges_from(EDGES)
    WRITERS[writer](graph, "plain")
    Path("in").write_bytes(gzip.compress(Path("plain").read_bytes()))
    rows = pb.scan_edges("in").select("source", "target", "weight").collect().rows()
    assert sorted(rows) == sorted(EDGES) if graph.is_directed() else unordered(rows) == unordered(EDGES)
    said = command("extract", "in", "-o", "out.parquet", "--model=exponential").stderr
    assert ("says that it is undirected" in said) != graph.is_directed()


def test_gml_as_newman_and_igraph_write_it():
    nodes = 'Creator "x"\ngraph\n[\n node [ id 1 label "Zoë" ] node [ id 2 label "1e5" ]\n'
    edges = " edge [ source 1 target 2 value 1e+05 ] edge [ source 1 target 2 value 2 ] edge [ source 1 target 2 ] ]"
    assert scan(nodes + edges) == [("Zoë", "1e5", 100_000), ("Zoë", "1e5", 2), ("Zoë", "1e5", 1)]
    with pytest.warns(pb.BackboneWarning, match="gives 2 nodes the label"):
        assert scan(nodes.replace("1e5", "Zoë") + edges)[0] == (1, 2, 100_000)


def test_graphml_defaults_and_repeated_edge_ids():
    text = """<graphml><key id="w" for="edge" attr.name="Count" attr.type="int"><default>4</default></key>
    <graph edgedefault="directed"><node id="2"/><node id="2.0"/><edge id="e" source="2" target="2.0"/>
    <edge id="e" source="2" target="2.0"><data key="w">9</data></edge></graph></graphml>"""
    assert scan(text) == [("2", "2.0", 4), ("2", "2.0", 9)]


@pytest.mark.parametrize("address", ["http://gexf.net/1.3", "http://www.gexf.net/1.3", "http://www.gexf.net/1.1draft"])
def test_gexf_as_gephi_writes_it_keeps_its_looks(command, address):
    text = f"""<?xml version="1.0"?><gexf xmlns="{address}" xmlns:viz="{address}/viz"><graph defaultedgetype="directed">
    <nodes><node id="0" label="Myriel"><viz:position x="1.5" y="2" z="0"/></node><node id="1"/></nodes><edges>
    <edge id="0" source="0" target="1"/><edge id="1" source="1" target="0" weight="8.0"/></edges></graph></gexf>"""
    assert scan(text) == [(0, 1, 1), (1, 0, 8)]
    command("extract", "in", "-o", "out.gexf")
    command("extract", "in", "-o", "out.graphml")
    assert nx.read_gexf("out.gexf").nodes["0"]["viz"]["position"]["x"] == 1.5
    assert nx.read_graphml("out.graphml").nodes["0"].items() >= {"label": "Myriel", "viz_position_x": 1.5}.items()


@pytest.mark.parametrize(
    ("links", "rows"),
    [
        ("*Edges\n1 3 900\n2 3 2 c Red\n", [("p q", "x", 900), ("r", "x", 2)]),
        ("*Matrix\n900\n2\n", [("p q", "x", 900), ("r", "x", 2)]),
        ("*Arcslist\n1 2 3\n", [("p q", "r"), ("p q", "x")]),
        ('*Arcs :1 "likes"\n1 2 5\n*Edges\n2 3 6\n', [("p q", "r", 5), ("r", "x", 6), ("x", "r", 6)]),
        ("*Arcs\n1 2 5\n*Edges\n*Partition kinds\n*Vertices 3\n1\n1\n2\n", [("p q", "r", 5)]),
    ],
)
def test_pajek_with_two_modes(links, rows):
    assert scan('% remark\n*Vertices 3 2\n1 "p q" 0.1 0.2 box\n2 r\n3 "x"\n' + links) == rows


@pytest.mark.parametrize(
    "document",
    [
        {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "b", "target": "a", "value": 9}]},
        {"nodes": [{"name": "a"}, {"name": "b"}], "links": [{"source": 1, "target": 0, "value": 9}]},
        {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": 1, "target": 0, "value": 9}]},
        nx.cytoscape_data(nx.DiGraph([("b", "a", {"weight": 9})])),
    ],
)
def test_node_link_json(document):
    assert scan(json.dumps(document)) == [("b", "a", 9)]


def test_json_lines_with_a_list_of_links_are_no_graph():
    assert scan('{"source":1,"target":2,"links":[1]}\n' * 2) == [(1, 2, [1])] * 2


def test_sif():
    assert scan("a pp b c\nlone\n", "in.sif") == [("a", "b", "pp"), ("a", "c", "pp")]
    assert scan("a 1\tbinds to\tb 2\n", "in.sif") == [("a 1", "b 2", "binds to")]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("*Vertices 2\n*Arcs\n1 3 5\n", "Pajek .line 3.*no vertex 3"),
        ("*Vertices 2\n*Arcs\n1\n", "line 3.*too few fields"),
        ("*Vertices 2\n*Arcs\n1 2 5kg\n", "from '1' to '2' has the weight '5kg'"),
        ('{"nodes": [], "links": [{"source": 1}]}', "'target' is missing"),
        ('// ours\n{"nodes": [], "links": []}', "could not be read as node-link JSON"),
        ('<?xml version="1.0" encoding="utf-16"?><graphml/>', "not in the encoding that it declares"),
        ('{\n"rows": []}', "no list of"),
        ('<?xml version="1.0"?>\n<graphml>', "could not be read as GraphML"),
        ('Creator "x"\ngraph\n[\n', "could not be read as GML"),
        ('<!DOCTYPE g [<!ENTITY a "b">]><graphml>&a;</graphml>', "XML entities"),
        ("<!--" + " " * 9000 + '--><!DOCTYPE g [<!ENTITY a SYSTEM "in">]><gexf>&a;</gexf>', "XML entities"),
    ],
    ids=lambda text: text[:20],
)
def test_faulty_graph_files(text, message):
    with pytest.raises(pb.BackboneError, match=f"^in: .*{message}"):
        scan(text)


def test_the_limit_is_on_the_unpacked_size(monkeypatch):
    monkeypatch.setattr(reader, "MAX_GRAPH", 1 << 20)
    Path("in").write_bytes(gzip.compress(b"<graphml>" + b" " * (1 << 20)))
    with pytest.raises(pb.BackboneError, match="above the limit of 1 MiB"):
        pb.scan_edges("in")


@pytest.mark.parametrize(("suffix", "read"), [("graphml", nx.read_graphml), ("gexf", nx.read_gexf)])
def test_the_backbone_as_a_graph_file_keeps_the_nodes(command, suffix, read):
    graph = nx.les_miserables_graph()
    graph.add_node('<lone id="&">')
    for place, node in enumerate(graph):
        graph.nodes[node].update(group=place % 5, share=place / 7, note=f"<{place}>")
    nx.write_graphml(graph, "in")
    command("extract", "in", "-o", f"out.{suffix}")
    written = read(f"out.{suffix}")
    assert not written.is_directed()
    assert unordered(written.edges(data="weight")) == unordered(
        pb.backbone(pb.from_networkx(graph), directed=False).rows()
    )
    assert all(written.nodes[node].items() >= found.items() for node, found in graph.nodes(data=True))


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_a_table_as_a_graph_file(command, suffix):
    edges = pl.DataFrame(EDGES, ["from", "to", "seats"], orient="row")
    edges.with_columns(type=pl.lit("bus"), start=pl.date(2024, 1, 2), id=1).write_parquet("in.parquet")
    flags = ["--weight=seats", "--model=exponential", "--flag=kept"]
    command("extract", "in.parquet", "-o", f"out.{suffix}", *flags)
    back = pb.scan_edges(f"out.{suffix}").collect()
    assert sorted(back.select("source", "target", "weight").rows()) == sorted(EDGES)
    assert {"bus", "2024-01-02"} < set(back.row(0))
    assert back["kept"].dtype == pl.Boolean
    assert len({edge.get("id") for edge in ET.parse(f"out.{suffix}").iterfind(".//{*}edge")}) == len(EDGES)

    edges.with_columns(pl.col("to") + "\x01").write_parquet("in.parquet")
    assert "XML cannot hold" in command("extract", "in.parquet", "-o", f"bad.{suffix}", *flags, status=1).stderr
    assert not Path(f"bad.{suffix}").exists()


NESTED = """<graphml><graph edgedefault="directed"><node id="g" {}><graph><node id="a"/><node id="b"/>
<edge source="a" target="b"/></graph></node></graph></graphml>"""


@pytest.mark.parametrize(
    "text",
    [
        'Creator\t"yFiles" graph [ node [ id 0 label "a" x NaN ] node [ id 1 label "b" ] edge [ source 0 target 1 ] ]',
        NESTED.format('yfiles.foldertype="folder"'),
        '<gexf xmlns="http://gexf.net/1.3" xmlns:viz="http://gexf.net/1.3/viz"><graph><nodes><node id="b"/>'
        '<node id="a"><viz:color hex="#FF0000"/></node></nodes>'
        '<edges><edge source="a" target="b" type="directed"/></edges></graph></gexf>',
        "*Vertices 2\n1 a\n2 b\n*Arcs\n1: 1 2 [1-3]\n",
    ],
    ids=lambda text: text[:8],
)
def test_rarer_spellings(text):
    assert scan(text) == [("a", "b")]


def test_no_edge_is_lost_in_silence():
    with pytest.raises(pb.BackboneError, match="finds 0 of its 1 edges"):
        scan(NESTED.format(""))


def test_a_null_weight_is_not_an_absent_one():
    links = [{"source": 1, "target": 2, "value": None}, {"source": 1, "target": 3}]
    assert scan(json.dumps({"links": links})) == [(1, 2, None), (1, 3, 1)]
