"""The command is not wrong in silence, and its advice is true."""

import json
from pathlib import Path

import polars as pl
import pytest

pytestmark = pytest.mark.usefixtures("in_tmp_path")


@pytest.mark.parametrize(
    ("rows", "arguments", "doubt"),
    [
        ("a,b,1\na,b,90\na,c,1", "extract -o out.csv", "pairs repeat"),
        ("a,b,1\na,b,90\na,c,1", "summarize", "pairs repeat"),
        ("a,b,1\na,=c,90\na,d,1", "extract -o out.csv", "as formulas"),
        ("=a,g,1\nb,g,1", "project -o out.csv", "as formulas"),
        ("a,b,1.5\na,c,90\nb,c,1", "compare --method all", "marginal_likelihood is left out"),
    ],
)
def test_quiet_hides_no_doubt(command, rows, arguments, doubt):
    Path("in.csv").write_text(f"source,target,weight\n{rows}\n")
    lines = command(*arguments.split(), "in.csv", "--quiet").stderr.splitlines()
    assert [line.startswith("Warning: ") and doubt in line for line in lines] == [True]


@pytest.mark.parametrize(
    "cells", [["1", "900", "?", "2"], ["$1", "$900", "$12", "$2"], ["1", "900", "12 €", "2"]], ids=str
)
def test_bad_cells_are_not_taken_for_a_lack_of_weights(command, cells):
    edges = pl.DataFrame({"source": list("aaab"), "target": list("bcdc"), "amount": cells})
    edges.write_csv("in.csv")
    bad = next(cell for cell in cells if not cell.isdecimal())
    assert repr(bad) in command("extract", "in.csv", "-o", "-", status=1).stderr
    edges.rename({"amount": "tonnes"}).write_csv("in.csv")
    assert "--weight tonnes" in command("extract", "in.csv", "-o", "-", status=1).stderr


@pytest.mark.parametrize(("suffix", "blank"), [("parquet", {}), ("csv", {}), ("csv", {"null_value": "NA"})], ids=str)
def test_a_column_that_starts_empty(command, suffix, blank):
    rows = pl.select(source=pl.int_range(20_004) // 4, target=pl.int_range(20_004) + 1, note=pl.lit(None, pl.String))
    write = getattr(pl.DataFrame, f"write_{suffix}")
    write(rows.with_columns(amount=pl.Series([None] * 20_000 + [1, 900, 2, 1])), f"in.{suffix}", **blank)
    command("extract", f"in.{suffix}", "-o", "out.parquet")
    assert pl.read_parquet("out.parquet")["amount"].to_list() == [900]
    # One that stays empty holds no weights.
    write(rows, f"in.{suffix}", **blank)
    assert "there are no weights" in command("extract", f"in.{suffix}", "-o", "out.parquet").stderr


def test_pairs_that_are_listed_one_way_round(command):
    pairs = pl.DataFrame(
        [(a, b, 1 + a * b % 17) for a in range(9) for b in range(a)], ["source", "target", "weight"], orient="row"
    )

    def is_offered(edges, *flags):
        edges.write_csv("in.csv")
        said = command("extract", "in.csv", "-o", "-", *flags).stderr
        assert ("No pair is listed both ways" in said) == ("add --undirected" in said)
        return "add --undirected" in said

    assert is_offered(pairs)
    assert is_offered(pairs.drop("weight"))
    for flags in (["--undirected"], ["--directed"], ["--method", "global"], ["--direction", "both"]):
        assert not is_offered(pairs, *flags)
    assert not is_offered(pl.concat([pairs, pairs.head(1).with_columns(source="target", target="source")]))
    assert not is_offered(pairs.with_columns(pl.col("target") + 100))


def test_a_node_with_only_a_loop_is_not_promised(command):
    Path("in.csv").write_text("source,target,weight\np,q,2\np,r,70\np,s,1\nq,q,1\nz,z,1\n")
    assert "lose 3; --connected keeps all but 1 with" in command("extract", "in.csv", "-o", "-").stderr
    said = command("extract", "in.csv", "-o", "-", "--connected").stderr
    assert "reach 4 of 5 nodes, and lose 1 with no edge but a self-loop." in said
    assert "--connected" not in said


@pytest.mark.parametrize("flags", ["--no-connected", "--method global --no-connected", "--method top-k --k 1"])
@pytest.mark.parametrize(("rows", "limit"), [(60, []), (150_000, ["--memory-limit", "9MiB"])], ids=["small", "large"])
def test_pairs_at_no_distance_stay_and_the_others_are_judged_without_them(command, flags, rows, limit):
    row = pl.int_range(rows)
    distance = pl.when(row % 13 != 5).then(row * 37 % 101 % 23)
    edges = pl.select(row=row, source=row // 10, target=row * 7 % (rows // 10), distance=distance)

    def kept(table):
        table.write_parquet("in.parquet")
        more = [] if "top-k" in flags else limit
        result = command("extract", "in.parquet", "-o", "out.parquet", "--distances", "--json", *flags.split(), *more)
        return set(pl.read_parquet("out.parquet")["row"]), json.loads(result.stdout)["edges"]

    at_zero = set(edges.filter(pl.col("distance") == 0, pl.col("source") != pl.col("target"))["row"])
    others, count = kept(edges.filter(pl.col("distance") > 0))
    assert at_zero
    assert kept(edges) == (others | at_zero, count + len(at_zero))


def test_a_pair_at_no_distance_joins_pieces_and_is_drawn(command):
    Path("in.csv").write_text("source,target,distance\np,p,0\np,q,0\np,r,6\nq,r,7\n")
    result = command("extract", "in.csv", "-o", "-", "--distances", "--plot", "page.html")
    assert result.stdout == "source,target,distance\np,q,0\np,r,6\n"
    assert "2 of 3 edges, reaching" in Path("page.html").read_text(encoding="utf-8")
