"""The files that some paths, patterns and URLs stand for. Nothing is read yet."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._extras import need_extra
from polars_backbone._io.paths import is_url, is_web, shown
from polars_backbone._io.spool import for_core
from polars_backbone._io.stores import DELTA_LOG, NotFoundError, RefusedError, Stores
from polars_backbone._messages import Message, warning

Answer = TypeVar("Answer")

_WILDCARDS = "*?["


@dataclass(frozen=True)
class Listing:
    """The `files` that the user's `inputs` stand for."""

    inputs: list[str]
    files: list[str]
    #: For each input, the folder that it names or lies in.
    roots: list[str]
    notices: list[Message]
    is_delta: bool
    #: The outputs that would be among the files, had they not been left out.
    outputs_within: set[str]

    @property
    def name(self) -> str:
        return "standard input" if self.inputs[0] == "-" else shown(self.inputs[0])

    def as_local_names(self) -> tuple[list[str], list[str]]:
        """The files and the roots as local paths, in which the core looks for Hive columns."""
        files = [_as_local_name(file) for file in self.files]
        roots = [_as_local_name(root) for root in self.roots]
        return files, roots

    def hive_columns(self, stored: pl.Schema, ends: Sequence[str] = ("", "")) -> pl.DataFrame:
        """The values that folders such as `year=2020` give, in a row for each file.

        `stored` has the columns that the files themselves hold, and `ends` names the source and the target.
        """
        files, roots = self.as_local_names()
        return pl.DataFrame(_native.hive_columns(files, roots, for_core(stored), list(ends)))


class _InputFiles(NamedTuple):
    """The files of one input, and the folder that it names or lies in."""

    files: list[str]
    root: str


def list_inputs(inputs: Sequence[str], stores: Stores, outputs: Sequence[str] = ()) -> Listing:
    """`outputs` are left out of folders and patterns, with a notice."""
    if not inputs:
        raise ValueError("there is no input; name at least one file")

    is_delta = len(inputs) == 1 and _is_delta(inputs[0], stores)
    if is_delta:
        listed = [_InputFiles([], inputs[0].rstrip("/"))]
    else:
        listed = [_list_input(given, stores, outputs) for given in inputs]
    files = [file for each in listed for file in each.files]
    roots = [each.root for each in listed]

    notices = []
    outputs_within = set()
    for given, root in zip(inputs, roots, strict=True):
        for output in outputs:
            if output != "-" and _would_find(given, root, output, stores):
                outputs_within.add(output)
                notices.append(_about_output_within(output, given))
    stores.unchecked.clear()
    files, doubts = _native.check_tables(files, list(inputs), stores)
    notices.extend(warning(doubt) for doubt in doubts)
    if stores.unchecked:
        notices.append(_about_unchecked(stores.unchecked))
    if is_delta:
        files = _delta_files(inputs[0], stores, has_output_within=bool(outputs_within))
    return Listing(list(inputs), files, roots, notices, is_delta, outputs_within)


def _as_local_name(path: str) -> str:
    """`s3://bucket/key` becomes `/bucket/key`."""
    return re.sub(r"^\w+://", "/", shown(path))


def _about_unchecked(folders: list[str]) -> Message:
    nearest = max(folders, key=len)
    return warning(
        f"The right to list {shown(nearest)} was refused, so it is not known whether the input is part of a table "
        "such as Delta or Iceberg. If it is, the result may hold deleted rows. To have that checked, allow listing "
        "(on S3, s3:ListBucket)."
    )


def _about_output_within(output: str, given: str) -> Message:
    return warning(
        f"{shown(output)} lies within the input {shown(given)}. Any file of that name is not read. "
        "So that no other run reads it as edges, write it elsewhere, or start its name with _."
    )


def _would_find(given: str, root: str, output: str, stores: Stores) -> bool:
    """Whether the input `given` would take in `output`, once that is written."""
    if is_url(given) != is_url(output):
        return False
    if not is_url(given):
        return _native.would_find(given, output)
    folder = stores.canonical(root) + "/"
    if is_web(given) or not stores.canonical(output).startswith(folder):
        return False
    key = stores.canonical(output).removeprefix(folder)
    return bool(_matching(given, root, [key]))


def _matching(given: str, root: str, keys: list[str]) -> list[str]:
    """Those `keys` within `root` that the folder or pattern `given` stands for."""
    pattern = given[len(root) + 1 :]
    return _native.matching(pattern, keys)


def _is_pattern(url: str) -> bool:
    return any(wildcard in url for wildcard in _WILDCARDS)


def _parent(url: str) -> str:
    return url.rpartition("/")[0]


def _if_allowed(request: Callable[[str], Answer], url: str) -> Answer | None:
    """The answer, or None if there is no such thing or no right to ask. A user who may read may not list."""
    try:
        return request(url)
    except (NotFoundError, RefusedError):
        return None


def _is_delta(given: str, stores: Stores) -> bool:
    if not is_url(given):
        return os.path.isdir(os.path.join(given, DELTA_LOG))
    return stores.is_delta(given)


def _delta_files(table: str, stores: Stores, *, has_output_within: bool) -> list[str]:
    """Polars finds a Delta table's files itself. We need them only to see that no output replaces one."""
    deltalake = need_extra("deltalake", "deltalake", f"{shown(table)}: is a Delta table, so this")
    if not has_output_within:
        return []
    with stores.naming_errors(table):
        files: list[str] = deltalake.DeltaTable(table, **stores.options_for(table)).file_uris()
    return files


def _list_input(given: str, stores: Stores, outputs: Sequence[str]) -> _InputFiles:
    if given == "-" or is_web(given):
        return _InputFiles([given], _parent(shown(given)) or ".")
    if is_url(given):
        return _list_in_store(given, stores, outputs)
    local_outputs = [output for output in outputs if not is_url(output)]
    return _InputFiles(*_native.find_files(given, local_outputs))


def _list_in_store(given: str, stores: Stores, outputs: Sequence[str]) -> _InputFiles:
    """Tries `given` as a folder, then as one object, then as a pattern. As on a disk, a name that exists wins."""
    root = given.rstrip("/")
    ends_in_slash = root != given
    must_be_folder = ends_in_slash and not _is_pattern(root)
    keys = stores.below(root) if must_be_folder else _if_allowed(stores.below, root)

    if not keys and not ends_in_slash and _is_one_object(given, stores):
        return _InputFiles([given], _parent(given))

    # A pattern is matched within the nearest folder above it that exists, or that has no wildcard.
    while not keys and _is_pattern(root):
        root = _parent(root)
        keys = _if_allowed(stores.below, root) if _is_pattern(root) else stores.below(root)

    files = [f"{root}/{key}" for key in _matching(given, root, keys or [])]
    if not files:
        raise BackboneError(f"{shown(given)}: holds no data files; check the path")
    output_urls = {stores.canonical(output) for output in outputs}
    without_outputs = [file for file in files if stores.canonical(file) not in output_urls]
    # If there is nothing but an output, it stays, and is refused as an output.
    return _InputFiles(without_outputs or files, root)


def _is_one_object(url: str, stores: Stores) -> bool:
    """For a URL that is no folder. With a wildcard in it, it names one object only if that object exists."""
    return not _is_pattern(url) or _if_allowed(stores.start_of, url) is not None
