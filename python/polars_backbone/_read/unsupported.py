"""Names the formats that are not read, each with a way on."""

from __future__ import annotations

import re

from polars_backbone._read.stream import InputFile

_EXPORT = "export its edges as CSV"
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
}


def refuse_binary(file: InputFile) -> None:
    for magic, what in _BINARY.items():
        if re.match(magic, file.start):
            raise file.error(f"is {what}")


def refuse_text(file: InputFile, start: str) -> None:
    for opening, what in _TEXT.items():
        if re.match(opening, start):
            raise file.error(f"is {what}")
