"""An output within an input folder does not destroy a file that was the user's."""

import os
from pathlib import Path

import polars as pl
import pytest
from samples import random_edges

import polars_backbone as pb

WRITERS = {"parquet": "write_parquet", "arrow": "write_ipc", "csv": "write_csv"}


def put(name, seed):
    getattr(random_edges(seed, 100, 9), WRITERS[name.rpartition(".")[2]])(f"data/{name}")
    return Path("data", name).read_bytes()


def kept_files():
    return {name: Path("data", name).read_bytes() for name in os.listdir("data") if ".kept" in name}


@pytest.fixture(autouse=True)
def folder(in_tmp_path):
    os.mkdir("data")


@pytest.mark.parametrize("name", ["extract", "project"])
@pytest.mark.parametrize("suffix", WRITERS)
def test_it_is_kept_once_and_never_overwritten(command, suffix, name):
    put(f"0.{suffix}", 0)
    first = put(f"1.{suffix}", 1)
    run = [name, f"data/*.{suffix}", "-o", f"data/1.{suffix}", "--quiet", "--json"]
    assert f"_1.{suffix}.kept" in command(*run).stderr
    for _ in range(2):
        again = command(*run)
        assert ('"rows": 100' in again.stdout, ".kept" in again.stderr) == (True, False)
    assert kept_files() == {f"_1.{suffix}.kept": first}

    second = put(f"1.{suffix}", 2)
    command(*run)
    put(f"1.{suffix}", 1)
    command(*run)
    assert kept_files() == {f"_1.{suffix}.kept": first, f"_1.{suffix}.kept-2": second}


@pytest.mark.filterwarnings("ignore:.*lies within the input")
@pytest.mark.parametrize("suffix", ["parquet", "arrow"])
def test_our_own_output_is_replaced_whatever_its_settings(suffix):
    put(f"0.{suffix}", 0)
    first = put(f"a=1.{suffix}", 1)
    with pytest.warns(pb.BackboneWarning, match="was kept as"):
        pb.backbone_parquet("data", f"data/a=1.{suffix}")
    assert pb.backbone_parquet("data", f"data/a=1.{suffix}", "global", flag="kept").rows == 100
    assert list(kept_files().values()) == [first]


def test_an_output_elsewhere_is_simply_replaced():
    put("0.parquet", 0)
    put("1.parquet", 1)
    report = pb.backbone_parquet("data/0.parquet", "data/1.parquet")
    assert (kept_files(), len(pl.read_parquet("data/1.parquet"))) == ({}, report.backbone_edges)
