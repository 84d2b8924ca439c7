"""What some inputs hold: the one way in for `scan_edges`, `backbone_parquet` and the command."""

from __future__ import annotations

import os
import shutil
import stat
import sys
from contextlib import AbstractContextManager, nullcontext

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError, need_extra
from polars_backbone._io.listing import Listing
from polars_backbone._io.paths import COLUMNAR_SUFFIXES, is_url, shown
from polars_backbone._io.stores import Stores, download
from polars_backbone._io.workspace import Workspace
from polars_backbone._options import OnProgress
from polars_backbone._read.detect import is_columnar
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.packed.archives import unpacked
from polars_backbone._read.sources.columnar import ColumnarFiles, look_at
from polars_backbone._read.sources.kinds import LocalFiles, Query, Source
from polars_backbone._read.sources.text import Text
from polars_backbone._read.stream import InputFile


def resolve(
    listing: Listing,
    options: ReadOptions,
    stores: Stores,
    workspace: Workspace,
    on_progress: OnProgress = lambda *_: None,
) -> Source:
    def naming_errors() -> AbstractContextManager[None]:
        return stores.naming_errors(listing.inputs[0])

    if listing.is_delta:
        need_extra("deltalake", "deltalake", f"{listing.name}: is a Delta table, so this")
        with naming_errors():
            return Query.of(
                listing.name, pl.scan_delta(listing.inputs[0], **stores.options_for(listing.inputs[0])), naming_errors
            )

    names = ["standard input" if file == "-" else shown(file) for file in listing.files]
    paths = [_readable_twice(file, name, stores, workspace) for file, name in zip(listing.files, names, strict=True)]
    for place, path in enumerate(paths):
        # Parquet and Arrow report their own faults, and may come in thousands.
        if not is_url(path) and not names[place].lower().endswith(COLUMNAR_SUFFIXES):
            inner = unpacked(file := InputFile(path, names[place]), workspace)
            if inner is not file:
                paths[place], names[place] = inner.path, inner.name

    def through_polars() -> Query:
        files = ColumnarFiles(listing, paths, stores)
        return Query(names[0], files.column_names, files.scan, naming_errors)

    if is_url(paths[0]):
        if paths[0].lower().endswith(COLUMNAR_SUFFIXES) or look_at(paths[0], stores):
            return through_polars()
    elif is_columnar(InputFile(paths[0], names[0], workspace)):
        if options.matrix:
            raise ValueError(f"--matrix is for text and xlsx, and {names[0]} is neither; in Python, use from_matrix")
        if any(map(is_url, paths)):
            return through_polars()
        copies = dict(zip(listing.files, paths, strict=True))
        try:
            return LocalFiles(
                names[0], _native.Files([copies.get(given, given) for given in listing.inputs]), through_polars
            )
        except BackboneError as error:
            if "only Polars reads" not in str(error):
                raise
        return through_polars()
    files = [
        InputFile(_as_local_text(path, stores, workspace), name, workspace)
        for path, name in zip(paths, names, strict=True)
    ]
    return Text(listing, files, options, on_progress)


def _readable_twice(file: str, name: str, stores: Stores, workspace: Workspace) -> str:
    """The file itself, or a copy of standard input, a pipe or a web page."""
    if stores.is_plain_web(file):
        with stores.naming_errors(file), workspace.writing():
            download(file, copy := workspace.path(name))
        return copy
    if file != "-" and not (os.path.exists(file) and stat.S_ISFIFO(os.stat(file).st_mode)):
        return file
    with (
        workspace.writing(),
        nullcontext(sys.stdin.buffer) if file == "-" else open(file, "rb") as pipe,
        open(copy := workspace.path(name), "wb") as out,
    ):
        shutil.copyfileobj(pipe, out)
    return copy


def _as_local_text(path: str, stores: Stores, workspace: Workspace) -> str:
    if not is_url(path):
        return path
    with stores.naming_errors(path), workspace.writing():
        lines = pl.scan_lines(path, glob=False, **stores.options_for(path))
        lines.sink_csv(copy := workspace.path(shown(path)), include_header=False, quote_style="never")
    return copy
