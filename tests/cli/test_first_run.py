"""With no flags, the command either chooses and says so, or prints a command that works."""

import re
import shlex
import subprocess
from pathlib import Path

import networkx as nx
import numpy as np
import polars as pl
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from samples import COMMAND, edges_of, random_edges

import polars_backbone as pb
from polars_backbone._cli import main

pytestmark = pytest.mark.usefixtures("in_tmp_path")

W = pl.col("weight")
EDGES = pb.merge_edges(random_edges(1, 900, 90)).filter(pl.col("source") != pl.col("target"))
ENDS = EDGES.drop("weight")


def by_overlap(edges, **options):
    return pb.backbone(pb.weigh_by_overlap(edges, weight="overlap"), weight="overlap", model="similarity", **options)


def with_repeats(count):
    return pl.concat([ENDS.head(100 - count), ENDS.head(count)])


SCORES, AMOUNTS, TRIPS = (
    EDGES.with_columns(W / (W + 5) - 0.3),
    EDGES.with_columns(W * 1.5),
    EDGES.rename({"weight": "Trips"}),
)
CHOICES = {
    "scores": (SCORES, "--model similarity --connected", pb.backbone(SCORES, model="similarity", connected=True)),
    "amounts": (AMOUNTS, "--model exponential --connected", pb.backbone(AMOUNTS, model="exponential", connected=True)),
    "a tenth repeats": (with_repeats(10), "--merge count", pb.backbone(pb.merge_edges(with_repeats(10), "count"))),
    "fewer repeat": (
        with_repeats(9),
        "--overlap --model similarity --connected",
        by_overlap(with_repeats(9), connected=True),
    ),
    "a name": (TRIPS, "--weight Trips", pb.backbone(TRIPS, weight="Trips")),
}


@pytest.mark.parametrize(("edges", "flags", "kept"), CHOICES.values(), ids=CHOICES)
@pytest.mark.parametrize("kind", ["parquet", "csv", "pipe"])
def test_it_chooses_and_prints_the_flags(command, edges, flags, kept, kind):
    (edges.write_parquet if kind == "parquet" else edges.write_csv)("in")
    path, pipe = ("-", Path("in").read_bytes()) if kind == "pipe" else ("in", None)
    assert f"Running with {flags}, because" in command("extract", path, "-o", "out.parquet", input=pipe).stderr
    assert_frame_equal(pl.read_parquet("out.parquet"), kept)
    assert "Running with" not in command("extract", "in", "-o", "again.parquet", *flags.split()).stderr
    assert_frame_equal(pl.read_parquet("again.parquet"), kept)


def test_what_worked_is_not_chosen_for(command):
    pl.concat([EDGES.with_columns(W / 2)] * 2).write_csv("in.csv")
    assert "Running with" not in command("extract", "in.csv", "-o", "out.csv", "--merge=sum").stderr
    assert_frame_equal(pl.read_csv("out.csv"), pb.backbone(EDGES.cast({"weight": pl.Float64})))
    assert "has a fraction" in command("extract", "in.csv", "-o", "-", "--model=microcanonical", status=1).stderr
    command("extract", "in.csv", "-o", "out.csv", "--no-connected")
    assert_frame_equal(pl.read_csv("out.csv"), pb.backbone(pl.read_csv("in.csv"), model="exponential"))


def test_a_square_with_names_is_a_matrix(command):
    frame = pl.DataFrame(np.random.default_rng(0).normal(size=(30, 6))).to_pandas().corr()
    frame.to_csv("in.csv")
    said = command("extract", "in.csv", "-o", "out.csv").stderr
    assert ("Running with --matrix --model similarity --connected" in said, "Self-loops" in said) == (True, True)
    assert len(pl.read_csv("out.csv")) == len(pb.backbone(pb.from_matrix(frame), model="similarity", connected=True))


