"""Graph formats in and out, against NetworkX's own writers and readers."""

import gzip
import json
import sys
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
    assert nx.read_graphml("out.graphml").nodes["0"].items() >= {"label": "Myriel", "x": 1.5}.items()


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
        ("<graphml><graph/><graph/></graphml>", "holds 2 graphs.*a file of its own"),
        ('\n<gexf>\n<graph><node id="R&D"/></graph></gexf>', "line 3 breaks the rules of XML, near .*R&D.*&amp;"),
        ('<gexf><graph><edge source="a"/></graph></gexf>', "'target' is missing from edge 1"),
        ("<graphml><graph><hyperedge/></graph></graphml>", "only hyperedges"),
        ("<graphml>" + "<a>" * 5000, "nested too deeply"),
        ("graph [ " + "a [ " * 5000, "nested too deeply"),
        ('{"links": ' + "[" * 200_000, "nested too deeply"),
        ('{"links": [{"source": "\\ud800", "target": 1}]}', "half of a character"),
        ('{"links": [{"source": null, "target": 1}]}', "'source' is missing"),
        ("graph [\nnode [ id ] ]", "line 2 has ']' where the value of 'id' should be"),
        ("graph [ node [ id 1 edge [ source 1 target 1 ] ] ]", "not directly inside"),
        ("*Vertices 2\n*Matrix\n0 1\n1\n", "3 cells follow.*2 by 2"),
        ("*Partition p\n*Vertices 2\n1\n2\n", "holds no network"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\n\nOrigin \t1\n 1 : 0.0; 2 : 7.5;\n", "TNTP table of trips"),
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
    assert scan(NESTED.format("")) == [("a", "b")]


def test_a_null_weight_is_not_an_absent_one():
    links = [{"source": 1, "target": 2, "value": None}, {"source": 1, "target": 3}]
    assert scan(json.dumps({"links": links})) == [(1, 2, None), (1, 3, 1)]


def gexf(edges, nodes="", before="", graph='defaultedgetype="directed"'):
    return f"<gexf><graph {graph}>{before}<nodes>{nodes}</nodes><edges>{edges}</edges></graph></gexf>"


def graphml(inside, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{inside}</graph></graphml>'


PQ = '<edge source="p" target="q"/>'


@pytest.mark.parametrize(
    ("first", "second", "times"),
    [
        ('timestamp="1999"', 'timestamp="2000"', [(1999,), (2000,), (None,)]),
        ('start="1" endopen="2"', 'start="2"', [(1, 2), (2, None), (None, None)]),
    ],
)
def test_a_weight_that_changes_has_a_row_for_each_time(command, first, second, times):
    values = f'<attvalue for="weight" value="70" {first}/><attvalue for="weight" value="3" {second}/>'
    edges = f'<edge source="p" target="q" weight="36"><attvalues>{values}</attvalues></edge>'
    rows = scan(gexf(edges + '<edge source="p" target="r" weight="2"/>'))
    assert [row[:3] for row in rows] == [("p", "q", 70), ("p", "q", 3), ("p", "r", 2)]
    assert [row[3:] for row in rows] == times
    assert "--by time" in command("extract", "in", "-o", "out.csv", "--by=time").stderr


def test_another_attribute_that_changes_adds_no_rows():
    values = '<attvalue for="mood" value="up" start="1" end="2"/><attvalue for="mood" value="down" start="2" end="3"/>'
    text = gexf(f'<edge source="p" target="q" weight="4"><attvalues>{values}</attvalues></edge>')
    assert scan(text) == [("p", "q", '[["up", 1.0, 2.0], ["down", 2.0, 3.0]]', 4)]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        (gexf("".join(f'<edge id="e" source="p" target="q" weight="{w}"/>' for w in (7, 2))), [(7,), (2,)]),
        (graphml(PQ, '<key id="w" for="all" attr.name="weight"><default>6</default></key>'), [(6,)]),
        (graphml(PQ, '<key id="weight"><default>6</default></key>'), [(6,)]),
        (
            graphml(
                '<node id="p"><data key="n">many</data><data key="?"><edge/></data></node>'
                '<edge source="p" target="q"><data key="w">0x1.8p+2</data></edge>',
                '<key id="w" attr.name="weight" attr.type="double"/><key id="n" attr.type="int"/>',
            ),
            [(6,)],
        ),
        (f'\n <?xml version="1.0" encoding="utf-16"?>{graphml(PQ)}', [()]),
        ('<g:gexf xmlns:g="urn:old"><g:graph><g:edge source="p" target="q"/></g:graph></g:gexf>', [()]),
        (gexf(PQ, '<node id="p"><viz:size value="big"/><attvalues><attvalue for="9"/></attvalues></node>'), [()]),
        ('comment "x" graph [ node [ id p _a.b yes ] # why\n edge [ source p target q weight 6E0 ] ]', [(6,)]),
        ("*Vector v\n*Vertices 2\n.5\n.7\n*Network n\n*Vertices 2\n1 p\n2 q\n*Arcs\n1 2 Inf\n", [(float("inf"),)]),
        ('*Vertices 2\n1 p\n2 q\n*Arcs:1 "owes"\n*Arcs\n1: 1 2 6\n2: 1 2 3\n', [(6, "owes"), (3, "2")]),
        ('[{"group": "edges", "data": {"source": "p", "target": "q", "weight": 6}}]', [(6,)]),
        ('{"elements": [{"data": {"id": "p"}}, {"data": {"source": "p", "target": "q"}}]}', [()]),
        ('{"nodes": [{"key": "p"}], "edges": [{"source": "p", "target": "q", "attributes": {"weight": 6}}]}', [(6,)]),
        (
            '{"graph": {"nodes": {"p": {}}, "edges": [{"source": "p", "target": "q", "metadata": {"value": 6}}]}}',
            [(6,)],
        ),
        ('{"nodes": ["p", "q"], "links": [], "edges": [{"from": "p", "to": "q"}]}', [()]),
        ('{"links": [{"source": {"id": "p", "x": 1}, "target": {"id": "q"}}]}', [()]),
    ],
    ids=lambda text: str(text)[-20:],
)
def test_every_edge_is_read_whatever_else_is_odd(text, rows):
    assert scan(text) == [("p", "q", *row) for row in rows]


