"""Picks the reader for a file by what it holds, not by its name."""

from __future__ import annotations

import re
from contextlib import suppress

from polars_backbone._io.paths import COLUMNAR_SUFFIXES
from polars_backbone._messages import Message, Setting, warning
from polars_backbone._read.graphs.reader import GraphFile
from polars_backbone._read.matrix.reader import as_matrix
from polars_backbone._read.options import Reader, ReadOptions
from polars_backbone._read.packed import ZIP_MAGIC, root_of
from polars_backbone._read.stream import InputFile, detect_encoding
from polars_backbone._read.text.delimited import Delimited, MatrixMarket
from polars_backbone._read.text.excel import Sheet, SheetReader
from polars_backbone._read.text.grid import TextGrid
from polars_backbone._read.text.jsonl import JsonLines

_EXPORT = "export its edges as CSV"
#: The formats that are not read, by how they start, each with a remedy.
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "an old or encrypted Excel workbook; save it as xlsx or CSV",
    rb"(?s:.{257})ustar[\0 ]": "a tar archive; unpack it, and name the file with the edges",
    rb"7z\xbc\xaf|Rar!\x1a|\x04\x22\x4d\x18": "packed with 7-Zip, RAR or LZ4; unpack it first",
    rb"\x93NUMPY": "a NumPy array; in Python, use from_matrix(numpy.load(path))",
    rb"MATLAB \d\.\d MAT": "a MATLAB file; in Python, pass a matrix of scipy.io.loadmat(path) to from_matrix",
    rb"Obj\x01": "Avro; in Python, use backbone(polars.read_avro(path))",
    rb"ORC[\0-\x08\x0a-\x1f]": "ORC; in Python, use backbone(pyarrow.orc.read_table(path))",
    rb"<stata_dta>": "a Stata file; in Python, use backbone(pandas.read_stata(path))",
    rb"SQLite format 3\0": f"an SQLite database; {_EXPORT}",
    rb"(?s:.{8})DUCK[^ -~]": f"a DuckDB database; {_EXPORT}",
    rb"\x89HDF": f"HDF5; {_EXPORT}",
    rb"RD[XA]\d\n|X\n\0\0\0": f"R data; {_EXPORT}",
    rb"\x80[\x02-\x05]": f"a Python pickle, which is not safe to open; {_EXPORT}",
    rb"%PDF-": "a PDF document; check that it is the right file",
}
_TEXT = {
    r"\S+ \S+ \{'": "NetworkX text with attributes; in Python, use from_networkx(networkx.read_edgelist(path))",
    r"\[\s*[\[{]": "one JSON array; write one object on each line, as polars.read_json(path).write_ndjson(new) does",
    r'(strict\s+)?(di)?graph\s+("[^"\n]*"|\w*)\s*\{': f"Graphviz DOT; {_EXPORT}",
    r"(?i)dl\s+n[rcm]?\s*=": f"UCINET DL; {_EXPORT}",
    r"nodedef>": f"GDF; {_EXPORT}",
    r"(?is)(<(number of|total od|end of)|~).*\n\s*origin\s+\d+\s+\d+\s*:": (
        "a TNTP table of trips, which is no edge list; write a row for each origin, destination and flow as CSV"
    ),
}


def _refuse_binary(file: InputFile) -> None:
    for magic, what in _BINARY.items():
        if re.match(magic, file.start):
            raise file.error(f"is {what}")


def _refuse_text(file: InputFile, start: str) -> None:
    if re.match(_CYTOSCAPE_ARRAY, start):
        return
    for opening, what in _TEXT.items():
        if re.match(opening, start):
            raise file.error(f"is {what}")


