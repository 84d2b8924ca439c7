"""Paths, and what their names say."""

from __future__ import annotations

import os
from collections.abc import Sequence

from polars_backbone import _native
from polars_backbone._options import wrong_type

FilePath = str | os.PathLike[str]
COLUMNAR_SUFFIXES = (".parquet", ".pq", *_native.IPC_SUFFIXES)
TEXT_SUFFIXES = (".csv", ".tsv", ".jsonl", ".ndjson")


def as_path(option: str, path: object) -> str:
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(option, path, "a path")
    return os.path.expanduser(os.fspath(path))


def as_paths(option: str, paths: FilePath | Sequence[FilePath]) -> list[str]:
    return [as_path(option, path) for path in (paths if isinstance(paths, list | tuple) else [paths])]
