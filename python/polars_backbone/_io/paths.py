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
#: Other names for the schemes `s3`, `gs` and `az`.
_SCHEME_ALIASES = {"s3a": "s3", "gcs": "gs", "abfs": "az", "abfss": "az", "adl": "az", "azure": "az"}

#: The `s3://` of a URL. It needs two letters, since one would be a drive on Windows.
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]+://")
#: The `://user:password@` or `://token@` of a web address.
_WEB_LOGIN = re.compile(r"://[^/]*@")
#: The `://user:password@` of a store's URL. It needs the colon, since Azure's `://container@account` is no secret.
_STORE_LOGIN = re.compile(r"://[^/]*:[^/]*@")
#: A query, such as `?signature=abc`. It needs the `=`, since a `?` alone may be a wildcard.
_QUERY = re.compile(r"\?[^/]*=.*", re.DOTALL)


def is_url(path: str) -> bool:
    return _SCHEME.match(path) is not None


def is_web(path: str) -> bool:
    return path.lower().startswith(("http://", "https://"))


def canonical(url: str) -> str:
    """One spelling for all the URLs of an object, as `s3a://b//x` and `s3://b/x` are."""
    scheme, _, rest = url.partition("://")
    scheme = scheme.lower()
    path = "/".join(part for part in rest.split("/") if part)
    return f"{_SCHEME_ALIASES.get(scheme, scheme)}://{path}"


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
    """A path for messages, without the password and the signature that a URL can carry."""
    if not is_url(path):
        return path
    login = _WEB_LOGIN if is_web(path) else _STORE_LOGIN
    without_login = login.sub("://", path, count=1)
    return _QUERY.sub("", without_login)


def as_paths(option: str, paths: FilePath | Sequence[FilePath]) -> list[str]:
    if isinstance(paths, list | tuple):
        return [as_path(option, path) for path in paths]
    return [as_path(option, paths)]
