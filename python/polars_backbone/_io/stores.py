"""Lists and copies the bytes behind URLs. No secret gets into a message."""

from __future__ import annotations

import os
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from http import HTTPStatus
from threading import Event, Lock, Thread
from typing import TYPE_CHECKING, Any, TypeVar

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._io.credentials import short_name
from polars_backbone._io.paths import SLASHES_IN_REPOSITORY_URL, canonical, is_url, is_web, shown
from polars_backbone._io.retries import POLL_SECONDS, abandoned, is_temporary, retry_settings, status_in
from polars_backbone._options import wrong_type

if TYPE_CHECKING:
    from polars_backbone._io.buckets import Bucket
    from polars_backbone._io.web import Web

Item = TypeVar("Item")
Result = TypeVar("Result")

_CONCURRENT_REQUESTS = 8
#: After Ctrl-C, an upload gets this long to remove its parts from the store.
_TIDYING_SECONDS = 1.0
DELTA_LOG = "_delta_log"
#: At most this many names of a table's log are listed.
_MAX_LOG_FILES = 100_000

#: Found in the name of a setting whose value is secret, such as `aws_secret_access_key`.
_SECRET_NAME = re.compile(r"key|secret|token|password|sas|credential|service_account|signature", re.IGNORECASE)
_CLOUD_VARIABLE_PREFIXES = ("AWS_", "AZURE_", "GOOGLE_", "HF_")
#: A shorter value would also match ordinary words of an error.
_MIN_SECRET_LENGTH = 4
#: The code in a store's answer, as in `<Code>NoSuchBucket</Code>`.
_ERROR_CODE = re.compile(r"<Code>(\w+)</Code>")
#: The codes of S3, GCS and Azure for a user who lacks a right. Azure tells an anonymous one `ResourceNotFound`.
_LACKS_RIGHTS = re.compile(
    r"AccessDenied|Forbidden|Unauthorized\w*|Authorization\w*(Failure|Mismatch)|InsufficientAccountPermissions"
    r"|NoAuthenticationInformation|ResourceNotFound"
)
#: Where the body of a server's answer starts within a client's error: at XML, HTML or a second line.
_START_OF_BODY = re.compile(r"<\?xml|<Error|<!|\n")
#: The `://user:password@` of a URL within other text.
_URL_LOGIN = re.compile(r"://[^/\s]*@")
#: The `?signature=abc` of a URL within other text.
_URL_QUERY = re.compile(r"\?\S*=\S*")
_MAX_DETAIL_LENGTH = 400


def side_by_side(request: Callable[[Item], Result], items: Sequence[Item], *, grace: float = 0) -> list[Result]:
    """Calls `request` for each item on several threads, and returns the results in order.

    The threads are daemons, since those of a pool would hold the program up after a failure or Ctrl-C.
    After either they stop retrying, and each has `grace` seconds to end.
    """
    # The threads share this iterator, so each item goes to just one of them.
    waiting = enumerate(items)
    results: dict[int, Result] = {}
    failures: list[BaseException] = []
    has_ended = Event()

    def work(is_done: Event) -> None:
        abandoned.set(has_ended)
        try:
            for index, item in waiting:
                if failures:
                    return
                results[index] = request(item)
        except BaseException as error:
            failures.append(error)
        finally:
            is_done.set()

    # Not `Thread.join`: after Ctrl-C in that, Python before 3.13 takes the thread for ended.
    started: list[Event] = []
    try:
        for _ in range(min(len(items), _CONCURRENT_REQUESTS)):
            is_done = Event()
            Thread(target=work, args=[is_done], daemon=True).start()
            started.append(is_done)
        for is_done in started:
            # Under Polars' signal handler, a wait with no limit would not notice Ctrl-C.
            while not is_done.is_set() and not failures:
                is_done.wait(POLL_SECONDS)
    except RuntimeError:
        # Python starts no thread once it is exiting.
        return [request(item) for item in items]
    except BaseException as error:
        # Ctrl-C stops the threads too, and is raised ahead of their failures.
        failures.insert(0, error)
    if failures:
        has_ended.set()
        for is_done in started:
            is_done.wait(grace)
        raise failures[0]
    return [results[index] for index in range(len(items))]


