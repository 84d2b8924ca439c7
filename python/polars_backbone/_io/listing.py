"""The files that some paths, patterns and URLs stand for. Nothing is read yet."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._io.paths import canonical, is_url, is_web, shown
from polars_backbone._io.spool import for_core
from polars_backbone._io.stores import Stores
from polars_backbone._messages import Message, warning

Answer = TypeVar("Answer")

_DELTA_LOG = "_delta_log"


@dataclass(frozen=True)
class Listing:
    inputs: list[str]
    files: list[str]
    #: For each input, the folder that it names or lies in.
    roots: list[str]
    notices: list[Message]
    is_delta: bool = False

    @property
    def name(self) -> str:
        return "standard input" if self.inputs[0] == "-" else shown(self.inputs[0])

    def as_local_names(self) -> list[list[str]]:
        """The files and the roots, in which the core looks for Hive columns."""
        return [[re.sub(r"^\w+://", "/", shown(path)) for path in paths] for paths in (self.files, self.roots)]

    def hive_columns(self, stored: pl.Schema, ends: Sequence[str] = ("", "")) -> pl.DataFrame:
        """A row for each file. `stored` has the columns that the files hold."""
        files, roots = self.as_local_names()
        return pl.DataFrame(_native.hive_columns(files, roots, for_core(stored), list(ends)))


def list_inputs(inputs: Sequence[str], stores: Stores, outputs: Sequence[str] = ()) -> Listing:
    """`outputs` are left out of folders and patterns, with a notice."""
    if not inputs:
        raise ValueError("there is no input; name at least one file")
    is_delta = len(inputs) == 1 and _is_delta(inputs[0], stores)
    found = [([], given.rstrip("/")) if is_delta else _list_one(given, stores, outputs) for given in inputs]
    files, roots = [file for files, _ in found for file in files], [root for _, root in found]
    notices = [
        warning(
            f"{shown(output)} lies within the input {shown(given)}. Any file of that name is not read, and is "
            "replaced. So that no other run reads it as edges, write it elsewhere, or start its name with _."
        )
        for given, root in zip(inputs, roots, strict=True)
        for output in outputs
        if output != "-" and _would_find(given, root, output)
    ]
    files, doubts = _native.check_tables(files, list(inputs), stores)
    notices += map(warning, doubts)
    if is_delta:
        deltalake = need_extra("deltalake", "deltalake", f"{shown(inputs[0])}: is a Delta table, so this")
        with stores.naming_errors(inputs[0]):
            # The output must not replace one of them.
            files = deltalake.DeltaTable(inputs[0], **stores.options_for(inputs[0])).file_uris() if notices else []
    return Listing(list(inputs), files, roots, notices, is_delta)


def _would_find(given: str, root: str, output: str) -> bool:
    if not (is_url(given) and is_url(output)):
        return not (is_url(given) or is_url(output)) and _native.would_find(given, output)
    *before, name = canonical(output).split(canonical(root) + "/", 1)
    return before == [""] and not is_web(given) and bool(_native.matching(given[len(root) + 1 :], [name]))


def _is_pattern(url: str) -> bool:
    return re.search(r"[*?\[]", url) is not None


def _if_allowed(request: Callable[[str], Answer], url: str) -> Answer | None:
    """The right to read an object is not the right to list its neighbours."""
    with suppress(BackboneError):
        return request(url)
    return None


def _is_delta(given: str, stores: Stores) -> bool:
    if not is_url(given):
        return os.path.isdir(os.path.join(given, _DELTA_LOG))
    return bool(_if_allowed(stores.below, f"{given.rstrip('/')}/{_DELTA_LOG}"))


def _list_one(given: str, stores: Stores, outputs: Sequence[str]) -> tuple[list[str], str]:
    if given == "-" or is_web(given):
        return [given], shown(given).rpartition("/")[0] or "."
    if not is_url(given):
        return _native.find_files(given, [output for output in outputs if not is_url(output)])
    root = given.rstrip("/")
    keys = stores.below(root) if root != given and not _is_pattern(root) else _if_allowed(stores.below, root)
    if not keys and root == given and not (_is_pattern(given) and _if_allowed(stores.start_of, given) is None):
        return [given], given.rpartition("/")[0]
    # As on a disk, a name that exists is never a pattern.
    while not keys and _is_pattern(root):
        root = root.rpartition("/")[0]
        keys = _if_allowed(stores.below, root) if _is_pattern(root) else stores.below(root)
    files = [f"{root}/{key}" for key in _native.matching(given[len(root) + 1 :], keys or [])]
    if not files:
        raise BackboneError(f"{shown(given)}: holds no data files; check the path")
    written = {canonical(output) for output in outputs}
    return [file for file in files if canonical(file) not in written] or files, root
