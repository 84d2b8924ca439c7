"""The files that some paths, patterns and URLs stand for. Nothing is read yet."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._io.paths import is_url, shown
from polars_backbone._io.spool import for_core
from polars_backbone._io.stores import Stores

_DELTA_LOG = "_delta_log"


@dataclass(frozen=True)
class Listing:
    inputs: list[str]
    files: list[str]
    #: For each input, the folder that it names or lies in.
    roots: list[str]
    is_delta: bool = False

    @property
    def name(self) -> str:
        return "standard input" if self.inputs[0] == "-" else shown(self.inputs[0])

    def hive_columns(self, stored: pl.Schema, ends: Sequence[str] = ("", "")) -> pl.DataFrame:
        """A row for each file. `stored` has the columns that the files hold."""
        files, roots = ([re.sub(r"^\w+://", "/", shown(path)) for path in paths] for paths in (self.files, self.roots))
        return pl.DataFrame(_native.hive_columns(files, roots, for_core(stored), list(ends)))


def list_inputs(inputs: Sequence[str], stores: Stores) -> Listing:
    if not inputs:
        raise ValueError("there is no input; name at least one file")
    if len(inputs) == 1 and _is_delta(inputs[0], stores):
        return Listing(list(inputs), [], list(inputs), is_delta=True)
    found = [_list_one(given, stores) for given in inputs]
    return Listing(list(inputs), [file for files, _ in found for file in files], [root for _, root in found])


def _is_web(path: str) -> bool:
    return path.lower().startswith(("http://", "https://"))


def _is_pattern(url: str) -> bool:
    return re.search(r"[*?\[]", url) is not None


def _keys_if_allowed(pattern: str, stores: Stores) -> list[str]:
    """The right to read an object is not the right to list its neighbours."""
    with suppress(BackboneError):
        return stores.keys(pattern)
    return []


def _is_delta(given: str, stores: Stores) -> bool:
    if not is_url(given):
        return os.path.isdir(os.path.join(given, _DELTA_LOG))
    return not (_is_web(given) or _is_pattern(given)) and bool(
        _keys_if_allowed(f"{given.rstrip('/')}/{_DELTA_LOG}/*", stores)
    )


def _list_one(given: str, stores: Stores) -> tuple[list[str], str]:
    if given == "-" or _is_web(given):
        return [given], shown(given).rpartition("/")[0] or "."
    if not is_url(given):
        return _native.find_files(given)
    if _is_pattern(given):
        root = re.split(r"[*?\[]", given)[0].rpartition("/")[0]
        keys = stores.keys(given) or stores.keys(f"{given.rstrip('/')}/**/*")
    else:
        root = given.rstrip("/")
        keys = stores.keys(f"{root}/**/*") if given != root else _keys_if_allowed(f"{root}/**/*", stores)
    if not keys and not given.endswith("/") and not re.search(r"[*?]", given):
        return [given], given.rpartition("/")[0]
    _refuse_tables(root, keys, stores)
    files = [key for key in keys if _native.is_visible(key.removeprefix(root))]
    if not files:
        raise BackboneError(f"{shown(given)}: holds no data files; check the path")
    return files, root


def _refuse_tables(root: str, keys: list[str], stores: Stores) -> None:
    """Those that hold `root`, and those below it."""
    parts = root.split("/")
    above = ["/".join(parts[:end]) for end in range(3, len(parts) + 1)]
    for (inner, ending), problem in _native.TABLE_FORMATS:
        marks = [*keys, *(key for folder in above for key in _keys_if_allowed(f"{folder}/{inner}/*{ending}", stores))]
        for key in marks:
            if f"/{inner}/" in key and key.endswith(ending):
                raise BackboneError(f"{shown(key.rpartition(f'/{inner}/')[0])}: {problem}")
