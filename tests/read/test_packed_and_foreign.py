"""Archives, and formats that are not read."""

import gzip
import io
import pickle
import shutil
import sqlite3
import zipfile
from contextlib import closing
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow.orc
import pytest
import scipy.io
import scipy.sparse

import polars_backbone as pb
from polars_backbone._read import packed

pytestmark = pytest.mark.usefixtures("in_tmp_path")

CELLS = np.array([[0, 900, 1], [2, 0, 0], [0, 3, 0]])
EDGES = pl.DataFrame({"source": [0, 0, 1, 2], "target": [1, 2, 0, 1], "weight": [900, 1, 2, 3]})


def zipped(members, path="in.zip"):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, contents in members.items():
            archive.writestr(name, contents)
    return path


def as_bytes(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


@pytest.mark.parametrize(
    "write", [EDGES.write_csv, EDGES.write_parquet, lambda file: EDGES.to_pandas().to_excel(file, index=False)]
)
def test_a_zip_with_one_data_file(command, write):
    asides = dict.fromkeys(
        ["net/", "net/README", "readme.html", "LICENSE.txt", "__MACOSX/net/._edges", ".DS_Store"], ""
    )
    zipped(asides | {"net/edges": as_bytes(write)})
    assert pb.scan_edges("in.zip").collect().equals(EDGES)
    assert command("extract", "in.zip", "-o", "-").stdout == pb.backbone(EDGES).write_csv()


def test_parquet_inside_gzip():
    Path("in.parquet.gz").write_bytes(gzip.compress(as_bytes(EDGES.write_parquet)))
    assert pb.backbone_parquet("in.parquet.gz", "out.parquet").edges == len(EDGES)


def test_a_fault_in_a_zip_names_the_member():
    with pytest.raises(pb.BackboneError, match=r"^in.zip/edges.csv, line 3"):
        pb.scan_edges(zipped({"edges.csv": "from,to,weight\na,b,1\na,c,x\n"}))


def test_limits_and_entities(monkeypatch):
    with zipfile.ZipFile(io.BytesIO(as_bytes(EDGES.to_pandas().to_excel))) as book:
        members = {name: book.read(name) for name in book.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    with pytest.raises(pb.BackboneError, match="XML entities"):
        pb.scan_edges(zipped(members | {sheet: b'<!DOCTYPE w [<!ENTITY a "b">]>' + members[sheet]}))
    monkeypatch.setattr(packed, "MAX_UNPACKED", 1000)
    monkeypatch.setattr(packed, "MAX_WORKBOOK", 1000)
    Path("in.gz").write_bytes(gzip.compress(b"PAR1" + bytes(1000)))
    for path in ["in.gz", zipped(members, "in.xlsx"), zipped({"edges.csv": "a,b,1\n" * 200})]:
        with pytest.raises(pb.BackboneError, match="unpacks to more than the limit"):
            pb.scan_edges(path)


def in_archive(kind):
    def write(path):
        Path("net").mkdir()
        EDGES.write_csv("net/edges.csv")
        EDGES.select("source").write_csv("net/other.csv")
        Path(shutil.make_archive("made", kind, "net")).rename(path)

    return write, lambda path: shutil.unpack_archive(path, "out", kind) or pb.scan_edges("out/edges.csv").collect()


def exported(rows):
    rows.to_csv("edges.csv", index=False)
    return pb.scan_edges("edges.csv").collect()


def in_sqlite(path, write=False):
    with closing(sqlite3.connect(path)) as base:
        return (
            EDGES.to_pandas().to_sql("edges", base, index=False)
            if write
            else exported(pd.read_sql("SELECT * FROM edges", base))
        )


def in_duckdb(path, write=False):
    with duckdb.connect(path) as base:
        return base.from_arrow(EDGES.to_arrow()).create("edges") if write else exported(base.table("edges").df())


def saved(write):
    return lambda path: Path(path).write_bytes(as_bytes(write))


@pytest.mark.parametrize(
    ("message", "write", "remedy"),
    [
        ("zip with 2 data files.*unpack", *in_archive("zip")),
        ("tar archive; unpack", *in_archive("gztar")),
        (
            "NumPy array.*numpy.load",
            saved(lambda file: np.save(file, CELLS)),
            lambda path: pb.from_matrix(np.load(path)),
        ),
        (
            "NumPy archive.*load_npz",
            saved(lambda file: scipy.sparse.save_npz(file, scipy.sparse.csr_array(CELLS))),
            lambda path: pb.from_matrix(scipy.sparse.load_npz(path)),
        ),
        (
            "MATLAB.*loadmat",
            saved(lambda file: scipy.io.savemat(file, {"A": CELLS})),
            lambda path: pb.from_matrix(scipy.io.loadmat(path)["A"]),
        ),
        ("Avro.*read_avro", EDGES.write_avro, pl.read_avro),
        ("ORC.*read_table", lambda path: pyarrow.orc.write_table(EDGES.to_arrow(), path), pyarrow.orc.read_table),
        (
            "Stata.*read_stata",
            lambda path: EDGES.to_pandas().to_stata(path, version=118, write_index=False),
            pd.read_stata,
        ),
        ("SQLite.*export", lambda path: in_sqlite(path, write=True), in_sqlite),
        ("DuckDB.*export", lambda path: in_duckdb(path, write=True), in_duckdb),
        (
            "pickle.*export",
            saved(lambda file: pickle.dump(EDGES.to_pandas(), file)),
            lambda path: exported(pd.read_pickle(path)),
        ),
        (
            "JSON array.*write_ndjson",
            EDGES.write_json,
            lambda path: pl.read_json(path).write_ndjson("new") or pb.scan_edges("new").collect(),
        ),
    ],
    ids=lambda value: value[:8] if isinstance(value, str) else "",
)
def test_other_formats_are_named_with_a_remedy_that_works(message, write, remedy):
    write("in")
    with pytest.raises(pb.BackboneError, match=f"^in: is .*{message}"):
        pb.scan_edges("in")
    assert pb.backbone(remedy("in")).rows() == pb.backbone(EDGES).rows()


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("digraph G {\n a -> b\n}", "Graphviz"),
        ("DL n=2\ndata:\n0 1\n1 0\n", "UCINET"),
        ("nodedef>name VARCHAR\na\n", "GDF"),
        ("<!DOCTYPE html>\n<html><p>Not found", "a web page"),
        ('<?xml version="1.0"?><graph label="XGMML"/>', "XML that is not"),
    ],
)
def test_other_text_is_named(text, name):
    Path("in").write_text(text)
    with pytest.raises(pb.BackboneError, match=f"^in: is {name}"):
        pb.scan_edges("in")


@pytest.mark.parametrize("name", ["citations.csv", "net/citation.txt", "licence_transfers", "readme_links.tsv"])
def test_data_may_be_named_like_a_note(name):
    prose = "Please cite our paper.\n\nIt appeared in 2020, and is free to use for all.\n"
    members = dict.fromkeys(["CITATION", "CITATION.cff", "COPYING.LESSER", "LICENSE-2.0.txt", "README.net"], prose)
    members[name] = EDGES.write_csv()
    assert pb.scan_edges(zipped(members)).collect().equals(EDGES)
    with pytest.raises(pb.BackboneError, match=f"2 data files.*{name}.*other.csv"):
        pb.scan_edges(zipped(members | {"other.csv": EDGES.write_csv()}))