@pytest.mark.parametrize(
    ("text", "notice", "count"),
    [
        (graphml(PQ + '<edge source="q" target="r" directed="false"/>'), "both arcs and edges", 3),
        (gexf(PQ + '<edge source="q" target="r" type="mutual"/>'), "both arcs and edges", 3),
        (graphml(PQ + "<hyperedge/>"), "1 hyperedges, which were left out", 1),
        (graphml('<edge source="p" target="q"><data key="k">1</data><data key="k">2</data></edge>'), "several", 1),
        (gexf(PQ).replace("<edges>", '<edges count="2">'), "states 2 edges where it lists 1", 1),
        ("*Vertices 2\n*Arcs 3\n1 2\n", "states 3 edges where it lists 1", 1),
        ("*Vertices 2\n*Arcs\n1 2\n*Egdes\n2 1\n", "1 lines under '.egdes'", 1),
        ("*Vertices 2\n*Arcs\n1 2 5 [1-3]\n", "drawing options or times", 1),
        ("*Network a\n*Vertices 2\n*Arcs\n1 2\n*Network b\n*Vertices 3\n*Arcs\n1 3\n", 'by="network"', 2),
        ('{"links": [{"source": 1, "target": 2}], "edges": [{"source": 2, "target": 3}]}', "were left out", 1),
    ],
    ids=lambda text: str(text)[-20:],
)
def test_what_is_changed_or_left_out_has_a_notice(text, notice, count):
    with pytest.warns(pb.BackboneWarning, match=notice):
        assert len(scan(text)) == count


@pytest.mark.parametrize("encoding", ["shift_jis", "utf-16", "utf-8-sig"])
def test_xml_in_its_own_encoding(encoding):
    text = f'<?xml version="1.0" encoding="{encoding}"?>' + gexf('<edge source="東京" target="q"/>')
    Path("in").write_bytes(text.encode(encoding))
    assert pb.scan_edges("in").collect().rows() == [("東京", "q")]