ODD = "it's $(odd) \x1b"
REFUSED = {
    "no usual name": (AMOUNTS.rename({"source": "home", "target": "work", "weight": "trips"}), ["--weight trips"]),
    "a time": (ENDS.with_columns(time=pl.int_range(pl.len())), ["--weight time", "--overlap"]),
    "events": (with_repeats(50).with_columns(at=7), ["--weight at", "--merge count", "--overlap"]),
    "ends in the middle": (
        EDGES.select(year=2020, seller="source", buyer="target", value="weight"),
        ["--source seller --target buyer"],
    ),
    "two weights": (TRIPS.with_columns(count=2, value=3), ["--weight count", "--weight value"]),
    "distances": (EDGES.rename({"weight": "distance"}), ["--weight distance --distances", "--overlap"]),
    "a unit": (EDGES.rename({"weight": "Distance (km)"}), ["--distances", "--overlap"]),
    "ties and zeros": (EDGES.select("source", "target", tie=W % 2), ["--weight tie --overlap"]),
    "signs": (EDGES.with_columns(W - 3.5), ["--absolute"]),
    "signs and no name": (EDGES.with_columns(W - 3).rename({"weight": "rating"}), ["rating --absolute", "--overlap"]),
    "odd names": (EDGES.rename({"source": "a b", "target": "--flag", "weight": ODD}), ["", "--overlap"]),
    "a rectangle": (
        pl.DataFrame(np.arange(1, 81).reshape(10, 8) ** 2 % 37).select(pl.Series("", list("abcdefghij")), pl.all()),
        ["--matrix", ""],
    ),
}


@pytest.mark.parametrize(("edges", "endings"), REFUSED.values(), ids=REFUSED)
def test_one_refusal_has_a_line_for_each_reading_and_each_works(command, edges, endings):
    edges.write_csv("my edges.csv")
    said = command("extract", "my edges.csv", "-o", "out.csv", status=1).stderr
    lines = re.findall(r"^  polars-backbone (.*)", said, re.MULTILINE)
    assert ("\x1b" in said, Path("out.csv").exists()) == (False, False)
    assert [line.endswith(ending) for line, ending in zip(lines, endings, strict=True)] == [True] * len(lines)
    for line in lines:
        if "$'" in line:
            subprocess.run(["bash", "-c", f"{shlex.join(COMMAND)} {line}"], check=True, capture_output=True)
        else:
            command(*shlex.split(line))


def test_zeros_are_no_edges_for_overlap(command):
    (edges := EDGES.with_columns(W % 2)).write_csv("in.csv")
    [(way, *_)] = suggestions(command("extract", "in.csv", "-o", "out.csv").stderr)
    command("extract", "in.csv", "-o", "out.csv", *way.split())
    assert_frame_equal(pl.read_csv("out.csv"), by_overlap(edges.filter(W > 0), connected=True))


@pytest.mark.parametrize("has_names", [True, False])
def test_a_matrix_of_zeros_and_ones_needs_one_step_at_most(command, has_names):
    graph = nx.relabel_nodes(nx.karate_club_graph(), "n{}".format)
    nx.to_pandas_adjacency(graph, weight=None).to_csv("in.csv", header=has_names, index=has_names)
    said = command("extract", "in.csv", "-o", "out.csv", status=int(not has_names)).stderr
    if not has_names:
        said = command(*shlex.split(re.findall(r"^  polars-backbone (.*)", said, re.MULTILINE)[0])).stderr
    assert "reach 34 of 34 nodes" in said


@pytest.mark.parametrize(("filler", "status"), [(0, 0), ("x", 1)])
def test_ends_that_are_not_the_first_columns_are_found(command, filler, status):
    ends = ENDS if status == 0 else ENDS.select(pl.all().cast(pl.String) + "n")
    ends.select(a=pl.nth(0), b=pl.lit(filler), c=pl.nth(1), d=0).write_csv("in.csv", include_header=False)
    assert "--source 1 --target 3" in command("extract", "in.csv", "-o", "-", "--no-header", status=status).stderr


def suggestions(said):
    return re.findall(r"(?:Try|; or) (--[^(;]*) \(([\d,]+) edges?, ([\d,]+) nodes?\)", said)


def nodes_of(edges):
    return pl.concat([edges["source"], edges["target"]]).n_unique()


TWINS = pl.concat([SCORES.filter(W > 0), ENDS.unique("source", maintain_order=True).with_columns(weight=0.9995)])
POOR = {
    "equal weights": (ENDS.with_columns(weight=3), "", "every weight is equal", "--overlap"),
    "each pair twice": (pl.concat([ENDS] * 2), "--merge count --model poisson", "every weight is equal", "--overlap"),
    "one threshold": (EDGES.with_columns(W % 7 + 50), "--method global", "Nothing was kept", "--"),
    "no spread": (
        EDGES.with_columns(W / (W + 9) + 4 * (W > 6) + 9),
        "--model exponential",
        "Nothing was kept",
        "--model normal",
    ),
    "loops": (pl.concat([EDGES, edges_of([(1, 1, 10**7)])]), "", "Self-loops hold 100%", "--no-self-loops"),
    "twins": (TWINS, "--model similarity", "Near-duplicates", "--identical 0.999"),
}


