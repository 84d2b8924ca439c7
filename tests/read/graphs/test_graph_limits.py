"""Small graph files that would take gigabytes, or minutes."""

import json
import random
from pathlib import Path

import pytest

import polars_backbone as pb
from polars_backbone._io.attributes import unique_names
from polars_backbone._read.graphs import pajek
from polars_backbone._read.graphs.graphml import graphml as parse_graphml
from polars_backbone._read.graphs.markup import AttributeDeclarations

pytestmark = [
    pytest.mark.usefixtures("in_tmp_path"),
    pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning"),
]

EDGE = '<edge source="a" target="b"/>'
LONG = "x" * 100_000


def scan(text, name="in"):
    Path(name).write_text(text, encoding="utf-8")
    return pb.scan_edges(name).collect()


def each(template, count):
    """The template for each number below `count`, with the number in place of its #."""
    return "".join(template.replace("#", str(number)) for number in range(count))


def graphml(inside, keys=""):
    return f'<graphml>{keys}<graph edgedefault="directed">{inside}</graph></graphml>'


def gexf(edges, declarations=""):
    return f'<gexf><graph><attributes class="edge">{declarations}</attributes><edges>{edges}</edges></graph></gexf>'


def with_timed_weights(others, times):
    weights = each('<attvalue for="weight" value="1" start="#"/>', times)
    return gexf(f'<edge source="a" target="b"><attvalues>{others}{weights}</attvalues></edge>')


def with_own_attributes(count):
    return json.dumps({"links": [{"source": 0, "target": 1, f"k{number}": 1} for number in range(count)]})


def with_doctype(attributes, edges):
    return f"<!DOCTYPE graphml [<!ATTLIST edge {attributes}>]>{graphml(EDGE * edges)}"


KEY = '<key id="k#"><default>1</default></key>'
TOO_MANY_CELLS = {
    "GraphML edges": lambda: graphml(EDGE * 2500, each(KEY, 2500)),
    "GraphML nodes": lambda: graphml(each('<node id="#"/>', 2500) + EDGE, each(KEY, 2500)),
    "GraphML, own": lambda: graphml(each('<edge source="a" target="b"><data key="k#">1</data></edge>', 2500)),
    "GEXF": lambda: gexf(EDGE * 2500, each('<attribute id="k#"><default>1</default></attribute>', 2500)),
    "GEXF times": lambda: with_timed_weights(each('<attvalue for="k#" value="1"/>', 2500), 2500),
    "GML": lambda: f"graph [ {each('edge [ source 0 target 1 k# 1 ] ', 2500)}]",
    "JSON": lambda: with_own_attributes(2500),
}
TOO_MUCH_TEXT = {
    "edge default": lambda: graphml(EDGE * 600, f'<key id="k"><default>{LONG}</default></key>'),
    "node default": lambda: graphml(each('<node id="#"/>', 600) + EDGE, f'<key id="k"><default>{LONG}</default></key>'),
    "GEXF times": lambda: with_timed_weights(f'<attvalue for="k" value="{LONG}" start="0"/>', 600),
    "GML label": lambda: f'graph [ node [ id 0 label "{LONG}" ] {"edge [ source 0 target 1 ] " * 600}]',
    "Pajek label": lambda: f'*Vertices 2\n1 "{LONG}"\n*Arcslist\n1{" 2" * 600}',
    "Pajek relation": lambda: f'*Vertices 2\n*Arcs :1 "a"\n1 2\n*Arcslist :2 "{LONG}"\n1{" 2" * 600}',
}


@pytest.mark.parametrize("kind", TOO_MANY_CELLS)
def test_too_many_unstated_values_are_refused(kind):
    with pytest.raises(pb.BackboneError, match=r"does not state, above the limit of [15],250,000\); save it with only"):
        scan(TOO_MANY_CELLS[kind]())


