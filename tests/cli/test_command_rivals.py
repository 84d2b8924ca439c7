"""The rival methods from the command."""

import json
import subprocess
import sys
from pathlib import Path

import polars as pl
import pyarrow.parquet as pq
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, with_ids

import polars_backbone as pb

EDGES = with_ids(random_edges(1, 600, 40, holes=True), pl.String).with_row_index()


@pytest.fixture(autouse=True)
def files(in_tmp_path):
    EDGES.write_parquet("in.parquet")


@pytest.mark.parametrize(
    ("flags", "rival", "options"),
    [
        ("disparity --alpha 0.2 --direction in", pb.disparity_filter, {"alpha": 0.2, "direction": "in"}),
        ("noise-corrected --n-edges 9", pb.noise_corrected_backbone, {"n_edges": 9}),
        ("noise-corrected --undirected", pb.noise_corrected_backbone, {"directed": False}),
        ("marginal-likelihood --flag kept", pb.marginal_likelihood_filter, {"flag": "kept"}),
        ("lans --direction both", pb.lans_filter, {"direction": "both"}),
        ("polya", pb.polya_filter, {}),
        ("high-salience", pb.high_salience_skeleton, {}),
        ("metric --undirected", pb.metric_backbone, {"directed": False}),
        ("percolation", pb.percolation_backbone, {}),
        ("spanning-forest", pb.spanning_forest, {}),
        ("top-k --k 2 --direction in", pb.top_k_filter, {"k": 2, "direction": "in"}),
        ("disparity --correction fdr --score p", pb.disparity_filter, {"correction": "fdr", "score": "p"}),
        ("lans --connected --score --flag f", pb.lans_filter, {"connected": True, "score": "score", "flag": "f"}),
        ("noise-corrected --delta 3 --score z", pb.noise_corrected_backbone, {"delta": 3, "score": "z"}),
        ("polya --reinforcement 0.5", pb.polya_filter, {"reinforcement": 0.5}),
        (
            "high-salience --cutoff 0.2 --max-roots 9 --seed 4 --score s",
            pb.high_salience_skeleton,
            {"cutoff": 0.2, "max_roots": 9, "seed": 4, "score": "s"},
        ),
    ],
)
def test_extract_keeps_what_the_function_keeps(command, flags, rival, options):
    done = command("extract", "in.parquet", "-o", "out.parquet", "--json", "--method", *flags.split())
    assert_frame_equal(pl.read_parquet("out.parquet"), rival(EDGES, **options))
    report, footer = json.loads(done.stdout), json.loads(pq.read_metadata("out.parquet").metadata[b"polars_backbone"])
    assert (report["method"], report["model"]) == (flags.split()[0], "none")
    assert report["backbone_edges"] == len(rival(EDGES, **options | {"flag": None})) > 0
    assert footer["options"].items() >= {"method": report["method"], "model": None, **options}.items()


def test_merged_signed_text_with_a_picture(command, tmp_path):
    EDGES.with_columns(-pl.col("weight")).write_csv("in.csv")
    command("extract", "in.csv", "-o", "out.csv", "--method=lans", "--merge=sum", "--absolute", "--plot=out.png")
    assert_frame_equal(pl.read_csv("out.csv"), pb.lans_filter(pb.merge_edges(EDGES)).with_columns(-pl.col("weight")))
    assert (tmp_path / "out.png").stat().st_size > 0


@pytest.mark.parametrize(
    "flags",
    [
        "local --alpha 0.05",
        "global --n-edges 3",
        "noise-corrected --alpha 0.1",
        "metric --n-edges 3",
        "marginal-likelihood --direction out",
        "disparity --model microcanonical",
        "local --score p",
        "metric --score p",
        "noise-corrected --correction fdr",
        "disparity --k 3",
        "polya --delta 2",
        "lans --by index",
        "polya --memory-limit 1GB",
        "percolation --ties keep",
        "spanning-forest --if-empty keep",
        "high-salience --max-fraction 0.5",
        "disparity --prior-rate 2",
    ],
)
def test_a_flag_that_does_not_apply_is_refused(command, tmp_path, flags):
    method, flag, *_ = flags.split()
    done = command("extract", "in.parquet", "-o", "out.csv", "--method", *flags.split(), status=2)
    assert f"{flag} does not apply to --method {method}" in done.stderr
    assert not (tmp_path / "out.csv").exists()


def test_bad_settings_and_an_empty_result(command):
    extract = ["extract", "in.parquet", "-o", "out.csv", "--method", "polya"]
    assert "not both" in command(*extract, "--alpha=0.1", "--n-edges=3", status=2).stderr
    assert "alpha must be" in command(*extract, "--alpha=7", status=2).stderr
    assert "no edge passes" in command(*extract, "--alpha=1e-300").stderr


@pytest.mark.parametrize(("name", "read"), [("out.csv", pl.read_csv), ("out.arrow", pl.read_ipc)])
def test_scores_of_merged_edges(command, name, read):
    extract = ["extract", "in.parquet", "-o", name, "--merge=sum", "--method=polya", "--flag=kept"]
    command(*extract, "--score=p")
    assert_frame_equal(read(name), pb.polya_filter(pb.merge_edges(EDGES), flag="kept", score="p"))
    assert "--score 'kept' is the name of a column" in command(*extract, "--score=kept", status=2).stderr


def test_a_weaker_correction_is_suggested_with_what_it_keeps(command):
    extract = ["extract", "in.parquet", "-o", "out.csv", "--method=disparity", "--correction=bonferroni"]
    extract.append(f"--alpha={1.01 * pb.disparity_filter(EDGES, score='p')['p'].min()}")
    assert "--correction none (1 edge, 2 nodes)" in command(*extract).stderr


def test_compare_takes_methods(command):
    found = command("compare", "in.parquet", "--json", "--method=noise-corrected", "--method=mdl_connected").stdout
    assert json.loads(found) == pb.compare(EDGES, methods=["noise-corrected", "mdl_connected"]).to_dicts()
    assert "no method 'lens'" in command("compare", "missing.parquet", "--method=lens", status=2).stderr
    EDGES.with_columns(pl.col("weight") / 3).write_parquet("in.parquet")
    done = command("compare", "in.parquet", "--method=all")
    assert ("spanning_forest" in done.stdout, "marginal_likelihood is left out" in done.stderr) == (True, True)


def test_a_flag_overrules_the_name_of_a_method(command):
    def kept(*flags):
        command("extract", "in.parquet", "-o", "out.parquet", "--max-fraction", "0.05", *flags)
        return pl.read_parquet("out.parquet")

    plain, connected = (pb.backbone(EDGES, max_fraction=0.05, connected=connected) for connected in (False, True))
    assert len(plain) < len(connected)
    assert_frame_equal(kept("--method", "mdl_connected"), connected)
    assert_frame_equal(kept("--method", "mdl_connected", "--no-connected"), plain)
    assert_frame_equal(kept("--method", "mdl_local", "--connected"), connected)


@pytest.mark.parametrize(
    ("arguments", "work"),
    [
        ("extract", "Physical Review X 15, 031013"),
        ("extract --method polya", "Nature Communications 10, 745"),
        ("project --method sdsm --alpha 1 --correction none", "Social Networks 39, 84"),
    ],
)
def test_the_page_has_its_citations_without_docstrings(arguments, work):
    words = [*arguments.split(), "in.parquet", "-o", "out.parquet", "--plot", "page.html", "--quiet"]
    subprocess.run([sys.executable, "-OO", "-m", "polars_backbone", *words], check=True)
    assert work in Path("page.html").read_text(encoding="utf-8")
