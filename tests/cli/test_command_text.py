"""The command on text files, in and out."""

import csv
import gzip
import json
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import edges_of, random_edges, run

import polars_backbone as pb

EDGES = random_edges(1, 500, 20).unique(["source", "target"], maintain_order=True)

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def test_a_csv_and_its_parquet_twin_agree_and_keep_their_names(command):
    edges = EDGES.rename({"source": "From", "target": "To", "weight": "Count"})
    edges.write_csv("a [1].csv")
    edges.write_parquet("a [1].parquet")
    for name in ("a [1].csv", "a [1].parquet"):
        done = command("extract", name, "-o", "out.parquet")
        assert "Columns: source 'From', target 'To', weight 'Count'." in done.stderr
        assert "Warning" not in done.stderr
        assert_frame_equal(
            pl.read_parquet("out.parquet"), pb.backbone(edges, source="From", target="To", weight="Count")
        )


@pytest.mark.parametrize("write", [pl.DataFrame.write_csv, pl.DataFrame.write_parquet])
def test_standard_input_to_standard_output(command, write):
    write(EDGES, "in")
    done = command("extract", "-", "-o", "-", "--json", "--quiet", input=Path("in").read_bytes())
    assert done.stdout == pb.backbone(EDGES).write_csv()
    assert json.loads(done.stderr)["edges"] == len(EDGES)


def test_several_text_files_share_their_types(command):
    Path("a.csv").write_text("1,2,90\n1,3,1\n")
    Path("b.csv.gz").write_bytes(gzip.compress(b"1;x;2\n1;y;1\n"))
    command("extract", "*.csv*", "-o", "out.parquet")
    assert pl.read_parquet("out.parquet").rows() == [("1", "2", 90)]


def test_text_under_a_memory_limit_leaves_nothing_behind(command):
    edges = random_edges(2, 200_000, 5000, hub=True)
    edges.write_csv("in.csv")
    Path("temp").mkdir()
    done = command("extract", "in.csv", "-o", "out.csv", "--memory-limit", "9MiB", "--temp-dir", "temp", "--json")
    assert json.loads(done.stdout)["spilled"]
    assert_frame_equal(pl.read_csv("out.csv"), pb.backbone(edges))
    assert not list(Path("temp").iterdir())


def test_repeated_pairs_and_missing_weights_point_to_merge(command):
    Path("in.csv").write_text("from,to,time\n" + "a,b,5\nb,a,6\n" * 20 + "a,c,7\na,d,8\na,e,9\n")
    assert "--merge count" in command("extract", "in.csv", "-o", "-", status=1).stderr
    assert (
        "Warning: pairs repeat, such as 'a' and 'b'"
        in command("extract", "in.csv", "-o", "-", "--weight", "time").stderr
    )
    done = command("extract", "in.csv", "-o", "-", "--merge", "count", "--undirected")
    assert (done.stdout, "Warning" in done.stderr) == ("from,to,weight\na,b,40\n", False)


def test_a_header_that_is_one_name_short_is_pointed_out(command):
    Path("in.txt").write_text("source target weight\n1 a b 30\n2 a c 1\n")
    assert "row numbers" in command("extract", "in.txt", "-o", "-").stderr


def test_a_matrix_that_is_not_square_is_pointed_out(command):
    Path("in.mtx").write_text("%%MatrixMarket matrix coordinate integer general\n2 3 2\n1 2 30\n1 3 1\n")
    assert "not square" in command("extract", "in.mtx", "-o", "-").stderr


def test_a_fault_in_standard_input_gives_no_traceback():
    done = run("extract", "-", "-o", "-", input="a,b,1\nb,c,2\nc\n")
    assert done.stderr.startswith("Error: standard input, line 3")
    assert "Traceback" not in done.stderr


AWKWARD = edges_of([('a,"b"\tc', "007", 0.1 + 0.2), ("line\nbreak", "é", 5e-324), ("NA", "", 1.7976931348623157e308)])


@pytest.mark.parametrize("name", ["out.csv", "out.TSV", "out.jsonl"])
def test_values_are_written_exactly(command, name):
    AWKWARD.write_parquet("in.parquet")
    command("extract", "in.parquet", "-o", name, "--model", "exponential", "--if-empty", "keep")
    with open(name, newline="", encoding="utf-8") as file:
        rows = (
            map(json.loads, file)
            if name == "out.jsonl"
            else csv.DictReader(file, delimiter="," if name == "out.csv" else "\t")
        )
        assert [(row["source"], row["target"], float(row["weight"])) for row in rows] == AWKWARD.rows()


