"""Picks the reader for a file by what it holds, not by its name."""

from __future__ import annotations

import re
from contextlib import suppress

from polars_backbone._io.paths import COLUMNAR_SUFFIXES
from polars_backbone._messages import Setting, warning
from polars_backbone._read.graphs.reader import GraphFile
from polars_backbone._read.matrix.reader import as_matrix
from polars_backbone._read.options import Reader, ReadOptions
from polars_backbone._read.packed import ZIP_MAGIC, xml_root
from polars_backbone._read.stream import InputFile, detect_encoding
from polars_backbone._read.text.delimited import Delimited, MatrixMarket
from polars_backbone._read.text.excel import Sheet, SheetReader
from polars_backbone._read.text.grid import TextGrid
from polars_backbone._read.text.jsonl import JsonLines

_EXPORT = "export its edges as CSV"
#: Binary formats that are not read: a pattern for the first bytes, and what to tell the user.
_UNREAD_BINARY_FORMATS = {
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
#: The same for text formats. The patterns apply after any comments.
_UNREAD_TEXT_FORMATS = {
    # a b {'weight': 3}
    r"\S+ \S+ \{'": "NetworkX text with attributes; in Python, use from_networkx(networkx.read_edgelist(path))",
    r"\[\s*[\[{]": "one JSON array; write one object on each line, as polars.read_json(path).write_ndjson(new) does",
    r'(strict\s+)?(di)?graph\s+("[^"\n]*"|\w*)\s*\{': f"Graphviz DOT; {_EXPORT}",
    # DL n=5
    r"(?i)dl\s+n[rcm]?\s*=": f"UCINET DL; {_EXPORT}",
    r"nodedef>": f"GDF; {_EXPORT}",
    # <NUMBER OF ZONES> 24, and further down "Origin 1" above "2 : 100.0;"
    r"(?is)(<(number of|total od|end of)|~).*\n\s*origin\s+\d+\s+\d+\s*:": (
        "a TNTP table of trips, which is no edge list; write a row for each origin, destination and flow as CSV"
    ),
}

#: [{"data": {"id": "a"}}, ...
_CYTOSCAPE_ARRAY = r'\[\s*\{([^{}]|\{[^{}]*\})*"data"\s*:\s*\{[^{}]*"(id|source)"'
#: How each graph format that is not XML starts, after any comments.
_GRAPH_OPENINGS = {
    # *Vertices 5
    "Pajek": r"\*(vertices|network|arcs|edges)\b|\*[a-z](?s:.*)\n\s*\*vertices[ \t]+\d",
    # Creator "igraph" graph [
    "GML": r'((creator|version)\s+[^"\s]+\s+|\w+\s+"[^"]*"\s+)*graph\s*\[',
    # A brace alone on its line, or {"nodes": [ with no object on the next line, as JSON Lines would have.
    "node-link JSON": r'\{\s*\n|(?!.*\n\s*\{)\{.*"(nodes|links|edges|elements)"\s*:\s*[\[{]|' + _CYTOSCAPE_ARRAY,
}
_XML_FORMATS_BY_ROOT = {"graphml": "GraphML", "gexf": "GEXF"}
#: <?xml, <!DOCTYPE, <graphml, <gexf or <html. A bare < is not enough, since an id can start with one.
_XML_OPENING = r"(?i)\s*<(\?xml|!|(\w+:)?(graphml|gexf)\s|graphml\b|gexf\b|html\b)"
#: <?xml version="1.0" encoding="latin-1"
_XML_DECLARATION = rb"""\s*<\?xml[^>]*encoding\s*=\s*["'](?P<encoding>[\w.-]+)"""
#: A line that starts with #, % or //.
_COMMENT_LINE = r"(?m)^[ \t]*([#%]|// ).*"
#: %%MatrixMarket matrix coordinate real general. Some collections write it with one %.
_MATRIX_MARKET_BANNER = r"(?im)^[ \t]*%+matrixmarket.*"
#: KONECT's first line "% sym", or SNAP's "# Undirected graph".
_SAYS_UNDIRECTED = r"(?i)% *sym\b|# *undirected graph"
#: KONECT's first line "% bip".
_SAYS_BIPARTITE = r"% *bip\b"
#: network.sif, or network.sif.gz
_SIF_NAME = r"(?i)\.sif(\.(gz|zst|bz2|xz))?$"


def is_columnar(file: InputFile) -> bool:
    """Whether this is, or is meant to be, Parquet or Arrow IPC."""
    return file.has_columnar_start or file.name.lower().endswith(COLUMNAR_SUFFIXES)


def open_reader(file: InputFile, options: ReadOptions) -> Reader:
    # Any other zip has been unpacked by now, so this is a workbook.
    if file.start.startswith(ZIP_MAGIC):
        sheet = Sheet(file, options)
        return as_matrix(sheet, options) or SheetReader(sheet, options)
    _refuse_unread_binary(file)
    stated_encoding = options.encoding or _xml_encoding(file)
    encoding = stated_encoding or detect_encoding(file)
    start = re.sub(r"\r\n?", "\n", file.start.decode(encoding, "ignore")).lstrip("\ufeff")
    reader = _open_text(file, encoding, start, options)
    if re.match(_SAYS_UNDIRECTED, start):
        reader.is_undirected = True
    if re.match(_SAYS_BIPARTITE, start) and not options.is_two_mode:
        doubt = f"{file.name} has two kinds of node, but a source and a target of one id are one here. "
        reader.notices.append(warning(doubt, "To join the nodes of one kind by those of the other, use `project`."))
    if encoding == "cp1252" and stated_encoding is None:
        guess = f"{file.name} is not UTF-8, and was read as Windows-1252; "
        reader.notices.append(warning(guess, Setting("encoding"), " changes that."))
    return reader


def _open_text(file: InputFile, encoding: str, start: str, options: ReadOptions) -> Reader:
    uncommented = re.sub(_COMMENT_LINE, "", start).lstrip()
    _refuse_unread_text(file, uncommented)
    graph_format = _xml_format(file, start) or _other_graph_format(file, uncommented)
    if graph_format:
        return GraphFile(file, encoding, options, graph_format)
    # Only the banner shows that the first row is the matrix's size, and not an edge.
    if banner := re.search(_MATRIX_MARKET_BANNER, start):
        return MatrixMarket(file, encoding, options, banner[0])
    if re.match(r'\{\s*"', uncommented):
        return JsonLines(file, encoding, options)
    grid = TextGrid(file, encoding, options)
    matrix = as_matrix(grid, options)
    if matrix is None:
        return Delimited(grid)
    matrix.notices += grid.notices
    return matrix


def _refuse_unread_binary(file: InputFile) -> None:
    for magic, description in _UNREAD_BINARY_FORMATS.items():
        if re.match(magic, file.start):
            raise file.error(f"is {description}")


def _refuse_unread_text(file: InputFile, start: str) -> None:
    # This is the only kind of JSON array that is read.
    if re.match(_CYTOSCAPE_ARRAY, start):
        return
    for opening, description in _UNREAD_TEXT_FORMATS.items():
        if re.match(opening, start):
            raise file.error(f"is {description}")


def _xml_encoding(file: InputFile) -> str | None:
    """The encoding that XML declares, if the declaration itself is in it. .NET wrongly declares UTF-16."""
    match = re.match(_XML_DECLARATION, file.start)
    if match is None:
        return None
    declaration = match[0]
    encoding = match["encoding"].decode()
    with suppress(LookupError, UnicodeError):
        if declaration.decode(encoding, "ignore") == declaration.decode():
            return encoding
    return None


def _xml_format(file: InputFile, start: str) -> str | None:
    """GraphML or GEXF, or None if the file is not XML. Any other XML is refused."""
    if not re.match(_XML_OPENING, start):
        return None
    with file.open() as data:
        root = xml_root(file, data)
    if root is None:
        # The graph's reader may still manage: it knows more encodings, and can say where a fault is.
        tag = re.search(r"<(graphml|gexf)\b", start)
        root = tag[1] if tag else None
    if root not in _XML_FORMATS_BY_ROOT:
        what = "a web page" if re.search(r"(?i)<(!doctype )?html", start) else "XML that is not GraphML or GEXF"
        raise file.error(f"is {what}; check that it is the right file, or export its edges as CSV")
    return _XML_FORMATS_BY_ROOT[root]


def _other_graph_format(file: InputFile, start: str) -> str | None:
    # Only its name tells SIF from a table of three columns.
    if re.search(_SIF_NAME, file.name):
        return "SIF"
    for graph_format, opening in _GRAPH_OPENINGS.items():
        if re.match(opening, start, re.IGNORECASE):
            return graph_format
    return None
