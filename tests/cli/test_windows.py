"""What differs on Windows, simulated."""

import json
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import click
import polars as pl
import pytest

from polars_backbone._cli import main

pytestmark = pytest.mark.usefixtures("in_tmp_path")

EDGES = pl.DataFrame({"source": "東京", "target": ["b", "Łódź", "d"], "weight": [1, 90, 2], "city": "Łódź"})


def through_cp1252(*arguments):
    EDGES.write_parquet("in.parquet")
    environment = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"}
    command = [sys.executable, "-m", "polars_backbone", *arguments, "in.parquet"]
    return subprocess.run(command, env=environment, capture_output=True, check=True).stdout


def test_rows_go_to_a_pipe_as_utf_8():
    assert pl.read_csv(through_cp1252("extract", "-o", "-")).equals(EDGES[1])


def test_a_table_spells_out_the_letters_that_a_pipe_lacks():
    assert "\\u0141ód\\u017a" in through_cp1252("summarize", "--by", "city").decode("cp1252")


def test_json_is_whole_in_any_pipe():
    assert json.loads(through_cp1252("summarize", "--by", "city", "--json"))[0]["city"] == "Łódź"


@pytest.mark.parametrize("name", ["*", "~", "$HOME", "in.par?uet"])
def test_the_name_of_a_column_is_not_expanded(monkeypatch, name):
    EDGES.rename({"weight": name}).write_parquet("in.parquet")
    # Only Click is told that this is Windows.
    monkeypatch.setattr(click.core, "os", SimpleNamespace(**vars(os) | {"name": "nt"}))
    monkeypatch.setattr(sys, "argv", ["polars-backbone", "extract", "in.*", "-o", "out.csv", "--weight", name])
    monkeypatch.setattr("signal.signal", lambda *_: None)
    main(standalone_mode=False)
    assert Path("out.csv").read_text(encoding="utf-8").endswith("東京,Łódź,90,Łódź\n")