def _interruptibly(request: Callable[[], Result], *, grace: float = 0) -> Result:
    """obstore does not notice Ctrl-C while it waits or retries, so the request is made on another thread."""
    if abandoned.get() is not None:
        # This is such a thread already.
        return request()
    return side_by_side(lambda call: call(), [request], grace=grace)[0]


class RefusedError(BackboneError):
    """The user lacks the right to do this."""


class NotFoundError(BackboneError):
    """A bucket or a key does not exist."""


class Stores:
    """Reaches buckets and web servers, by Polars' `storage_options` and then by the environment.

    The Rust core calls `some_below` and `read` by name, in src/python/inputs.rs.
    """

    def __init__(self, options: Mapping[str, Any] | None = None) -> None:
        if options is not None and not isinstance(options, Mapping):
            raise wrong_type("storage_options", type(options), "a dictionary")
        self._options = dict(options or {})
        self._buckets: dict[str, Bucket] = {}
        self._buckets_lock = Lock()
        #: The sorted names within each folder that has been listed.
        self._listings: dict[str, list[str]] = {}
        self._delta_tables: set[str] = set()
        #: The folders that may be tables: `some_below` was refused the right to look for their logs.
        self.unchecked: list[str] = []

    def options_for(self, path: str) -> dict[str, Any]:
        """The arguments that Polars' scan of `path` takes. Those for a Delta table suit deltalake too."""
        if not is_url(path):
            return {}
        from polars_backbone._io.buckets import Bucket

        with self.naming_errors(path):
            client = self._client(path)
            if path in self._delta_tables:
                if isinstance(client, Bucket):
                    return client.delta_arguments()
                return {"storage_options": self._options or None}
            if isinstance(client, Bucket):
                return client.scan_arguments()
            return {"storage_options": self._options | retry_settings(self._options)}

    def canonical(self, url: str) -> str:
        """One spelling for all the URLs of an object. Only the options may tell which Azure account one means."""
        settings = {short_name(name): str(value) for name, value in self._options.items()}
        return canonical(url, settings.get("account_name"))

    def _client(self, url: str) -> Bucket | Web:
        # The clients take long to import, and most runs need none.
        from polars_backbone._io.buckets import Bucket
        from polars_backbone._io.web import HuggingFace, Web

        if is_web(url):
            return Web(self._options)
        if url.startswith("hf://"):
            return HuggingFace(self._options)
        # The `s3://bucket` of `s3://bucket/key`.
        bucket_url = "/".join(url.split("/")[:3])
        with self._buckets_lock:
            if bucket_url not in self._buckets:
                self._buckets[bucket_url] = Bucket(bucket_url, self._options)
            return self._buckets[bucket_url]

    def below(self, folder: str) -> list[str]:
        """The sorted names within `folder`, at any depth, of all the objects that are not empty."""
        with self.naming_errors(folder, "listed"):
            self._listings[folder] = sorted(self._list(folder))
        return self._listings[folder]

    def _list(self, folder: str, limit: int | None = None) -> list[str]:
        return _interruptibly(lambda: self._client(folder).below(folder, limit))

    def is_delta(self, url: str) -> bool:
        try:
            with self.naming_errors(url, "listed"):
                log = self._list(f"{url.rstrip('/')}/{DELTA_LOG}", limit=1)
        except (NotFoundError, RefusedError):
            # If it is a table after all, the check of its files says so, or warns that it cannot tell.
            return False
        if log:
            self._delta_tables.add(url)
        return bool(log)

    def some_below(self, folder: str) -> list[str]:
        """Enough of the names within `folder` to tell whether it is a table's log. An earlier listing is reused."""
        path = f"{folder}/"
        for listed_folder, names in self._listings.items():
            if path.startswith(f"{listed_folder}/"):
                return _names_within(path.removeprefix(f"{listed_folder}/"), names)

        # A Hive partition such as `year=2020` is no table, and there may be thousands to ask about.
        parent_name = folder.split("/")[-2]
        if "=" in parent_name:
            return []
        # No table lies above a repository, and the Hub would take the log's name for that of a private one.
        if folder.startswith("hf://") and folder.count("/") <= SLASHES_IN_REPOSITORY_URL:
            return []
        try:
            with self.naming_errors(folder, "listed"):
                return self._list(folder, _MAX_LOG_FILES)
        except NotFoundError:
            return []
        except RefusedError:
            # A user who may read may not be allowed to list. Any other failure could hide a table, and is raised.
            self.unchecked.append(folder.rpartition("/")[0])
            return []

    def read(self, url: str) -> bytes:
        return _interruptibly(lambda: b"".join(self.download(url)))

    def start_of(self, url: str) -> bytes:
        """The first few bytes, which tell the format."""
        with self.naming_errors(url):
            return _interruptibly(lambda: self._client(url).start_of(url))

    def download(self, url: str) -> Iterator[bytes]:
        with self.naming_errors(url):
            yield from self._client(url).download(url)

    def upload(self, path: str, url: str) -> None:
        with self.naming_errors(url, "written"):
            _interruptibly(lambda: self._client(url).upload(path, url), grace=_TIDYING_SECONDS)

    @contextmanager
    def naming_errors(self, path: str, done: str = "read") -> Iterator[None]:
        """Turns whatever a client raises into an error that says "`path`: cannot be `done`"."""
        try:
            yield
        except (BackboneError, ImportError):
            raise
        except (Exception, pl.exceptions.PanicException) as error:
            raise self._error(f"{shown(path)}: cannot be {done}", error, is_url(path)) from None

    def _error(self, problem: str, error: BaseException, is_remote: bool) -> BackboneError:
        """Our error for a client's `error`: the `problem`, and then its cause and a remedy."""
        from obstore.exceptions import PermissionDeniedError, UnauthenticatedError

        # obstore has no types for the ways in which a listing fails, but the store's answer has a code.
        match = _ERROR_CODE.search(str(error))
        code = match[1] if match else ""
        answer = f" ({code})" if code else ""
        if isinstance(error, FileNotFoundError) or code in ("NoSuchBucket", "ContainerNotFound"):
            return NotFoundError(f"{problem}: it does not exist{answer}; check the bucket and the path")
        is_refused = isinstance(error, PermissionError | PermissionDeniedError | UnauthenticatedError)
        status = status_in(error)
        lacks_rights = _LACKS_RIGHTS.fullmatch(code) is not None and not (status and is_temporary(status))
        if is_refused or lacks_rights or status in (HTTPStatus.UNAUTHORIZED, HTTPStatus.FORBIDDEN):
            # A wrong signature or an expired key is refused too, and says nothing of the user's rights.
            kind = RefusedError if lacks_rights or not code else BackboneError
            return kind(f"{problem}: the request was refused{answer}; check the credentials and their rights")
        detail = self._without_secrets(str(error) or type(error).__name__)
        remedy = "check the address, the settings and the connection" if is_remote else "check that it is whole"
        return BackboneError(f"{problem} ({detail}); {remedy}")

    def _secrets(self) -> set[str]:
        """The secret values among the options, the environment and the AWS profile."""
        variables = {name: value for name, value in os.environ.items() if name.startswith(_CLOUD_VARIABLE_PREFIXES)}
        secrets = set()
        for name, value in [*self._options.items(), *variables.items()]:
            if _SECRET_NAME.search(str(name)) and len(str(value)) >= _MIN_SECRET_LENGTH:
                secrets.add(str(value))
        for bucket in list(self._buckets.values()):
            secrets.update(secret for secret in bucket.secrets() if len(secret) >= _MIN_SECRET_LENGTH)
        return secrets

    def _without_secrets(self, detail: str) -> str:
        """The text of a client's error, made safe to show."""
        # The longest goes first, since one secret may contain another.
        for secret in sorted(self._secrets(), key=len, reverse=True):
            detail = detail.replace(secret, "...")
        # The body of a server's answer can echo the request.
        detail = _START_OF_BODY.split(detail)[0]
        detail = _URL_LOGIN.sub("://", detail)
        detail = _URL_QUERY.sub("", detail)
        return detail.strip(": ")[:_MAX_DETAIL_LENGTH]


def _names_within(prefix: str, sorted_names: list[str]) -> list[str]:
    """The names that start with `prefix`, without it."""
    within = []
    for index in range(bisect_left(sorted_names, prefix), len(sorted_names)):
        name = sorted_names[index]
        if not name.startswith(prefix):
            break
        within.append(name.removeprefix(prefix))
    return within
