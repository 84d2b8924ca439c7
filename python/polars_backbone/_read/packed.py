"""What can unpack to far more than its size: zips, which workbooks are too, Parquet or Arrow in gzip, and XML."""

from __future__ import annotations

import codecs
import os
import posixpath
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO
from xml.parsers import expat

from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message
from polars_backbone._read.stream import InputFile


class _RootFoundError(Exception):
    pass


def root_of(file: InputFile, data: IO[bytes]) -> str | None:
    """The name of the first element, or None if this is not XML. Entities are refused, since they can be bombs."""

    def refuse(*_: object) -> None:
        raise file.error("declares XML entities, which are not expanded; save it again without its DOCTYPE")

    def stop(name: str, _: object) -> None:
        raise _RootFoundError(name)

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    try:
        parser.ParseFile(data)
    except _RootFoundError as found:
        return str(found).rpartition(":")[2]
    except (expat.ExpatError, ValueError, LookupError):
        pass
    return None


ZIP_MAGIC = b"PK\x03\x04"
MAX_UNPACKED, MAX_WORKBOOK = 2 << 30, 1 << 30
_ASIDE = (
    r"(?i)(^|/)(__MACOSX/|\.|read_?me\b[^/]*$|_SUCCESS$)"
    r"|(/|\.(md|rst|rtf|html?|pdf|docx?|bib|cff|ris|png|jpe?g|svg))$"
)
#: The names of notes, such as LICENSE.MIT or citation.txt. A network of citations can have one too.
_NOTE = r"(^|/)((?i:(read_?me|licen[cs]e|copying|citation)([^/.]*|[^/]*\.txt))|(?i:licen[cs]e|copying)\b[^/a-z]*)$"


@contextmanager
def _opened(file: InputFile) -> Iterator[zipfile.ZipFile]:
    try:
        with file.open() as data, zipfile.ZipFile(data) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error) as error:
        raise file.error(f"is not a readable xlsx workbook or zip ({error}); download or copy it again") from error
    except (NotImplementedError, RuntimeError) as error:
        raise file.error("is a zip that is encrypted, or packed in a rare way; unpack it first") from error


def check_workbook(file: InputFile) -> None:
    with _opened(file) as archive:
        # No member is read beyond the size that it states.
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK:
            raise file.error(f"unpacks to more than the limit of {MAX_WORKBOOK >> 30} GiB; save the sheet as CSV")
        for member in archive.infolist():
            with archive.open(member) as data:
                root_of(file, data)


def _too_large(file: InputFile) -> Exception:
    return file.error(f"unpacks to more than the limit of {MAX_UNPACKED >> 30} GiB; unpack it first")


def _is_note(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """By its name, unless it is binary or most of its first lines have equally many fields."""
    if not re.search(_NOTE, member.filename):
        return False
    with archive.open(member) as data:
        start = data.read(4096)
    if b"\0" in start and not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return False
    lines = [line.strip() for line in start.replace(b"\0", b"").splitlines() if re.match(rb"\s*[^#%\s]", line)]
    widths = (Counter(len(re.split(gap, line)) for line in lines) for gap in (rb"[\t,;|]", rb"\s+"))
    return not any(width > 1 and count > max(1, 0.7 * len(lines)) for each in widths for width, count in each.items())


def _edges_and_nodes(members: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    """Those of the one network whose tables are named so, or else none."""
    edges, nodes = (
        [member for member in members if re.search(rf"(?i)(^|/){table}\.[ct]sv$", member.filename)]
        for table in ("edges", "nodes")
    )
    folders = [posixpath.dirname(member.filename) for member in edges]
    beside = [member for member in nodes if [posixpath.dirname(member.filename)] == folders]
    return edges + beside[:1] if beside else []


def _data_members(file: InputFile, archive: zipfile.ZipFile) -> list[zipfile.ZipInfo]:
    """The one with the edges, and then any with their nodes."""
    names = archive.namelist()
    if "content.xml" in names and "mimetype" in names:
        raise file.error("is an OpenDocument file; save it as xlsx or CSV")
    if names and all(name.endswith(".npy") for name in names):
        raise file.error("is a NumPy archive; in Python, pass scipy.sparse.load_npz(path) or an array to from_matrix")
    members = [member for member in archive.infolist() if not re.search(_ASIDE, member.filename)]
    members = [member for member in members if not _is_note(archive, member)] or members
    if not (chosen := members if len(members) == 1 else _edges_and_nodes(members)):
        shown = [member.filename for member in members[:10]]
        raise file.error(f"is a zip with {len(members)} data files {shown}; unpack it, and name those with the edges")
    if chosen[0].file_size > MAX_UNPACKED:
        raise _too_large(file)
    return chosen


def _copy(file: InputFile, data: IO[bytes], name: str, workspace: Workspace) -> InputFile:
    def blocks() -> Iterator[bytes]:
        size = 0
        while block := data.read(1 << 20):
            if (size := size + len(block)) > MAX_UNPACKED:
                raise _too_large(file)
            yield block

    return InputFile(workspace.save(workspace.path(name), blocks()), name, workspace)


def _copy_member(file: InputFile, member: zipfile.ZipInfo, workspace: Workspace) -> InputFile:
    with _opened(file) as archive, archive.open(member) as data:
        return _copy(file, data, f"{file.name}/{os.path.basename(member.filename)}", workspace)


class EdgeMember(InputFile):
    """A copy of the edge list in a zip that has a table of nodes too."""

    def __init__(self, file: InputFile, edges: zipfile.ZipInfo, nodes: zipfile.ZipInfo, workspace: Workspace) -> None:
        copy = _copy_member(file, edges, workspace)
        super().__init__(copy.path, copy.name, workspace)
        self.notice = Message(f"{file.name} holds several tables, of which {edges.filename} was read as the edge list.")
        self.nodes_size, self.unpack_nodes = nodes.file_size, partial(_copy_member, file, nodes, workspace)


def unpacked(file: InputFile, workspace: Workspace) -> InputFile:
    """The file with the edges in a zip, an unpacked copy of compressed Parquet or Arrow, or else `file` itself."""
    if file.start.startswith(ZIP_MAGIC):
        with _opened(file) as archive:
            if "[Content_Types].xml" in archive.namelist():
                return file
            edges, *nodes = _data_members(file, archive)
        return EdgeMember(file, edges, nodes[0], workspace) if nodes else _copy_member(file, edges, workspace)
    if file.has_columnar_start and file.is_compressed:
        with file.open() as data:
            return _copy(file, data, file.name, workspace)
    return file
