"""What some inputs hold: the one way in for `scan_edges`, `backbone_parquet` and the command."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import nullcontext, suppress
from functools import partial
from pathlib import Path

import polars as pl

from polars_backbone._errors import OptionError
from polars_backbone._extras import need_extra
from polars_backbone._io.listing import Listing
from polars_backbone._io.paths import COLUMNAR_SUFFIXES, is_url, is_web, shown
from polars_backbone._io.stores import Stores, side_by_side
from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message, Setting
from polars_backbone._options import OnProgress
from polars_backbone._plugin import lazy_frame
from polars_backbone._read.detect import is_columnar
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.packed import unpacked
from polars_backbone._read.sources.columnar import ColumnarFiles
from polars_backbone._read.sources.kinds import Query, Source
from polars_backbone._read.sources.text import Text
from polars_backbone._read.stream import InputFile

#: It can be called again with other options, and copies nothing again.
Opener = Callable[[ReadOptions, OnProgress], Source]


def resolve(listing: Listing, stores: Stores, workspace: Workspace, *, is_scan: bool = False) -> Opener:
    """A job gets local copies of the bytes in a store. If it `is_scan`, Polars reads Parquet and Arrow there."""
    if listing.is_delta:
        return partial(_open_delta, listing, stores)
    names = ["standard input" if file == "-" else shown(file) for file in listing.files]
    paths = _local_copies(listing.files, names, stores, workspace, is_scan=is_scan)
    #: The files that were taken out of a zip, by their paths.
    members: dict[str, InputFile] = {}
    for place, path in enumerate(paths):
        # Parquet and Arrow report their own faults, and may come in thousands.
        if is_url(path) or names[place].lower().endswith(COLUMNAR_SUFFIXES):
            continue
        file = InputFile(path, names[place])
        member = unpacked(file, workspace)
        if member is not file:
            paths[place] = member.path
            names[place] = member.name
            members[member.path] = member

    def open_as(options: ReadOptions, on_progress: OnProgress) -> Source:
        if not (any(map(is_url, paths)) or is_columnar(InputFile(paths[0], names[0]))):
            named = zip(paths, names, strict=True)
            files = [members.get(path) or InputFile(path, name, workspace) for path, name in named]
            return Text(listing, files, options, on_progress)
        options.refuse_labels(names[0])
        if options.matrix:
            problem = f" is for text and xlsx, and {names[0]} is neither; in Python, use from_matrix"
            raise OptionError(Message(Setting("matrix", True), problem))
        return ColumnarFiles(names[0], listing, paths, stores)

    return open_as


def _open_delta(listing: Listing, stores: Stores, options: ReadOptions, _on_progress: OnProgress) -> Source:
    options.refuse_labels(listing.name)
    return Query(listing.name, _scan_delta(listing.inputs[0], stores), stores)


def _scan_delta(path: str, stores: Stores) -> pl.LazyFrame:
    deltalake = need_extra("deltalake", "deltalake")

    def batches(names: list[str]) -> Iterator[pl.DataFrame]:
        with stores.naming_errors(path):
            yield from map(pl.DataFrame, table.scan(list(dict.fromkeys(names))))

    with stores.naming_errors(path):
        # Polars knows more places to look for credentials.
        with suppress(deltalake.exceptions.DeltaError, OSError):
            table = deltalake.DeltaTable(path, **stores.options_for(path))
            if table.metadata().configuration.get("delta.columnMapping.mode", "none") != "none":
                # Polars cannot read columns that are stored under other names.
                return lazy_frame(pl.Schema(table.scan().schema), batches)
        return pl.scan_delta(path, **stores.options_for(path))


def _local_copies(
    files: list[str], names: list[str], stores: Stores, workspace: Workspace, *, is_scan: bool
) -> list[str]:
    """Each file itself, or a copy of what cannot be read twice where it is."""
    urls = [file for file in files if is_url(file)]
    if is_scan:
        starts = side_by_side(stores.start_of, [url for url in urls if not is_web(url)])
        if all(start.startswith((b"PAR1", b"ARROW1")) for start in starts):
            # Polars reads those in the store.
            urls = [url for url in urls if is_web(url)]
    copies = {url: workspace.path(shown(url)) for url in urls}
    side_by_side(lambda url: workspace.save(copies[url], stores.download(url)), list(copies))
    for file, name in zip(files, names, strict=True):
        if file == "-" or (not is_url(file) and Path(file).is_fifo()):
            with nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as pipe:
                copies[file] = workspace.save(workspace.path(name), iter(partial(pipe.read, 1 << 20), b""))
    return [copies.get(file, file) for file in files]
