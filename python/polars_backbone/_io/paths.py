"""Paths, and what their names say."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence

from polars_backbone import _native
from polars_backbone._options import wrong_type

FilePath = str | os.PathLike[str]
COLUMNAR_SUFFIXES = (".parquet", ".pq", *_native.IPC_SUFFIXES)
TEXT_SUFFIXES = (".csv", ".tsv", ".jsonl", ".ndjson")
_SCHEMES = {"s3a": "s3", "gcs": "gs", "abfs": "az", "abfss": "az", "adl": "az", "azure": "az"}


def is_url(path: str) -> bool:
    return re.match(r"[A-Za-z][A-Za-z0-9+.-]+://", path) is not None


def is_web(path: str) -> bool:
    return path.lower().startswith(("http://", "https://"))


def canonical(url: str) -> str:
    """One spelling for all the URLs of an object, as `s3a://b//x` and `s3://b/x` are."""
    scheme, _, rest = url.partition("://")
    return _SCHEMES.get(scheme.lower(), scheme.lower()) + "://" + "/".join(filter(None, rest.split("/")))


def as_path(option: str, path: object) -> str:
    """A local path, or the URL of something that is not local."""
    if not isinstance(path, str | os.PathLike):
        raise wrong_type(option, path, "a path")
    name: str = os.fspath(path)
    if name.startswith("file://"):
        from urllib.request import url2pathname

        return url2pathname(name.removeprefix("file://").removeprefix("localhost"))
    return os.path.expanduser(name)


def shown(path: str) -> str:
    """Without the password and the signature that a URL can carry."""
    if not is_url(path):
        return path
    path = re.sub(r"://[^/]*:[^/]*@" if not is_web(path) else r"://[^/]*@", "://", path, count=1)
    return re.sub(r"\?[^/]*=.*", "", path, flags=re.DOTALL)


def as_paths(option: str, paths: FilePath | Sequence[FilePath]) -> list[str]:
    return [as_path(option, path) for path in (paths if isinstance(paths, list | tuple) else [paths])]
