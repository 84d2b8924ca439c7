"""S3, GCS and Azure through obstore, with the settings and the credentials that Polars would use."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from datetime import timedelta
from functools import partial
from itertools import islice
from typing import IO, Any, NamedTuple, TypeVar

import obstore.store
from obstore.exceptions import BaseError, UnknownConfigurationKeyError

from polars_backbone._errors import BackboneError
from polars_backbone._io.credentials import (
    CredentialProvider,
    aws_defaults,
    environment_has_aws_login,
    find_aws_provider,
    find_provider,
    for_obstore,
    has_aws_login,
    is_from_files,
    short_name,
)
from polars_backbone._io.paths import canonical
from polars_backbone._io.profiles import Profile, polars_would_take
from polars_backbone._io.retries import (
    RetryPolicy,
    TemporaryError,
    is_temporary,
    retry_settings,
    status_in,
    stop_if_abandoned,
)

Result = TypeVar("Result")

#: Settings of the HTTP client and not of the store, such as `allow_http`, `read_timeout` or `proxy_url`.
_CLIENT_SETTING = re.compile(
    r"allow_\w+|(connect_|read_)?timeout|default_content_type|(http[12]|pool|proxy)_\w+|user_agent"
)
#: Settings of the store that are no credentials, such as `region`. Any other is taken for a way to log in.
_NOT_A_CREDENTIAL = re.compile(
    r"(default_)?region|endpoint|request_payer|account_name|(tenant|authority)_id|use_azure_cli"
)
#: With no settings but these, Polars and deltalake each find the profile's keys by themselves.
_HARMLESS_SETTING = re.compile(rf"(default_)?region|max_retries|retry_\w+|{_CLIENT_SETTING.pattern}")
#: With obstore's own timeout, a whole download would have to end within half a minute.
_CLIENT_DEFAULTS = {"allow_http": True, "timeout": "7d", "read_timeout": "5m"}
#: How obstore says that it has already tried a request again.
_WAS_RETRIED = re.compile(r"after \d+ retries")

#: Enough to tell Parquet and Arrow files by their first bytes.
_START_BYTES = 8
#: obstore drops an unfinished chunk when a download breaks.
_DOWNLOAD_CHUNK_BYTES = 1 << 18
_MIN_PART_BYTES = 8 << 20
#: Stores refuse an upload of more than 10,000 parts.
_MAX_PARTS = 9000
_CONCURRENT_PARTS = 4


class _StoreSetting(NamedTuple):
    """A setting, under the name that obstore is given."""

    name: str
    value: str


class _Number(str):
    """A setting that deltalake takes only as text, and Polars only as a number. A Delta table's options go to both."""

    def __index__(self) -> int:
        return int(str(self))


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

        self._options = dict(options)
        self._values = values
        #: These three are for S3 alone, where Polars and deltalake must be told what we found.
        self._profile: Profile | None = None
        self._aws_provider: CredentialProvider | None = None
        self._defaults: dict[str, str] = {}

        may_log_in = any(not _NOT_A_CREDENTIAL.fullmatch(name) for name in for_store)
        if scheme == "s3":
            self._profile = Profile.chosen_by(values)
            provider = find_aws_provider(values, self._profile, may_log_in=may_log_in)
            self._aws_provider = provider
            self._defaults = aws_defaults(self._url, values, self._profile, provider)
            for_store = {name: _StoreSetting(name, value) for name, value in self._defaults.items()} | for_store
        else:
            provider = None if may_log_in else find_provider(scheme, values)

        open_store = partial(
            self._open,
            config={setting.name: setting.value for setting in for_store.values()},
            client_options=_CLIENT_DEFAULTS | for_client,
            credential_provider=for_obstore(provider) if provider else None,
        )
        self._retries = RetryPolicy.of(options)
        self._store = open_store(retry_config=_retry_config(self._retries))
        self._open_without_retries = partial(
            open_store, retry_config=_retry_config(replace(self._retries, max_retries=0))
        )

    def secrets(self) -> list[str]:
        """Those of the profile, which neither the options nor the environment show."""
        if self._profile is None:
            return []
        return [self._profile.get(name) or "" for name in ("aws_secret_access_key", "aws_session_token")]

    def scan_arguments(self) -> dict[str, Any]:
        """What makes Polars' scan sign and retry as we do."""
        arguments: dict[str, Any] = {"storage_options": self._shared_options() | retry_settings(self._options)}
        if self._aws_provider is not None:
            # Within `partial` it gives only keys. Polars would ask its own class for a region and an endpoint too.
            arguments["credential_provider"] = partial(self._aws_provider)
        return arguments

    def delta_arguments(self) -> dict[str, Any]:
        """The same for a Delta table. deltalake takes no provider, so it gets the profile's keys."""
        options = self._shared_options()
        for name, value in retry_settings(self._options).items():
            options[name] = _Number(value)
        return {"storage_options": options | self._keys_for_deltalake()}

    def _keys_for_deltalake(self) -> dict[str, str]:
        """Empty where it finds the right ones by itself, since a copy of keys cannot be renewed."""
        provider = self._aws_provider
        if provider is None:
            return {}
        # At another endpoint than AWS's, deltalake reads no profile, and goes on to the machine's role.
        has_endpoint = "endpoint" in self._defaults or any(name.startswith("AWS_ENDPOINT") for name in os.environ)
        are_settings_harmless = all(_HARMLESS_SETTING.fullmatch(name) for name in self._values)
        if are_settings_harmless and not has_endpoint and not is_from_files(provider):
            return {}
        keys, _expiry = provider()
        if keys.get("aws_access_key_id") == os.environ.get("AWS_ACCESS_KEY_ID"):
            return {}
        if "aws_session_token" not in keys and (
            os.environ.get("AWS_SESSION_TOKEN") or polars_would_take("aws_session_token")
        ):
            raise BackboneError(
                f"{self._url}: for a Delta table, Polars would send these keys with the session token of another "
                "login; unset AWS_SESSION_TOKEN, and move any profile with a token from ~/.aws/credentials to "
                "~/.aws/config"
            )
        return keys

    def _shared_options(self) -> dict[str, Any]:
        """The user's options, with the profile's settings in place of its name."""
        if self._profile is None:
            return dict(self._options)
        has_keys = self._aws_provider or has_aws_login(self._values) or environment_has_aws_login()
        if not has_keys and polars_would_take("aws_access_key_id"):
            raise BackboneError(
                f"{self._url}: no AWS profile is chosen, so Polars would sign with the first in ~/.aws/credentials; "
                "set AWS_PROFILE, or install boto3 to use this machine's role"
            )
        options = {name: value for name, value in self._options.items() if short_name(name) != "profile"}
        return {f"aws_{name}": value for name, value in self._defaults.items()} | options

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

    def _retrying(self, request: Callable[[], Result]) -> Result:
        """Tries again where obstore has not. It never does once the body of an answer has begun."""

        def attempt() -> Result:
            try:
                return request()
            except BaseError as error:
                if _may_pass(error) and not _WAS_RETRIED.search(str(error)):
                    raise TemporaryError(str(error)) from None
                raise

        return self._retries.run(attempt)

    def below(self, folder: str, limit: int | None = None) -> list[str]:
        return self._retrying(lambda: list(islice(self._names(folder), limit)))

    def _names(self, folder: str) -> Iterator[str]:
        key = self._key(folder)
        prefix_length = len(f"{key}/") if key else 0
        for page in self._store.list(key or None):
            stop_if_abandoned()
            for entry in page:
                # An empty object may be just the marker of a folder.
                if entry["size"]:
                    yield entry["path"][prefix_length:]

    def start_of(self, url: str) -> bytes:
        try:
            return self._retrying(lambda: bytes(self._store.get_range(self._key(url), start=0, end=_START_BYTES)))
        except BaseError as error:
            # A store refuses any range of an empty object.
            if _may_pass(error) or self._store.head(self._key(url))["size"]:
                raise
            return b""

    def download(self, url: str) -> Iterator[bytes]:
        """obstore resumes a download too, but counts its retries and their time from the first byte on."""
        response = self._store.get(self._key(url))
        size = response.meta["size"]
        version = response.meta["e_tag"]
        received = 0
        while True:
            start = received
            try:
                for chunk in response.stream(_DOWNLOAD_CHUNK_BYTES):
                    received += len(chunk)
                    yield chunk
                break
            except BaseError:
                if received == start or not version or self._retries.max_retries == 0:
                    raise
            if received >= size:
                break
            response = self._store.get(self._key(url), options={"range": (received, size), "if_match": version})
            if response.meta["e_tag"] != version:
                raise ConnectionError("the file changed during the download")
        if received != size:
            raise ConnectionError(f"the store sent {received:,} bytes of a file of {size:,}")

    def upload(self, path: str, url: str) -> None:
        file_size = os.path.getsize(path)
        part_size = max(_MIN_PART_BYTES, file_size // _MAX_PARTS)
        with open(path, "rb") as file:
            if file_size > part_size:
                parts = _read_parts(file, part_size)
                self._store.put(self._key(url), parts, chunk_size=part_size, max_concurrency=_CONCURRENT_PARTS)
                return
            data = file.read()
        # obstore's own retries cannot be stopped, and could write the file long after Ctrl-C.
        store = self._open_without_retries()
        self._retrying(lambda: store.put(self._key(url), data, chunk_size=part_size))


def _may_pass(error: BaseError) -> bool:
    """Whether the store was busy, or the connection failed. obstore tells that only in its text."""
    status = status_in(error)
    if status is not None:
        return is_temporary(status)
    return "HTTP error" in str(error)


def _read_parts(file: IO[bytes], part_size: int) -> Iterator[bytes]:
    """Python runs between the parts, so it notices Ctrl-C, and obstore then abandons the upload."""
    while part := file.read(part_size):
        yield part
        stop_if_abandoned()


def _retry_config(policy: RetryPolicy) -> dict[str, Any]:
    """The policy in obstore's terms."""
    backoff = {
        "init_backoff": timedelta(seconds=policy.first_wait),
        "max_backoff": timedelta(seconds=policy.longest_wait),
    }
    return {"max_retries": policy.max_retries, "retry_timeout": timedelta(seconds=policy.timeout), "backoff": backoff}