@pytest.mark.parametrize(("edges", "flags", "finding", "first"), POOR.values(), ids=POOR)
def test_each_suggestion_keeps_what_it_promises(command, edges, flags, finding, first):
    edges.write_parquet("in.parquet")
    extract = ["extract", "in.parquet", "-o", "out.parquet", *flags.split()]
    said = command(*extract).stderr
    assert (said.lower().count(finding.lower()), said.count("Try "), suggestions(said)[0][0].startswith(first)) == (
        1,
        1,
        True,
    )
    for way, *size in suggestions(said):
        assert finding.lower() not in command(*extract, *way.split()).stderr.lower()
        kept = pl.read_parquet("out.parquet")
        assert [f"{len(kept):,}", f"{nodes_of(kept):,}"] == size


@pytest.mark.parametrize("method", ["local", "global", "disparity"])
def test_the_summary_counts_the_nodes(command, method):
    edges = random_edges(2, 900, 400, holes=True)
    edges.write_parquet("in.parquet")
    said = command("extract", "in.parquet", "-o", "out.parquet", "--method", method).stderr
    assert (
        f"reach {nodes_of(pl.read_parquet('out.parquet'))} of {nodes_of(edges.drop_nulls().filter(W > 0))} nodes"
        in said
    )


@pytest.mark.parametrize("limit", [[], ["--memory-limit=9MiB"]])
def test_distances_and_loops(command, limit):
    # Pairs at a distance of zero have tests of their own.
    edges = random_edges(3, 90_000, 300, holes=True).with_columns(W.replace(0, None))
    edges.write_parquet("in.parquet")
    command("extract", "in.parquet", "-o", "out.parquet", "--distances", "--no-self-loops", *limit)
    links = edges.filter(pl.col("source") != pl.col("target"), W > 0)
    assert_frame_equal(
        pl.read_parquet("out.parquet"), pb.backbone(links, weight=1 / W, model="exponential", connected=True)
    )


def test_overlap_keeps_every_column_and_splits_networks(command):
    edges = ENDS.with_columns(year=pl.int_range(pl.len()) % 2, overlap=pl.lit("theirs"), at=pl.date(2020, 1, 1))
    pq.write_table(edges.to_arrow(), "in.parquet")
    command("extract", "in.parquet", "-o", "out.parquet", "--overlap", "--by=year", "--flag=kept")
    written = pl.read_parquet("out.parquet")
    assert_frame_equal(written[:, :-2], edges)
    for year in written.partition_by("year"):
        assert year["kept"].equals(by_overlap(year.select(ENDS.columns), connected=True, flag="kept")["kept"])
    random_edges(1, 200_000, 300).write_parquet("in.parquet")
    said = command("extract", "in.parquet", "-o", "-", "--overlap", "--memory-limit=9MiB", status=1).stderr
    assert "raise the memory limit" in said


def test_an_unweighted_graph_file_goes_to_gephi(command):
    graph = nx.Graph(list(nx.karate_club_graph().edges))
    nx.write_gexf(graph, "in.gexf")
    command("extract", "in.gexf", "-o", "out.gexf", "--plot=out.svg")
    assert nx.is_connected(kept := nx.read_gexf("out.gexf"))
    assert len(kept.edges) < len(graph.edges) * 0.6


@pytest.mark.parametrize(("ours", "theirs"), [("local", "mdl_local"), ("noise-corrected", "noise_corrected")])
def test_both_commands_take_both_names(command, ours, theirs):
    EDGES.write_csv("in.csv")
    names = [ours, theirs, "mdl_connected", "disparity_matched", "disparity_0.05", "global"]
    compared = pl.read_json(
        command("compare", "in.csv", "--json", *(f"--method={name}" for name in names)).stdout.encode()
    )
    for name, kept in compared.select("name", "backbone_edges").rows():
        assert command("extract", "in.csv", "-o", "-", "--method", name).stdout.count("\n") == kept + 1


def test_help_and_tables_fit_a_terminal(command):
    EDGES.with_columns(W * 10**9, network=pl.lit("a rather long name")).write_csv("in.csv")
    for words in (["summarize", "in.csv", "--by=network"], ["compare", "in.csv", "--method=all"]):
        assert max(map(len, command(*words).stdout.splitlines())) <= 80
    for name, each in main.commands.items():
        shown = command(name, "--help").stdout
        assert max(map(len, shown.splitlines())) <= 80
        assert (
            shown.index("Main options")
            < shown.index("--node COLUMN" if name == "project" else "--weight COLUMN")
            < shown.index("--encoding")
        )
        assert all(option.opts[0] in shown for option in each.params[1:] if option.name != "inputs")
