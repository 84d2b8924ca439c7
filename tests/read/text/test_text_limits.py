"""Small text files that would take gigabytes."""

import gzip
import json
import zipfile
from pathlib import Path

import pytest

import polars_backbone as pb
from polars_backbone._read import stream
from polars_backbone._read.text import jsonl

pytestmark = pytest.mark.usefixtures("in_tmp_path")


def write_json_lines(extras):
    lines = [json.dumps({"source": "a", "target": f"b{row}", "weight": 1} | extra) for row, extra in enumerate(extras)]
    Path("in").write_text("\n".join(lines))


@pytest.mark.parametrize(
    "extra",
    [
        lambda row: {f"key{row}": 1},
        lambda row: {f':"{row}": ': "x"},
        lambda row: {"inner": {f"key{row}": 1}},
        lambda row: {"items": [{f"key{row}": 1}]},
        lambda row: {f"outer{row // 60}": {f"key{row % 60}": 1}},
        lambda row: {"items": [{f"key{item}": 1} for item in range(3000)]} if row == 0 else {},
    ],
)
def test_ever_new_keys_are_refused(extra):
    write_json_lines(map(extra, range(3000)))
    with pytest.raises(pb.BackboneError, match=r"different keys.*give the lines the same keys"):
        pb.scan_edges("in")


def test_too_many_keys_are_refused_below_the_sample_too():
    write_json_lines([{}] * 600 + [dict.fromkeys(map(str, range(10_000)), 1)])
    with pytest.raises(pb.BackboneError, match=r"line 601.*limit of 10,000"):
        pb.scan_edges("in")


def test_optional_keys_are_read_a_few_lines_at_a_time(monkeypatch):
    write_json_lines({f"key{row % 20}": row} for row in range(60))
    whole = pb.scan_edges("in").collect()
    monkeypatch.setattr(jsonl, "MAX_SPARSE_CELLS", 100)
    monkeypatch.setattr(jsonl, "_CELLS_AT_ONCE", 200)
    assert pb.scan_edges("in").collect().equals(whole)
    assert whole.shape == (60, 23)


def as_gzip(text):
    Path("in").write_bytes(gzip.compress(text.encode()))


def as_zip(text):
    with zipfile.ZipFile("in", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("edges.csv", text)


@pytest.fixture
def low_limit(monkeypatch):
    monkeypatch.setattr(stream, "MAX_LONG_TEXT", 1 << 18)


@pytest.mark.usefixtures("low_limit")
@pytest.mark.parametrize("pack", [as_gzip, as_zip])
@pytest.mark.parametrize("line", ["{},b,1\n", "{},b,1\r", "a,b,1\n# {}\n", '{{"from":"{}","to":"b"}}\n'])
def test_packed_long_lines_are_refused(pack, line):
    text = line.format("a" * 50_000) * 20
    pack(text)
    with pytest.raises(pb.BackboneError, match=r"lines longer than.*unpack it first"):
        pb.scan_edges("in", header=False)
    Path("in").write_text(text)
    assert len(pb.scan_edges("in", header=False).collect()) == 20


@pytest.mark.usefixtures("low_limit")
def test_short_lines_may_pack_as_well_as_they_like():
    as_gzip("a,b,1\n" * 200_000)
    assert len(pb.scan_edges("in").collect()) == 200_000


@pytest.mark.usefixtures("low_limit")
@pytest.mark.filterwarnings("ignore::polars_backbone.BackboneWarning")
def test_so_may_a_sparse_matrix():
    as_gzip(("0.000000000000000000e+00 " * 199 + "1\n") * 200)
    assert len(pb.scan_edges("in", matrix=True).collect()) == 200
