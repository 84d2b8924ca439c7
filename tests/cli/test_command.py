"""The command's flags, report and display."""

import contextlib
import json
import os
import re
import subprocess
import sys

import polars as pl
import pytest
from pages import ROOT
from polars.testing import assert_frame_equal
from samples import COMMAND, edges_of, random_edges, run, run_python

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def test_the_demo():
    script = ROOT / "docs/examples/flights.py"
    assert "Kept 369 of 5,366 routes" in run_python(f"import runpy; runpy.run_path({str(script)!r})")


def test_flags_mean_what_the_options_mean(command):
    edges = (
        random_edges(1, 2000, 50)
        .rename({"source": "a", "target": "b", "weight": "n"})
        .with_columns(year=pl.col("n") % 2)
    )
    edges.write_parquet("in.parquet")
    flags = "--source a --target b --weight n --by year --flag kept --model poisson --prior-rate 2 --direction in"
    done = command(
        "extract",
        "in.parquet",
        "-o",
        "out.parquet",
        *flags.split(),
        "--ties=keep",
        "--if-empty=keep",
        "--max-fraction=0.1",
        "--json",
    )
    expected = pb.backbone(
        edges,
        source="a",
        target="b",
        weight="n",
        by="year",
        flag="kept",
        model="poisson",
        prior_rate=2,
        direction="in",
        ties="keep",
        if_empty="keep",
        max_fraction=0.1,
    )
    assert_frame_equal(pl.read_parquet("out.parquet"), expected)
    kept = expected.filter("kept")
    assert json.loads(done.stdout)["backbone_edges"] == len(kept)
    assert (
        f"Kept {len(kept):,} of 2,000 edges and {kept['n'].sum() / edges['n'].sum():.1%} of the weight" in done.stderr
    )


@pytest.mark.parametrize(
    ("edges", "why"),
    [
        (edges_of([(1, 2, 3)]).clear(), "the input has no rows"),
        (edges_of([(1, 2, 0), (None, 2, 3)]), "every row has a zero or null weight, or a null end"),
        (edges_of([(1, 2, 2), (1, 3, 1)]), "no edge stands out"),
    ],
)
def test_it_says_why_nothing_was_kept(command, edges, why):
    edges.write_parquet("in.parquet")
    assert f"Nothing was kept: {why}" in command("extract", "in.parquet", "-o", "out.parquet").stderr
    assert_frame_equal(pl.read_parquet("out.parquet"), edges.clear())


@pytest.mark.parametrize(
    "flags",
    [
        [],
        ["-o", "o.parquet", "--method", "best"],
        ["-o", "o.parquet", "--max-fraction", "2"],
        ["-o", "o.parquet", "--memory-limit", "lots"],
    ],
)
def test_bad_usage(flags):
    assert run("extract", "in.parquet", *flags).returncode == 2


def test_users_text_cannot_steer_the_terminal(command):
    name = "[bold]x\x1b[31m[/]"
    edges_of([(1, 2, 3)]).with_columns(pl.lit(name).alias(name)).write_parquet("in.parquet")
    assert command("summarize", "in.parquet", "--by", name, color=True).stdout.count(r"[bold]x\x1b[31m[/]") == 7
    assert "\x1b" not in command("extract", name, "-o", "out.parquet", status=1, color=True).stderr


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_progress_shows_only_on_a_terminal():
    import pty

    random_edges(1, 3_000_000, 100_000).write_parquet("in.parquet")
    arguments = ["extract", "in.parquet", "-o", "out.parquet", "--memory-limit", "10MiB"]

    def on_terminal(*arguments):
        ours, theirs = pty.openpty()
        with subprocess.Popen([*COMMAND, *arguments], stderr=theirs, env={**os.environ, "TERM": "xterm"}):
            os.close(theirs)
            shown = b""
            with open(ours, "rb", buffering=0) as terminal, contextlib.suppress(OSError):
                while text := terminal.read(4096):
                    shown += text
        return shown.decode()

    shown = on_terminal(*arguments)
    assert "grouping" in shown
    assert "Kept" in shown
    assert re.fullmatch(r"Warning: pairs repeat[^\n\x1b]*\n", on_terminal(*arguments, "--quiet"))
    random_edges(1, 50_000, 5000).write_parquet("small.parquet")
    shown = on_terminal("extract", "small.parquet", "-o", "out.parquet", "--method", "high-salience")
    assert re.search(r"finding shortest paths.* [1-9]\d%", shown)
    assert "high_salience (5 of 6)" in on_terminal("compare", "small.parquet")
    assert [line.split()[0] for line in run(*arguments).stderr.splitlines()] == ["Columns:", "Warning:", "Read", "Kept"]
