"""GraphML and GEXF are written batch by batch."""

import tracemalloc
import weakref
from pathlib import Path

import networkx as nx
import polars as pl
import pytest

from polars_backbone._cli.outputs import Outputs
from polars_backbone._columns import DEFAULT_COLUMNS
from polars_backbone._write import graphs

pytestmark = pytest.mark.usefixtures("in_tmp_path")
both_formats = pytest.mark.parametrize("name", ["out.graphml", "out.gexf"])


def write(name, batches, *, directed=True, nodes=None):
    Path("temp").mkdir(exist_ok=True)
    outputs = Outputs({"inputs": ["in"], "output": name, "picture": None, "guard_formulas": False, "temp_dir": "temp"})
    notices = outputs.write(iter(batches), DEFAULT_COLUMNS, nodes or {}, directed=directed)
    assert not list(Path("temp").iterdir())
    return [str(notice) for notice in notices]


def star(hub, size):
    return pl.DataFrame({"source": hub, "target": range(size), "weight": 1})


@both_formats
def test_no_batch_is_kept(name):
    def batches():
        earlier = []
        for hub in range(10):
            batch = star(hub, 5)
            earlier.append(weakref.ref(batch))
            assert sum(reference() is not None for reference in earlier) <= 2
            yield batch

    write(name, batches())


@both_formats
def test_python_objects_do_not_pile_up(name, monkeypatch):
    monkeypatch.setattr(graphs, "_PAIRS_AT_A_TIME", 500, raising=False)

    def peak(batch_count):
        tracemalloc.start()
        try:
            write(name, (star(hub, 500) for hub in range(batch_count)))
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(10) < 3 * peak(1)


@both_formats
def test_the_bytes_do_not_depend_on_the_batches(name):
    rows = pl.DataFrame(
        {
            "source": ["c", None, "a", "d"],
            "target": ["b", "x", "c", "a"],
            "weight": [1.5, 2, None, 4],
            "late": [None, None, None, True],
            "huge": pl.Series([1, 2, 3, 2**63], dtype=pl.UInt64),
            "color": pl.Series([None, None, "#f80", "red"], dtype=pl.Categorical),
        }
    )
    nodes = {"a": {"size": 1}, "z": {"name": "Zoë", "size": 2.5}}
    notices = write(name, [rows], nodes=nodes)
    whole = Path(name).read_bytes()
    assert write(name, [rows.clear(), *rows.iter_slices(1)], nodes=nodes) == notices
    assert Path(name).read_bytes() == whole
    assert len(notices) == 2
    graph = nx.read_gexf(name) if name.endswith("gexf") else nx.read_graphml(name)
    assert list(graph) == ["a", "z", "c", "b", "d"]
    assert graph["c"]["b"]["huge"] == "1"


@pytest.mark.parametrize(
    ("last", "directed", "has_ids"), [((1, 20), True, True), ((20, 1), True, False), ((20, 1), False, True)]
)
def test_parallel_edges_are_found_across_batches(monkeypatch, last, directed, has_ids):
    monkeypatch.setattr(graphs, "_PAIRS_AT_A_TIME", 8, raising=False)
    last_batch = pl.DataFrame({"source": [last[0]], "target": [last[1]], "weight": [1]})
    write("out.graphml", [star(1, 30).cast(pl.Int64), last_batch], directed=directed)
    assert ('<edge id="30"' in Path("out.graphml").read_text()) == has_ids


def test_a_long_name_is_not_repeated_for_each_nested_value():
    name = "n" * 2000
    write("out.graphml", [star(0, 1)], nodes={"0": {name: {"a": 1, "b": 2}}})
    assert nx.read_graphml("out.graphml").nodes["0"] == {name: '{"a": 1, "b": 2}'}
