"""S3, GCS and Azure through obstore, with the settings and the credentials that Polars would use."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from datetime import timedelta
from typing import IO, Any, NamedTuple

import obstore.store
from obstore.exceptions import BaseError, UnknownConfigurationKeyError

from polars_backbone._io.credentials import aws_defaults, find_provider, for_obstore, short_name
from polars_backbone._io.paths import canonical

#: Settings of the HTTP client and not of the store, such as `allow_http`, `read_timeout` or `proxy_url`.
_CLIENT_SETTING = re.compile(
    r"allow_\w+|(connect_|read_)?timeout|default_content_type|(http[12]|pool|proxy)_\w+|user_agent"
)
#: Settings of the store that are no credentials, such as `region`. Any other is taken for a way to log in.
_NOT_A_CREDENTIAL = re.compile(
    r"(default_)?region|endpoint|request_payer|account_name|(tenant|authority)_id|use_azure_cli"
)
#: With obstore's own timeout, a whole download would have to end within half a minute.
_CLIENT_DEFAULTS = {"allow_http": True, "timeout": "7d", "read_timeout": "5m"}
_DEFAULT_RETRIES = 2
_DEFAULT_RETRY_TIMEOUT_MS = 10_000

#: Enough to tell Parquet and Arrow files by their first bytes.
_START_BYTES = 8
_DOWNLOAD_CHUNK_BYTES = 1 << 20
_MIN_PART_BYTES = 8 << 20
#: Stores refuse an upload of more than 10,000 parts.
_MAX_PARTS = 9000
_CONCURRENT_PARTS = 4


class _StoreSetting(NamedTuple):
    """A setting, under the name that obstore is given."""

    name: str
    value: str


class Bucket:
    """One bucket. It has the same methods as `Web`."""

    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        self._url = canonical(url)
        scheme = self._url.partition(":")[0]
        # Azure's schemes differ in how they name the account, so obstore needs the one that the user wrote.
        self._address = url if scheme == "az" else self._url

        # These dictionaries all have short names as keys, so that two spellings of a setting count as one.
        given = {short_name(name): _StoreSetting(name, str(value)) for name, value in options.items()}
        values = {name: setting.value for name, setting in given.items()}
        for_client = {name: value for name, value in values.items() if _CLIENT_SETTING.fullmatch(name)}
        for_store = {
            name: setting for name, setting in given.items() if name not in for_client and self._knows(setting)
        }
        if scheme == "gs" and "token" in values:
            for_store["token"] = _StoreSetting("bearer_token", values["token"])

        has_login = any(not _NOT_A_CREDENTIAL.fullmatch(name) for name in for_store)
        provider = None if has_login else find_provider(scheme, values)
        if scheme == "s3":
            defaults = aws_defaults(self._url, values, has_provider=provider is not None)
            for_store = {name: _StoreSetting(name, value) for name, value in defaults.items()} | for_store

        self._store = self._open(
            config={setting.name: setting.value for setting in for_store.values()},
            client_options=_CLIENT_DEFAULTS | for_client,
            retry_config=_retry_config(values),
            credential_provider=for_obstore(provider) if provider else None,
        )

    def _open(self, **settings: Any) -> Any:
        return obstore.store.from_url(self._address, **settings)

    def _knows(self, setting: _StoreSetting) -> bool:
        """Whether obstore has such a setting. Polars ignores those that are meant for other programs, and so do we."""
        try:
            self._open(config={setting.name: setting.value})
        except BaseError as error:
            return not isinstance(error, UnknownConfigurationKeyError)
        return True

    def _key(self, url: str) -> str:
        """The `a/b` of `s3://bucket/a/b`."""
        return canonical(url)[len(self._url) + 1 :]

    def below(self, folder: str) -> Iterator[str]:
        key = self._key(folder)
        prefix_length = len(f"{key}/") if key else 0
        for page in self._store.list(key or None):
            for entry in page:
                # An empty object may be just the marker of a folder.
                if entry["size"]:
                    yield entry["path"][prefix_length:]

    def start_of(self, url: str) -> bytes:
        try:
            return bytes(self._store.get_range(self._key(url), start=0, end=_START_BYTES))
        except BaseError:
            # A store refuses any range of an empty object.
            if self._store.head(self._key(url))["size"]:
                raise
            return b""

    def download(self, url: str) -> Iterator[bytes]:
        yield from self._store.get(self._key(url)).stream(_DOWNLOAD_CHUNK_BYTES)

    def upload(self, path: str, url: str) -> None:
        file_size = os.path.getsize(path)
        part_size = max(_MIN_PART_BYTES, file_size // _MAX_PARTS)
        with open(path, "rb") as file:
            data = file.read() if file_size <= part_size else _read_parts(file, part_size)
            self._store.put(self._key(url), data, chunk_size=part_size, max_concurrency=_CONCURRENT_PARTS)


def _read_parts(file: IO[bytes], part_size: int) -> Iterator[bytes]:
    """Python runs between the parts, so it notices Ctrl-C, and obstore then abandons the upload."""
    while part := file.read(part_size):
        yield part


def _retry_config(settings: dict[str, str]) -> dict[str, Any]:
    """Polars' settings for retries, in obstore's terms."""
    retries = int(settings.get("max_retries", os.environ.get("POLARS_CLOUD_MAX_RETRIES", _DEFAULT_RETRIES)))
    timeout = timedelta(milliseconds=int(settings.get("retry_timeout_ms", _DEFAULT_RETRY_TIMEOUT_MS)))
    backoff = {}
    for name in ("init_backoff", "max_backoff"):
        wait = settings.get(f"retry_{name}_ms")
        if wait:
            backoff[name] = timedelta(milliseconds=int(wait))
    return {"max_retries": retries, "retry_timeout": timeout, "backoff": backoff}