def test_formulas_are_pointed_out_or_guarded(command):
    edges_of([("=1+1", "-3.5", 1), ("@x", "+a", 1)]).with_columns(pl.lit(-1).alias("=h")).write_parquet("in.parquet")
    arguments = ["extract", "in.parquet", "-o", "-", "--if-empty", "keep"]
    plain, guarded = command(*arguments), command(*arguments, "--guard-formulas")
    assert plain.stdout == "source,target,weight,=h\n=1+1,-3.5,1,-1\n@x,+a,1,-1\n"
    assert "would run 4 cells as formulas; --guard-formulas" in plain.stderr
    assert guarded.stdout == "source,target,weight,'=h\n'=1+1,-3.5,1,-1\n'@x,'+a,1,-1\n"
    assert "formulas" not in guarded.stderr


def test_text_output_loses_nothing(command):
    EDGES.write_csv("in.csv")
    EDGES.with_columns(tags=pl.concat_list("source")).write_parquet("nested.parquet")
    Path("out.csv").write_text("earlier")
    assert "same file as the input" in command("extract", "in.csv", "-o", "./in.csv", status=1).stderr
    assert "'tags'" in command("extract", "nested.parquet", "-o", "out.csv", status=1).stderr
    assert "must end in" in command("extract", "in.csv", "-o", "out.xlsx", status=2).stderr
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "nested.parquet", "out.csv"]
    assert (Path("out.csv").read_text(), Path("in.csv").read_text()) == ("earlier", EDGES.write_csv())


def test_help_has_examples():
    for name in ("extract", "summarize", "compare"):
        assert f"  polars-backbone {name} " in run(name, "--help").stdout


RAW = {
    "usairport2010.snap": "",
    "usairport500.net": "--undirected",
    "london_tube_od.csv": "",
    "foodweb_baydry.konect": "--model exponential",
    "netscience.mtx": "--undirected --model exponential",
    "fao_trade.csv": "--merge sum",
    "invs13_workplace.csv": "--merge count --undirected --source node_a --target node_b",
    "openflights.dat": "--merge count --source 3 --target 5",
    "medline_disease.tsv": "--merge max --undirected --source doid_name_0 --target doid_name_1 --weight cooccurrence",
}


@pytest.mark.parametrize(("name", "flags"), RAW.items())
def test_raw_files_give_the_backbone_of_their_clean_twins(networks, command, name, flags):
    command("extract", networks / "raw" / name, "-o", "out.parquet", *flags.split())
    directed = "--undirected" not in flags
    twin = pb.backbone(
        pl.read_parquet(networks / "clean" / f"{Path(name).stem}.parquet"),
        directed=directed,
        model="exponential" if "exponential" in flags else "microcanonical",
    )
    found, expected = (
        [(*(row[:2] if directed else sorted(row[:2])), row[2]) for row in table.rows()]
        for table in (pl.read_parquet("out.parquet"), twin)
    )
    assert sorted(found) == sorted(expected)


def test_negative_ratings_are_refused(networks, command):
    assert "negative" in command("extract", networks / "raw/bitcoin_otc.csv.gz", "-o", "-", status=1).stderr


@pytest.mark.parametrize("suffix", ["csv", "jsonl", "parquet"])
def test_names_that_look_like_patterns(command, tmp_path, suffix):
    names = {"source": "^s.*$", "target": "^t$", "weight": "^w+$"}
    edges = pl.DataFrame({"source": 1, "target": [2, 3, 4], "weight": [-0.5, 0.51, 0.52]}).rename(names)
    if suffix == "parquet":
        edges = edges.with_columns(pl.datetime(1800, 1, 1, time_zone="Europe/Amsterdam").alias("^at$"))
    getattr(edges, "write_" + suffix.replace("jsonl", "ndjson"))(given := tmp_path / f"in.{suffix}")
    flags = [*(f"--{role}={name}" for role, name in names.items()), "--absolute", "--model=exponential"]
    done = command("extract", given, "-o", "-", "--flag=kept", *flags)
    assert (done.stdout.count("false"), "thin" in done.stderr) == (3, True)
    assert "mdl_local" in command("compare", given, *flags).stdout
