"""`project` reads what `extract` reads, and writes what `pb.project` gives."""

import json
import shlex
from pathlib import Path

import igraph
import networkx as nx
import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_memberships

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

DAVIS = nx.davis_southern_women_graph()
WOMEN = pl.DataFrame([(w, e) for w in DAVIS.graph["top"] for e in DAVIS[w]], ["node", "group"], orient="row")
CELLS = pd.crosstab(WOMEN["node"].to_list(), WOMEN["group"].to_list()).rename_axis(index=None, columns=None)
NUMBERS = random_memberships(1, rows=600, nodes=40, groups=90)


def as_igraph():
    graph = igraph.Graph.Biadjacency(CELLS.to_numpy().tolist())
    graph.vs["name"] = graph.vs["id"] = [*CELLS.index, *CELLS.columns]
    return graph


def shuffled_davis():
    graph = nx.Graph()
    graph.add_nodes_from(sorted(DAVIS.nodes(data=True), key=lambda node: node[0][::-1]))
    graph.add_edges_from(DAVIS.edges)
    return graph


WRITERS = {
    "m.csv": WOMEN.write_csv,
    "m.parquet": WOMEN.select("group", "node", other=1).write_parquet,
    "m.arrow": WOMEN.write_ipc,
    "m.jsonl": WOMEN.write_ndjson,
    "m.xlsx": lambda path: WOMEN.to_pandas().to_excel(path, index=False),
    "edges.csv": WOMEN.rename({"node": "Source", "group": "Target"}).write_csv,
    "bare.tsv": lambda path: WOMEN.write_csv(path, separator="\t", include_header=False),
    "cells.csv": CELLS.to_csv,
    "cells.xlsx": CELLS.to_excel,
    "m.graphml": lambda path: nx.write_graphml(shuffled_davis(), path),
    "m.gexf": lambda path: nx.write_gexf(shuffled_davis(), path),
    "m.gml": lambda path: nx.write_gml(shuffled_davis(), path),
    "m.net": lambda path: as_igraph().write_pajek(path),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_input(command, name):
    WRITERS[name](name)
    assert "Warning" not in command("project", name, "-o", "out.parquet").stderr
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.project(WOMEN))


@pytest.mark.parametrize("name", ["cells.csv", "m.net", "m.graphml", "bare.tsv", "m.csv"])
def test_the_other_side(command, name):
    WRITERS[name](name)
    command("project", name, "-o", "out.parquet", "--node", "2")
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.project(WOMEN, node="group", group="node"))


@pytest.mark.parametrize(
    "text",
    [
        "node,group\na,a\nb,a\nb,b\nc,b\n",
        ",a,b\na,1,0\nb,1,1\nc,0,1\n",
        '*Vertices 5 3\n1 "a"\n2 "b"\n3 "c"\n4 "a"\n5 "b"\n*Edges\n1 4\n4 2\n2 5\n5 3\n',
        '*Vertices 5 3\n1 "a"\n2 "b"\n3 "c"\n4 "a"\n5 "b"\n*Matrix\n1 0\n1 1\n0 1\n',
    ],
)
def test_a_node_and_a_group_may_have_one_name(command, text):
    Path("in.txt").write_text(text)
    done = command("project", "in.txt", "-o", "-", "--measure", "count", *["--matrix"] * text.startswith(","))
    assert done.stdout == "source,target,weight,shared\na,b,1.0,1\nb,c,1.0,1\n"
    assert "Warning" not in done.stderr


def test_numbered_nodes_stay_numbers_beside_named_groups(command):
    NUMBERS.select("node", g="g" + pl.col("group").cast(pl.String)).write_csv("in.csv")
    command("project", "in.csv", "-o", "out.parquet", "--group", "g")
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.project(NUMBERS))


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("--method top-k --k 2 --measure jaccard", {"method": "top_k", "k": 2, "measure": "jaccard"}),
        ("--method sdsm --alpha 0.3 --correction none", {"method": "sdsm", "alpha": 0.3, "correction": None}),
        ("--method sdsm", {"method": "sdsm"}),
        ("--method all --max-group-size 6", {"method": "all", "max_group_size": 6}),
    ],
)
@pytest.mark.parametrize(("suffix", "read"), [("arrow", pl.read_ipc), ("csv", pl.read_csv)])
def test_options(command, flags, options, suffix, read):
    NUMBERS.write_csv("in.csv")
    report = json.loads(command("project", "in.csv", "-o", f"out.{suffix}", "--json", *flags.split()).stdout)
    expected = pb.project(NUMBERS, **options)
    assert (read(f"out.{suffix}").rows(), read(f"out.{suffix}").columns) == (expected.rows(), expected.columns)
    assert (report["rows"], report["backbone_edges"]) == (len(NUMBERS), len(expected))