COLOUR, PLACE = '<viz:color r="0" g="128" b="255"/>', '<viz:position x="3" y="-4"/><viz:size value="5"/>'
GRAPHICS = 'graphics [ x 3.0 y -4.0 w 5.0 fill "#0080FF" ]'


@pytest.mark.parametrize(
    "text",
    [
        gexf(f'<edge source="p" target="q" weight="2">{COLOUR}</edge>', f'<node id="p">{COLOUR}{PLACE}</node>'),
        f'graph [ node [ id 0 label "p" {GRAPHICS} ] edge [ source 0 target q weight 2 graphics [ fill "#0080FF" ] ] ]',
        graphml(
            '<node id="p"><data key="size">5</data><data key="g"><y:ShapeNode><y:Geometry x="3" y="-4"/>'
            '<y:Fill color="#0080FF"/></y:ShapeNode></data></node><edge source="p" target="q"><data key="weight">2'
            '</data><data key="g"><y:ArcEdge><y:LineStyle color="#0080FF"/></y:ArcEdge></data></edge>',
            '<key id="size" attr.type="int"/>',
        ),
        '[{"data": {"id": "p", "size": 5, "color": "#0080ff"}, "position": {"x": 3, "y": -4}},'
        '{"data": {"source": "p", "target": "q", "weight": 2, "color": "rgb(0, 128, 255)"}}]',
    ],
    ids=["Gephi", "GML", "yEd", "Cytoscape"],
)
def test_positions_colours_and_sizes_reach_both_formats(command, text):
    Path("in").write_text(text)
    for source, output in [("in", "a.gexf"), ("a.gexf", "b.graphml"), ("b.graphml", "c.gexf")]:
        command("extract", source, "-o", output, "--if-empty=keep")
    colour, graph = {"r": 0, "g": 128, "b": 255}, nx.read_graphml("b.graphml")
    assert graph.nodes["p"].items() >= (colour | {"x": 3, "y": -4, "size": 5}).items()
    assert graph.edges["p", "q"].items() >= colour.items()
    drawn = {"color": colour | {"a": 1}, "position": {"x": 3, "y": -4, "z": 0}, "size": 5}
    assert nx.read_gexf("c.gexf").nodes["p"]["viz"] == drawn
    assert ET.parse("c.gexf").find(".//{*}edge/{*}color").attrib == {"r": "0", "g": "128", "b": "255"}


def test_an_attribute_that_is_named_like_a_look_is_kept(command):
    node = f'<node id="p"><attvalues><attvalue for="size" value="large"/></attvalues>{PLACE}</node>'
    edge = f'<edge source="p" target="q"><attvalues><attvalue for="r" value="0.5"/></attvalues>{COLOUR}</edge>'
    assert scan(gexf(edge, node), weight="r")[0][2] == 0.5
    command("extract", "in", "-o", "out.graphml", "--merge=count")
    assert nx.read_graphml("out.graphml").nodes["p"].items() >= {"size": 5, "size_2": "large"}.items()


@pytest.mark.parametrize("suffix", ["graphml", "gexf"])
def test_values_are_spelled_as_in_xml_schema_without_networkx(command, monkeypatch, suffix):
    monkeypatch.setitem(sys.modules, "networkx", None)
    limits, notes = [float("inf"), float("-inf"), float("nan"), 0.0], ["a\tb\r\n", "inf", "True", ""]
    edges = pl.DataFrame({"source": ["p", "p", "p", None], "target": list("qrst"), "weight": [1, 2, None, 3]})
    edges.with_columns(limit=pl.Series(limits), note=pl.Series(notes), ok=True).write_parquet("in.parquet")
    said = command("extract", "in.parquet", "-o", f"out.{suffix}", "--flag=kept").stderr
    assert "1 rows lack a source or a target" in said
    assert "1 edges were written without a weight" in said
    values = {part.get("value", part.text) for part in ET.parse(f"out.{suffix}").iter()}
    assert values >= {"INF", "-INF", "NaN", "true", "false", *notes[:3]}
    assert pb.scan_edges(f"out.{suffix}").collect()["limit"][:2].to_list() == limits[:2]
