"""Opens zips, workbooks, XML, and compressed Parquet or Arrow, with limits on how far they may unpack."""

from __future__ import annotations

import codecs
import itertools
import os
import posixpath
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO, NamedTuple
from xml.parsers import expat

from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message
from polars_backbone._read.graphs.limits import check_doctype_attributes
from polars_backbone._read.graphs.parsed import GraphError
from polars_backbone._read.stream import InputFile

ZIP_MAGIC = b"PK\x03\x04"
MAX_UNPACKED = 2 << 30
MAX_WORKBOOK = 1 << 30

#: Members that never hold edges, such as `__MACOSX/x`, `.DS_Store`, `README.txt`, `docs/` and `paper.pdf`.
_NOT_DATA = (
    r"(?i)(^|/)(__MACOSX/|\.|read_?me\b[^/]*$|_SUCCESS$)"
    r"|(/|\.(md|rst|rtf|html?|pdf|docx?|bib|cff|ris|png|jpe?g|svg))$"
)
#: The names of notes, such as `LICENSE.MIT` or `citation.txt`. A network of citations can have such a name too.
_NOTE = r"(^|/)((?i:(read_?me|licen[cs]e|copying|citation)([^/.]*|[^/]*\.txt))|(?i:licen[cs]e|copying)\b[^/a-z]*)$"
#: A line that is neither blank nor a comment.
_DATA_LINE = rb"\s*[^#%\s]"
#: Text is a table if more than this share of its lines have the same number of fields.
_TABLE_SHARE = 0.7


class _RootFoundError(Exception):
    """Stops the XML parser at the first element."""

    def __init__(self, tag: str) -> None:
        self.tag = tag


def xml_root(file: InputFile, data: IO[bytes]) -> str | None:
    """The name of the first element, or None if this is not XML. Entities are refused: they can expand hugely."""

    def refuse(*_: object) -> None:
        raise file.error("declares XML entities, which are not expanded; save it again without its DOCTYPE")

    def count_declaration(*_: object) -> None:
        # The parser compares each with all those before it.
        try:
            check_doctype_attributes(next(declarations))
        except GraphError as fault:
            raise file.error(f"{fault.cause}; {fault.remedy}") from None

    def stop(tag: str, _: object) -> None:
        raise _RootFoundError(tag)

    declarations = itertools.count(1)
    parser = expat.ParserCreate()
    parser.AttlistDeclHandler = count_declaration
    parser.EntityDeclHandler = refuse
    parser.StartElementHandler = stop
    try:
        parser.ParseFile(data)
    except _RootFoundError as root:
        _namespace, _, name = root.tag.rpartition(":")
        return name
    except (expat.ExpatError, ValueError, LookupError):
        pass
    return None


@contextmanager
def _open_zip(file: InputFile) -> Iterator[zipfile.ZipFile]:
    try:
        with file.open() as data, zipfile.ZipFile(data) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error) as error:
        raise file.error(f"is not a readable xlsx workbook or zip ({error}); download or copy it again") from error
    except (NotImplementedError, RuntimeError) as error:
        raise file.error("is a zip that is encrypted, or packed in a rare way; unpack it first") from error


def check_workbook(file: InputFile) -> None:
    """Refuses a workbook that unpacks to too much, or that declares XML entities."""
    with _open_zip(file) as archive:
        # No member is read beyond the size that it states.
        if sum(member.file_size for member in archive.infolist()) > MAX_WORKBOOK:
            raise file.error(f"unpacks to more than the limit of {MAX_WORKBOOK >> 30} GiB; save the sheet as CSV")
        for member in archive.infolist():
            with archive.open(member) as data:
                xml_root(file, data)


def _too_large(file: InputFile) -> Exception:
    return file.error(f"unpacks to more than the limit of {MAX_UNPACKED >> 30} GiB; unpack it first")


def _looks_like_table(start: bytes) -> bool:
    """Whether most lines have the same number of fields, and more than one."""
    # Dropping the zeros makes ASCII of UTF-16.
    lines = [line.strip() for line in start.replace(b"\0", b"").splitlines() if re.match(_DATA_LINE, line)]
    for separator in (rb"[\t,;|]", rb"\s+"):
        widths = Counter(len(re.split(separator, line)) for line in lines)
        for width, count in widths.items():
            if width > 1 and count > max(1, _TABLE_SHARE * len(lines)):
                return True
    return False


