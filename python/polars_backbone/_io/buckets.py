"""S3, GCS and Azure through obstore, with the settings and the credentials that Polars would use."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import obstore.store
import polars as pl
from obstore.exceptions import BaseError, UnknownConfigurationKeyError

from polars_backbone._io.paths import canonical

_FOR_CLIENT = r"allow_\w+|(connect_|read_)?timeout|default_content_type|(http[12]|pool|proxy)_\w+|user_agent"
#: Any other setting is taken for a way to log in.
_NO_CREDENTIALS = r"(default_)?region|endpoint|request_payer|account_name|(tenant|authority)_id|use_azure_cli"
#: Polars' names for credentials, and obstore's.
_CREDENTIALS = {"session_token": "token", "bearer_token": "token", "account_key": "access_key"}
#: An upload has at most 10,000 parts.
_LEAST_PART, _MOST_PARTS = 8 << 20, 9000

Provider = Callable[[], tuple[dict[str, str], int | None]]


def _bare(name: str) -> str:
    return re.sub(r"^(aws|azure(_storage)?|google)_|(?<=endpoint)_url$", "", name.lower())


class Bucket:
    def __init__(self, url: str, options: Mapping[str, Any]) -> None:
        self._url, kind = canonical(url), canonical(url).partition(":")[0]
        self._address = url if kind == "az" else self._url
        settings = {_bare(name): (name, str(value)) for name, value in options.items()}
        values = {bare: value for bare, (_, value) in settings.items()}
        client = {bare: value for bare, value in values.items() if re.fullmatch(_FOR_CLIENT, bare)}
        config = {bare: pair for bare, pair in settings.items() if bare not in client and self._knows(*pair)}
        if kind == "gs" and "token" in values:
            config["token"] = "bearer_token", values["token"]
        has_login = not all(re.fullmatch(_NO_CREDENTIALS, bare) for bare in config)
        provider = None if has_login else _provider(kind, values)
        defaults = _aws_defaults(self._url, values, has_provider=provider is not None) if kind == "s3" else {}
        backoff = {name: values.get(f"retry_{name}_ms") for name in ("init_backoff", "max_backoff")}
        self._store = self._open(
            config=dict(({name: (name, value) for name, value in defaults.items()} | config).values()),
            # By default a whole download would have to end within half a minute.
            client_options={"allow_http": True, "timeout": "7d", "read_timeout": "5m", **client},
            retry_config={
                "max_retries": int(values.get("max_retries", os.environ.get("POLARS_CLOUD_MAX_RETRIES", 2))),
                "retry_timeout": timedelta(milliseconds=int(values.get("retry_timeout_ms", 10_000))),
                "backoff": {name: timedelta(milliseconds=int(wait)) for name, wait in backoff.items() if wait},
            },
            credential_provider=provider and _for_obstore(provider),
        )

    def _open(self, **settings: Any) -> Any:
        return obstore.store.from_url(self._address, **settings)

    def _knows(self, name: str, value: str) -> bool:
        """Polars passes over settings that are meant for other programs."""
        try:
            self._open(config={name: value})
        except BaseError as error:
            return not isinstance(error, UnknownConfigurationKeyError)
        return True

    def _key(self, url: str) -> str:
        return canonical(url)[len(self._url) + 1 :]

    def below(self, folder: str) -> Iterator[str]:
        # A folder's marker is an empty object.
        skipped = len(key := self._key(folder)) + bool(key)
        return (found["path"][skipped:] for page in self._store.list(key or None) for found in page if found["size"])

    def start_of(self, url: str) -> bytes:
        try:
            return bytes(self._store.get_range(self._key(url), start=0, end=8))
        except BaseError:
            # An empty object has no such range.
            if self._store.head(self._key(url))["size"]:
                raise
            return b""

    def download(self, url: str) -> Iterator[bytes]:
        yield from self._store.get(self._key(url)).stream(1 << 20)

    def upload(self, path: str, url: str) -> None:
        size = max(_LEAST_PART, os.path.getsize(path) // _MOST_PARTS)
        with open(path, "rb") as file:
            # Ctrl-C is heard between the parts, and then obstore abandons them.
            parts = (part for part in iter(lambda: file.read(size), b""))
            data = file.read() if os.path.getsize(path) <= size else parts
            self._store.put(self._key(url), data, chunk_size=size, max_concurrency=4)


def _provider(kind: str, settings: dict[str, str]) -> Provider | None:
    """Polars' own, if it finds credentials. Without one, obstore looks in the environment and asks the cloud."""
    # `pl.Config` has no public way to read this back.
    builder = sys.modules.get("polars.io.cloud.credential_provider._builder")
    chosen: Provider | str | None = getattr(builder, "DEFAULT_CREDENTIAL_PROVIDER", "auto")
    if not isinstance(chosen, str):
        return chosen
    providers: dict[str, Callable[[], Provider]] = {
        "s3": lambda: pl.CredentialProviderAWS(
            profile_name=settings.get("profile"), region_name=settings.get("region")
        ),
        "az": lambda: pl.CredentialProviderAzure(tenant_id=settings.get("tenant_id", settings.get("authority_id"))),
        "gs": pl.CredentialProviderGCP,
    }
    try:
        (provider := providers[kind]())()
    except Exception as error:
        # Credentials that do not work, or a profile that was named, must not give way to another identity.
        are_absent = isinstance(error, ImportError | pl.CredentialProviderAWS.EmptyCredentialError) or kind != "s3"
        if "profile" in settings or not are_absent:
            raise
        return None
    return provider


def _for_obstore(provider: Provider) -> Callable[[], dict[str, Any]]:
    def credentials() -> dict[str, Any]:
        found, expiry = provider()
        named = {_CREDENTIALS.get(_bare(name), _bare(name)): value for name, value in found.items()}
        return {**named, "expires_at": None if expiry is None else datetime.fromtimestamp(expiry, timezone.utc)}

    return credentials


def _first_in(file: str, *names: str) -> dict[str, str]:
    """The first value of each of `names` in one of AWS's files."""
    with suppress(OSError, UnicodeError, RuntimeError):
        text = Path("~/.aws", file).expanduser().read_text(encoding="utf-8")
        return {_bare(name): found[1] for name in names if (found := re.search(rf"(?m)^{name}\s*=\s*(\S+)", text))}
    return {}


def _aws_defaults(url: str, settings: dict[str, str], *, has_provider: bool) -> dict[str, str]:
    """What Polars adds to the settings and the environment."""
    given = {*settings, *(_bare(name) for name in os.environ if name.startswith("AWS_"))}
    found = {} if "region" in given else _first_in("config", "region")
    if not has_provider and "access_key_id" not in given:
        found |= _first_in("credentials", "aws_access_key_id", "aws_secret_access_key", "aws_session_token")
    if has_provider and find_spec("botocore"):
        from botocore.session import Session

        if endpoint := Session(profile=settings.get("profile")).get_scoped_config().get("endpoint_url"):
            found["endpoint"] = endpoint
    if not {"region", "default_region", "endpoint"} & {*given, *found}:
        import requests

        answer = requests.head(f"https://{url.removeprefix('s3://')}.s3.amazonaws.com", timeout=60)
        found["region"] = answer.headers.get("x-amz-bucket-region", "us-east-1")
    return found
