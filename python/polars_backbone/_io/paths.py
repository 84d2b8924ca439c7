"""Paths, and what their names say."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from urllib.parse import unquote

from polars_backbone import _native
from polars_backbone._options import wrong_type

FilePath = str | os.PathLike[str]
COLUMNAR_SUFFIXES = (".parquet", ".pq", *_native.IPC_SUFFIXES)
TEXT_SUFFIXES = (".csv", ".tsv", ".jsonl", ".ndjson")
SLASHES_IN_REPOSITORY_URL = "hf://datasets/owner/name".count("/")
#: Other names for the schemes `s3`, `gs` and `az`.
_SCHEME_ALIASES = {"s3a": "s3", "gcs": "gs", "abfs": "az", "abfss": "az", "adl": "az", "azure": "az"}

#: `container@account.dfs.core.windows.net`, or the same without the container. `dfs` and `blob` hold the same files.
_AZURE_HOST = re.compile(
    r"(?:(?P<container>[^@]+)@)?(?P<account>[\w-]+)\.(?:dfs|blob)\."
    r"(?P<cloud>core\.(?:windows\.net|chinacloudapi\.cn|usgovcloudapi\.net)|fabric\.microsoft\.com)(?::443)?",
    re.IGNORECASE,
)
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


def canonical(url: str, azure_account: str | None = None) -> str:
    """One spelling for all the URLs of an object, as `s3a://b//x` and `s3://b/x` are.

    `azure_account` is the one that `az://container/x` means. By default the environment names it.
    """
    scheme, _, rest = url.partition("://")
    scheme = _SCHEME_ALIASES.get(scheme.lower(), scheme.lower())
    parts = _parts(rest)
    if parts and scheme == "az":
        parts = _azure_parts(parts, azure_account or os.environ.get("AZURE_STORAGE_ACCOUNT_NAME"))
    elif is_web(url):
        # In a web address the query is a signature, and the name is escaped.
        web_parts = _parts(unquote(re.split(r"[?#]", rest)[0]))
        if web_parts and _AZURE_HOST.fullmatch(web_parts[0]):
            scheme = "az"
            parts = _azure_parts(web_parts, None)
    return f"{scheme}://{'/'.join(parts)}"


def _parts(path: str) -> list[str]:
    return [part for part in path.split("/") if part]


def _azure_parts(parts: list[str], account: str | None) -> list[str]:
    """The parts of an Azure address, with the first as `container@account.blob.core.windows.net`."""
    first, *path = parts
    host = _AZURE_HOST.fullmatch(first)
    if host is None:
        if account is None or "@" in first:
            return parts
        return [f"{first}@{account.lower()}.blob.core.windows.net", *path]
    container = host["container"]
    if container is None:
        if not path:
            return parts
        container = path.pop(0)
    return [f"{container}@{host['account'].lower()}.blob.{host['cloud'].lower()}", *path]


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