def _is_note(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bool:
    """Whether a member has the name of a note, and is neither binary nor a table."""
    if not re.search(_NOTE, member.filename):
        return False
    with archive.open(member) as data:
        start = data.read(4096)
    is_binary = b"\0" in start and not start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return not is_binary and not _looks_like_table(start)


class _NetworkMembers(NamedTuple):
    edges: zipfile.ZipInfo
    nodes: zipfile.ZipInfo | None


def _tables_named(stem: str, members: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    """The members called `stem.csv` or `stem.tsv`, in any folder."""
    return [member for member in members if re.search(rf"(?i)(^|/){stem}\.[ct]sv$", member.filename)]


def _only_network(members: list[zipfile.ZipInfo]) -> _NetworkMembers | None:
    """The only member, or else the only `edges.csv` if a `nodes.csv` is in the same folder."""
    if len(members) == 1:
        return _NetworkMembers(members[0], None)
    edge_tables = _tables_named("edges", members)
    if len(edge_tables) != 1:
        return None
    (edges,) = edge_tables
    for nodes in _tables_named("nodes", members):
        if posixpath.dirname(nodes.filename) == posixpath.dirname(edges.filename):
            return _NetworkMembers(edges, nodes)
    return None


def _choose_members(file: InputFile, archive: zipfile.ZipFile) -> _NetworkMembers:
    names = archive.namelist()
    if "content.xml" in names and "mimetype" in names:
        raise file.error("is an OpenDocument file; save it as xlsx or CSV")
    if names and all(name.endswith(".npy") for name in names):
        raise file.error("is a NumPy archive; in Python, pass scipy.sparse.load_npz(path) or an array to from_matrix")
    members = [member for member in archive.infolist() if not re.search(_NOT_DATA, member.filename)]
    without_notes = [member for member in members if not _is_note(archive, member)]
    if without_notes:
        members = without_notes
    network = _only_network(members)
    if network is None:
        shown = [member.filename for member in members[:10]]
        raise file.error(f"is a zip with {len(members)} data files {shown}; unpack it, and name those with the edges")
    if network.edges.file_size > MAX_UNPACKED:
        raise _too_large(file)
    return network


def _copy(file: InputFile, data: IO[bytes], name: str, workspace: Workspace, packed_size: int) -> InputFile:
    def blocks() -> Iterator[bytes]:
        size = 0
        while block := data.read(1 << 20):
            size += len(block)
            if size > MAX_UNPACKED:
                raise _too_large(file)
            yield block

    return InputFile(workspace.save(workspace.path(name), blocks()), name, workspace, packed_size)


def _copy_member(file: InputFile, member: zipfile.ZipInfo, workspace: Workspace) -> InputFile:
    with _open_zip(file) as archive, archive.open(member) as data:
        name = f"{file.name}/{os.path.basename(member.filename)}"
        return _copy(file, data, name, workspace, min(member.compress_size, file.packed_size))


class EdgeMember(InputFile):
    """A copy of the edge list in a zip that has a table of nodes too."""

    def __init__(self, file: InputFile, edges: zipfile.ZipInfo, nodes: zipfile.ZipInfo, workspace: Workspace) -> None:
        copy = _copy_member(file, edges, workspace)
        super().__init__(copy.path, copy.name, workspace, copy.packed_size)
        self.notice = Message(f"{file.name} holds several tables, of which {edges.filename} was read as the edge list.")
        self.nodes_size = nodes.file_size
        self.unpack_nodes = partial(_copy_member, file, nodes, workspace)


def unpacked(file: InputFile, workspace: Workspace) -> InputFile:
    """The file with the edges in a zip, an unpacked copy of compressed Parquet or Arrow, or else `file` itself."""
    if file.start.startswith(ZIP_MAGIC):
        with _open_zip(file) as archive:
            is_workbook = "[Content_Types].xml" in archive.namelist()
            if is_workbook:
                return file
            edges, nodes = _choose_members(file, archive)
        if nodes is None:
            return _copy_member(file, edges, workspace)
        return EdgeMember(file, edges, nodes, workspace)
    if file.has_columnar_start and file.is_compressed:
        with file.open() as data:
            return _copy(file, data, file.name, workspace, file.packed_size)
    return file