@pytest.mark.parametrize("kind", TOO_MUCH_TEXT)
def test_too_much_repeated_text_is_refused(kind):
    with pytest.raises(pb.BackboneError, match=r"repeat more text than the limit of 50,3.*shorten"):
        scan(TOO_MUCH_TEXT[kind]())


def test_too_many_columns_are_refused():
    with pytest.raises(pb.BackboneError, match="10,001 different attributes, above the limit of 10,000"):
        scan(graphml(EDGE, each(KEY, 10_001)))


def test_hundreds_of_attributes_are_read():
    assert scan(graphml(EDGE * 300, each(KEY, 300))).row(299) == ("a", "b", *["1"] * 300)
    rows = scan(with_own_attributes(300))
    assert rows["k7"].to_list() == [1 if row == 7 else None for row in range(300)]


@pytest.mark.parametrize("value", [1, 1.5, True, "text", None])
def test_an_attribute_that_some_edges_lack(value):
    links = [{"source": 0, "target": 1}, {"source": 0, "target": 2, "k": value}]
    assert scan(json.dumps({"links": links}))["k"].to_list() == [None, value]


def test_defaults_in_a_doctype():
    assert scan(with_doctype('source CDATA "c" directed CDATA "false"', 1)).rows() == [("a", "b")]
    for attributes in (each('a# CDATA "" ', 900), f'a CDATA "{LONG}"'):
        with pytest.raises(pb.BackboneError, match=r"more than double its size.*without its DOCTYPE"):
            scan(with_doctype(attributes, 500))
    with pytest.raises(pb.BackboneError, match="more attributes than the limit of 1,000"):
        scan(with_doctype(each("a# CDATA 'x' ", 1001), 1))


def test_a_repeated_name_is_numbered_in_linear_work():
    class Name(str):
        tries = 0

        def __format__(self, spec):
            Name.tries += 1
            return str(self)

    assert unique_names([Name("a")] * 500)[-1] == "a_500"
    assert Name.tries < 1000
    assert unique_names(["a", "a_3", "a", "a", "a_2"]) == ["a", "a_3", "a_2", "a_4", "a_2_2"]


def test_pajek_quotes_that_never_close_are_not_searched_from(monkeypatch):
    pattern = pajek._FIELD
    searched = []

    class Recorder:
        def findall(self, text):
            searched.append(text)
            return pattern.findall(text)

    monkeypatch.setattr(pajek, "_FIELD", Recorder())
    assert pajek._fields('1 "a b"' + ' "c' * 100) == ["1", "a b", *['"c'] * 100]
    assert searched == ['1 "a b"']

    chance = random.Random(0)
    for _ in range(3000):
        line = "".join(chance.choices('"" a\t', k=10))
        assert pajek._fields(line) == [quoted or bare for quoted, bare in pattern.findall(line)]


def test_the_timed_values_of_an_attribute_are_not_compared_with_themselves():
    class Values(list):
        def __ne__(self, other):
            raise AssertionError

    values = Values()
    assert AttributeDeclarations().with_defaults([("k", values), ("k", values)])["k"] is values


def test_a_node_that_is_listed_again_is_read_once(monkeypatch):
    counts = []
    with_defaults = AttributeDeclarations.with_defaults

    def counting(self, values):
        counts.append(len(values))
        return with_defaults(self, values)

    monkeypatch.setattr(AttributeDeclarations, "with_defaults", counting)
    graph = parse_graphml(graphml(each('<node id="a"><data key="k#">1</data><data key="n">#</data></node>', 100)))
    assert sum(counts) == 200
    assert graph.nodes["a"]["n"] == "99"


def test_a_node_without_an_id_leaves_its_group_alone():
    inner = '<graph><node><data key="name">inner</data><data key="extra">1</data></node></graph>'
    graph = parse_graphml(graphml(f'<node id="g"><data key="name">group</data>{inner}</node>'))
    assert graph.nodes == {"g": {"name": "group"}}
    assert "has nodes without an id, which were left out" in graph.notices