def test_a_graph_file_and_a_picture_have_the_nodes_and_no_groups(command):
    WRITERS["m.graphml"]("m.graphml")
    command("project", "m.graphml", "-o", "out.gexf", "--plot", "out.svg")
    graph = nx.read_gexf("out.gexf")
    assert (set(graph), graph.is_directed()) == (set(DAVIS.graph["top"]), False)
    assert sorted((*sorted(ends), w) for *ends, w in graph.edges(data="weight")) == pb.project(WOMEN)[:, :3].rows()
    assert "Evelyn Jefferson" in Path("out.svg").read_text()


@pytest.mark.parametrize(
    ("write", "count"),
    [
        (WOMEN.rename({"node": "woman", "group": "the event"}).write_csv, 3),
        (WOMEN.select(event="group", woman="node", year=1935).write_parquet, 6),
        (CELLS.mul(list(range(1, 15))).to_csv, 3),
    ],
)
def test_each_line_of_a_refusal_works(command, write, count):
    write("in.data")
    refusal = command("project", "in.data", "-o", "out.parquet", "--method", "all", status=1).stderr
    lines = [shlex.split(line)[1:] for line in refusal.splitlines() if line.startswith("  polars-backbone")]
    assert len(lines) == count
    results = [pl.read_parquet("out.parquet") for line in lines if command(*line)]
    assert any(result.equals(pb.project(WOMEN, "all")) for result in results)


def test_a_position_leaves_the_other_column_open_in_a_wider_table(command):
    WOMEN.with_row_index().write_csv("in.csv")
    command("project", "in.csv", "-o", "out.parquet", "--node", "2")
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.project(WOMEN))
    WOMEN.select(year=1935, woman="node", event="group").write_csv("in.csv")
    assert "--node 2 --group event" in command("project", "in.csv", "-o", "out.csv", "--node", "2", status=1).stderr


def test_a_matrix_of_votes_and_a_matrix_whose_labels_are_named(command):
    (2 * CELLS - 1).to_csv("in.csv")
    assert "a negative cell" in command("project", "in.csv", "-o", "out.csv", "--matrix", "--quiet").stderr
    CELLS.rename_axis(index="name").to_csv("in.csv")
    refusal = command("project", "in.csv", "-o", "out.parquet", "--node", "name", status=1).stderr
    command(*shlex.split(refusal.splitlines()[3])[1:])
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.project(WOMEN))


def test_an_empty_result_is_explained(command):
    WOMEN.write_csv("in.csv")
    for flag, remedy in [("--method=sdsm", "--method local"), ("--max-group-size=1", "raise --max-group-size")]:
        assert remedy in command("project", "in.csv", "-o", "out.csv", flag).stderr


def test_the_cost_comes_first(command):
    pl.concat([NUMBERS, pl.DataFrame({"node": range(1200), "group": -1})], how="vertical_relaxed").write_parquet(
        "in.parquet"
    )
    lines = command("project", "in.parquet", "-o", "out.csv", "--method", "top_k").stderr.splitlines()
    sizes = NUMBERS.drop_nulls().unique()["group"].unique_counts()
    assert lines[2] == f"Counting their pairs takes {1200**2 + (sizes**2).sum():,} additions."
    assert lines[3].startswith("The group -1 (1,200 members) causes 100% of the work; --max-group-size ")
    assert "of the work" not in command("project", "in.parquet", "-o", "out.csv", *lines[3].split()[-5:-3]).stderr


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("node,group,in\na,x,1\nb,x,0\nc,x,1\n", "even where 'in' is 0"),
        ("node,group,count,note\na,x,2,p\nb,x,0,p\nc,x,1,q\n", "even where 'count' is 0"),
        ("*Vertices 3 2\n*Edges\n1 3 1\n2 3 -1\n", "even where 'weight' is 0 or less"),
        ("*Vertices 3\n*Edges\n1 2\n2 3\n", "does not mark two kinds of node"),
        ("*Vertices 3 2\n*Edges\n1 2\n1 3\n2 3\n", "1 edges within one kind"),
    ],
)
def test_what_may_be_no_table_of_memberships_is_warned_of(command, text, warning):
    Path("in.txt").write_text(text)
    assert warning in command("project", "in.txt", "-o", "out.csv", "--quiet").stderr


@pytest.mark.parametrize(
    ("flags", "status", "message"),
    [
        ("--k 10", 2, "--k does not apply to --method local"),
        ("--method top-k --k 0", 2, "--k must be at least 1"),
        (f"--max-group-size {10**30}", 2, "--max-group-size must be at least 1"),
        ("--method all --correction holm", 2, "--correction does not apply"),
        ("--node woman", 1, "has no column 'woman'; set --node to one of"),
        ("--node group --group group", 2, "--node and --group must be different"),
    ],
)
def test_bad_flags(command, flags, status, message):
    WOMEN.write_parquet("in.parquet")
    assert message in command("project", "in.parquet", "-o", "out.csv", *flags.split(), status=status).stderr
    assert not Path("out.csv").exists()