_CYTOSCAPE_ARRAY = r'\[\s*\{([^{}]|\{[^{}]*\})*"data"\s*:\s*\{[^{}]*"(id|source)"'
_GRAPH_OPENINGS = {
    "Pajek": r"\*(vertices|network|arcs|edges)\b|\*[a-z](?s:.*)\n\s*\*vertices[ \t]+\d",
    "GML": r'((creator|version)\s+[^"\s]+\s+|\w+\s+"[^"]*"\s+)*graph\s*\[',
    # JSON Lines would have another object on the next line.
    "node-link JSON": r'\{\s*\n|(?!.*\n\s*\{)\{.*"(nodes|links|edges|elements)"\s*:\s*[\[{]|' + _CYTOSCAPE_ARRAY,
}
_XML_ROOTS = {"graphml": "GraphML", "gexf": "GEXF"}


def is_columnar(file: InputFile) -> bool:
    """Whether this is, or is meant to be, Parquet or Arrow IPC."""
    return file.has_columnar_start or file.name.lower().endswith(COLUMNAR_SUFFIXES)


def open_reader(file: InputFile, options: ReadOptions) -> Reader:
    if file.start.startswith(ZIP_MAGIC):
        sheet = Sheet(file, options)
        return as_matrix(sheet, options) or SheetReader(sheet, options)
    _refuse_binary(file)
    stated = options.encoding or _xml_encoding(file)
    encoding = stated or detect_encoding(file)
    start = re.sub(r"\r\n?", "\n", file.start.decode(encoding, "ignore")).lstrip("\ufeff")
    uncommented = re.sub(r"(?m)^[ \t]*([#%]|// ).*", "", start).lstrip()
    _refuse_text(file, uncommented)
    reader: Reader
    if kind := _xml_kind(file, start) or _graph_kind(file, uncommented):
        reader = GraphFile(file, encoding, options, kind)
    # Without its banner, a matrix's size would pass for an edge. Some collections write it with one %.
    elif banner := re.search(r"(?im)^[ \t]*%+matrixmarket.*", start):
        reader = MatrixMarket(file, encoding, options, banner[0])
    elif re.match(r'\{\s*"', uncommented):
        reader = JsonLines(file, encoding, options)
    else:
        grid = TextGrid(file, encoding, options)
        reader = as_matrix(grid, options) or Delimited(grid)
    # KONECT's first line, and SNAP's.
    reader.is_undirected |= re.match(r"(?i)% *sym\b|# *undirected graph", start) is not None
    if re.match(r"% *bip\b", start) and not options.is_two_mode:
        reader.notices.append(
            Message(f"{file.name} has two kinds of node, but a source and a target of one id are one here.")
        )
    if encoding == "cp1252" and stated is None:
        guess = f"{file.name} is not UTF-8, and was read as Windows-1252; "
        reader.notices.append(warning(guess, Setting("encoding"), " changes that."))
    return reader


def _xml_encoding(file: InputFile) -> str | None:
    """The one that is declared, unless the declaration itself is not in it, as when .NET claims UTF-16."""
    if declared := re.match(rb"""\s*<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""", file.start):
        with suppress(LookupError, UnicodeError):
            if declared[0].decode(name := declared[1].decode(), "ignore") == declared[0].decode():
                return name
    return None


def _xml_kind(file: InputFile, start: str) -> str | None:
    # The ids of an edge list can start with < too.
    if not re.match(r"(?i)\s*<(\?xml|!|(\w+:)?(graphml|gexf)\s|graphml\b|gexf\b|html\b)", start):
        return None
    with file.open() as data:
        root = root_of(file, data)
    # The reader knows more encodings, and can say where a fault is.
    if root is None and (tag := re.search(r"<(graphml|gexf)\b", start)):
        root = tag[1]
    if root not in _XML_ROOTS:
        what = "a web page" if re.search(r"(?i)<(!doctype )?html", start) else "XML that is not GraphML or GEXF"
        raise file.error(f"is {what}; check that it is the right file, or export its edges as CSV")
    return _XML_ROOTS[root]


def _graph_kind(file: InputFile, start: str) -> str | None:
    # Nothing in SIF tells it from three columns.
    if re.search(r"(?i)\.sif(\.(gz|zst|bz2|xz))?$", file.name):
        return "SIF"
    return next((kind for kind, opening in _GRAPH_OPENINGS.items() if re.match(opening, start, re.IGNORECASE)), None)
