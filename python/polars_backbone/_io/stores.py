"""Lists and copies the bytes behind URLs. No secret gets into a message."""

from __future__ import annotations

import os
import re
from bisect import bisect_left
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import islice, takewhile
from threading import Lock, Thread
from typing import TYPE_CHECKING, Any, TypeVar

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._io.paths import is_url, is_web, shown
from polars_backbone._options import wrong_type

if TYPE_CHECKING:
    from polars_backbone._io.buckets import Bucket
    from polars_backbone._io.web import Web

Item = TypeVar("Item")
Result = TypeVar("Result")

_REQUESTS = 8
_MOST_LOGGED = 100_000
_SECRET_NAME = re.compile(r"key|secret|token|password|sas|credential|service_account|signature", re.IGNORECASE)
_CLOUD_VARIABLE = re.compile(r"AWS_|AZURE_|GOOGLE_|HF_")


def side_by_side(request: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """For requests that mostly wait. A pool's threads would hold the program up after a failure or Ctrl-C."""
    waiting, results, failures = enumerate(items), dict[int, Result](), list[BaseException]()

    def work() -> None:
        try:
            for place, item in takewhile(lambda _: not failures, waiting):
                results[place] = request(item)
        except BaseException as error:
            failures.append(error)

    try:
        for thread in (threads := [Thread(target=work, daemon=True) for _ in items[:_REQUESTS]]):
            thread.start()
        for thread in threads:
            # Under Polars' signal handler, a wait with no limit would not notice Ctrl-C.
            while thread.is_alive() and not failures:
                thread.join(0.05)
    except RuntimeError:
        # Python starts no thread once it is exiting.
        return list(map(request, items))
    except BaseException as error:
        failures.insert(0, error)
    if failures:
        raise failures[0]
    return [results[place] for place in range(len(items))]


class NotFoundError(BackboneError):
    """A bucket or a key does not exist."""


class Stores:
    """How to reach them: Polars' `storage_options`, and then the environment."""

    def __init__(self, options: Mapping[str, Any] | None = None) -> None:
        if options is not None and not isinstance(options, Mapping):
            raise wrong_type("storage_options", type(options), "a dictionary")
        self._options, self._lock = dict(options or {}), Lock()
        self._clients: dict[str, Bucket | Web] = {}
        self._listed: dict[str, list[str]] = {}

    def options_for(self, path: str) -> dict[str, Any]:
        """The arguments that Polars' scan of `path` takes."""
        return {"storage_options": self._options or None} if is_url(path) else {}

    def _client(self, url: str) -> Bucket | Web:
        # The clients take long to import, and most runs need none.
        from polars_backbone._io.buckets import Bucket
        from polars_backbone._io.web import HuggingFace, Web

        if is_web(url) or url.startswith("hf://"):
            return Web() if is_web(url) else HuggingFace(self._options)
        with self._lock:
            if (bucket := "/".join(url.split("/")[:3])) not in self._clients:
                self._clients[bucket] = Bucket(bucket, self._options)
            return self._clients[bucket]

    def below(self, folder: str) -> list[str]:
        """The names within `folder` of all the objects that are not empty."""
        with self.naming_errors(folder, "listed"):
            self._listed[folder] = sorted(self._client(folder).below(folder))
        return self._listed[folder]

    def some_below(self, folder: str) -> list[str]:
        """Enough of them to know a table's log, with no request where an earlier listing tells."""
        for above, names in self._listed.items():
            if (prefix := f"{folder}/".removeprefix(f"{above}/")) != f"{folder}/":
                following = map(names.__getitem__, range(bisect_left(names, prefix), len(names)))
                return [name[len(prefix) :] for name in takewhile(lambda name: name.startswith(prefix), following)]
        # A Hive partition is no table, and there may be thousands. Not everyone who may read may also list.
        with suppress(BackboneError), self.naming_errors(folder):
            if "=" not in folder.split("/")[-2]:
                return list(islice(self._client(folder).below(folder), _MOST_LOGGED))
        return []

    def read(self, url: str) -> bytes:
        return b"".join(self.download(url))

    def start_of(self, url: str) -> bytes:
        with self.naming_errors(url):
            return self._client(url).start_of(url)

    def download(self, url: str) -> Iterator[bytes]:
        with self.naming_errors(url):
            yield from self._client(url).download(url)

    def upload(self, path: str, url: str) -> None:
        with self.naming_errors(url, "written"):
            self._client(url).upload(path, url)

    @contextmanager
    def naming_errors(self, path: str, done: str = "read") -> Iterator[None]:
        """Turns whatever a client raises into an error that names `path`."""
        try:
            yield
        except (BackboneError, ImportError):
            raise
        except (Exception, pl.exceptions.PanicException) as error:
            raise self._error(f"{shown(path)}: cannot be {done}", error, is_url(path)) from None

    def _error(self, start: str, error: BaseException, is_remote: bool) -> BackboneError:
        from obstore.exceptions import PermissionDeniedError, UnauthenticatedError

        # A failed listing has no type of its own, but a store's answer has a code.
        code = next(iter(re.findall(r"<Code>(\w+)</Code>", str(error))), "")
        answer = f" ({code})" if code else ""
        if isinstance(error, FileNotFoundError) or code in ("NoSuchBucket", "ContainerNotFound"):
            return NotFoundError(f"{start}: it does not exist{answer}; check the bucket and the path")
        if isinstance(error, PermissionError | PermissionDeniedError | UnauthenticatedError) or code == "AccessDenied":
            return BackboneError(f"{start}: the request was refused{answer}; check the credentials and their rights")
        remedy = "check the address, the settings and the connection" if is_remote else "check that it is whole"
        return BackboneError(f"{start} ({self._without_secrets(str(error) or type(error).__name__)}); {remedy}")

    def _without_secrets(self, message: str) -> str:
        variables = {name: value for name, value in os.environ.items() if _CLOUD_VARIABLE.match(name)}
        settings = [*self._options.items(), *variables.items()]
        secrets = {str(value) for name, value in settings if _SECRET_NAME.search(str(name)) and len(str(value)) > 3}
        for secret in sorted(secrets, key=len, reverse=True):
            message = message.replace(secret, "...")
        # A server's answer can echo the request.
        message = re.split(r"<\?xml|<Error|<!|\n", message)[0]
        return re.sub(r"\?\S*=\S*", "", re.sub(r"://[^/\s]*@", "://", message)).strip(": ")[:400]
