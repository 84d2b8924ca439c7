"""Picks the reader for a file by what it holds, not by its name."""

from __future__ import annotations

import re

from polars_backbone._paths import COLUMNAR_SUFFIXES
from polars_backbone._read.form import WARNING, Form, Reader
from polars_backbone._read.matrix.reader import Matrix
from polars_backbone._read.matrix.shape import looks_like_matrix
from polars_backbone._read.stream import InputFile, detect_encoding
from polars_backbone._read.text.delimited import Delimited, MatrixMarket
from polars_backbone._read.text.excel import Sheet, Workbook
from polars_backbone._read.text.jsonl import JsonLines
from polars_backbone._read.text.layout import Grid
from polars_backbone._read.text.lines import TextGrid

_GRAPH_FORMATS = {
    "Pajek": (r"\*(vertices|network|arcs|edges)\b", "read_pajek"),
    "GEXF": (r"(?s:<.*)?<gexf\b", "read_gexf"),
    "GraphML": (r"<\?xml|<graphml\b", "read_graphml"),
    "GML": (r"((creator|version) .*\n\s*)*graph\s*\[", "read_gml"),
    "NetworkX text with attributes": (r"\S+ \S+ \{'", "read_edgelist"),
}


def is_columnar(file: InputFile) -> bool:
    """Whether this is, or is meant to be, Parquet or Arrow IPC."""
    return file.start.startswith((b"PAR1", b"ARROW1", b"\xff\xff\xff\xff")) or file.name.lower().endswith(
        COLUMNAR_SUFFIXES
    )


def open_reader(file: InputFile, form: Form) -> Reader:
    if file.start.startswith(b"PK\x03\x04"):
        sheet = Sheet(file, form)
        return _as_matrix(sheet, form) or Workbook(sheet, form)
    if file.start.startswith(b"\xd0\xcf\x11\xe0"):
        raise file.error("is an old or encrypted Excel workbook; save it as xlsx or CSV")
    encoding = form.encoding or detect_encoding(file)
    start = re.sub(r"\r\n?", "\n", file.start.decode(encoding, "ignore")).lstrip("\ufeff")
    # Without its banner, a matrix's size would pass for an edge. Some collections write it with one %.
    banner = re.search(r"(?im)^[ \t]*%+matrixmarket.*", start)
    # KONECT's first line, and SNAP's.
    kind = re.match(r"(?i)% *(sym|bip)\b|# *(undirected) graph", start)
    start = re.sub(r"(?m)^[ \t]*[#%].*", "", start).lstrip()
    for name, (opening, function) in _GRAPH_FORMATS.items():
        if re.match(opening, start, re.IGNORECASE):
            raise file.error(f"is {name}, not an edge list; in Python, use from_networkx(networkx.{function}(path))")
    if re.match(r"\[\s*[\[{]|\{\s*\n", start):
        raise file.error("is one JSON document; write one object on each line, or use from_networkx")
    reader: Reader
    if banner:
        reader = MatrixMarket(file, encoding, form, banner[0])
    elif re.match(r'\{\s*"', start):
        reader = JsonLines(file, encoding, form)
    else:
        grid = TextGrid(file, encoding, form)
        reader = _as_matrix(grid, form) or Delimited(grid)
    if kind and kind[1] == "bip":
        reader.notices.append(
            f"{file.name} has two kinds of node, but a source and a target of one id are one node here."
        )
    elif kind:
        reader.is_undirected = True
    if encoding == "cp1252" and form.encoding is None:
        reader.notices.append(
            f"{WARNING}{file.name} is not UTF-8, and was read as Windows-1252; --encoding changes that."
        )
    return reader


def _as_matrix(grid: Grid, form: Form) -> Matrix | None:
    names_ends = form.source is not None or form.target is not None
    if form.matrix is None and not names_ends and looks_like_matrix(grid.rows, form):
        raise grid.file.error("looks like a matrix; add --matrix, or --no-matrix if each row is an edge")
    return Matrix(grid, form) if form.matrix else None
