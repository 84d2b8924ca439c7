"""Object stores and web servers. Polars does the talking, and no secret gets into a message."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._io.paths import is_url, shown
from polars_backbone._options import wrong_type

Item = TypeVar("Item")
Result = TypeVar("Result")

_REQUESTS = 8
_SECRET_NAME = re.compile(r"key|secret|token|password|sas|credential|service_account|signature", re.IGNORECASE)
_CLOUD_VARIABLE = re.compile(r"AWS_|AZURE_|GOOGLE_|HF_")


def side_by_side(request: Callable[[Item], Result], items: Sequence[Item]) -> list[Result]:
    """For requests that mostly wait. The first to fail, or Ctrl-C, cancels those that have not begun."""
    try:
        from concurrent.futures import ThreadPoolExecutor

        pool = ThreadPoolExecutor(_REQUESTS)
        results = pool.map(request, items)
    except RuntimeError:
        # Python starts no pool once it is exiting.
        return list(map(request, items))
    try:
        return list(results)
    finally:
        pool.shutdown(wait=False)


class NotFoundError(BackboneError):
    """A bucket or a key does not exist."""


class Stores:
    """How to reach them: Polars' `storage_options`, and then the environment."""

    def __init__(self, options: Mapping[str, Any] | None = None) -> None:
        if options is not None and not isinstance(options, Mapping):
            raise wrong_type("storage_options", type(options), "a dictionary")
        self._options = dict(options) if options else None

    def options_for(self, path: str) -> dict[str, Any]:
        """The arguments that a scan or a sink of `path` takes."""
        return {"storage_options": self._options} if is_url(path) else {}

    def is_plain_web(self, path: str) -> bool:
        """Then we fetch its bytes ourselves. Polars has no call for that, and needs a server that sends ranges."""
        return self._options is None and path.lower().startswith(("http://", "https://"))

    def keys(self, pattern: str) -> list[str]:
        """The URLs that match, in order of name. Empty objects are left out."""
        with self.naming_errors(pattern, "listed"):
            scan = pl.scan_lines(pattern, **self.options_for(pattern))
            # This lists them while other threads run. Polars has no public way to the list itself.
            scan.collect_schema()
            return sorted(getattr(scan._ldf.visit().view_current_node(), "paths", []), key=lambda url: url.split("/"))

    @contextmanager
    def naming_errors(self, path: str, done: str = "read") -> Iterator[None]:
        """Turns whatever a client raises into an error that names `path`."""
        try:
            yield
        except (BackboneError, ImportError):
            raise
        except (Exception, pl.exceptions.PanicException) as error:
            raise self._error(path, done, str(error) or type(error).__name__) from None

    def _error(self, path: str, done: str, message: str) -> BackboneError:
        start = f"{shown(path)}: cannot be {done}"
        status = re.search(r"(?:status code:|HTTP Error) (\d{3})", message)
        code = re.search(r"<Code>(\w+)</Code>", message)
        answer = " ".join(found[1] for found in (status, code) if found)
        if status and status[1] == "404":
            return NotFoundError(f"{start}: it does not exist ({answer}); check the bucket and the path")
        if status and status[1] in ("401", "403"):
            return BackboneError(f"{start}: the request was refused ({answer}); check the credentials and their rights")
        if "invalid utf8" in message:
            return BackboneError(
                f"{start}: it is not Parquet, an Arrow IPC file or UTF-8 text; copy it to a local disk"
            )
        remedy = "check the address, the settings and the connection" if is_url(path) else "check that it is whole"
        return BackboneError(f"{start} ({self._without_secrets(message)}); {remedy}")

    def _without_secrets(self, message: str) -> str:
        variables = {name: value for name, value in os.environ.items() if _CLOUD_VARIABLE.match(name)}
        settings = [*(self._options or {}).items(), *variables.items()]
        secrets = {str(value) for name, value in settings if _SECRET_NAME.search(str(name)) and len(str(value)) > 3}
        for secret in sorted(secrets, key=len, reverse=True):
            message = message.replace(secret, "...")
        # A server's answer can echo the request.
        message = re.split(r"<\?xml|<Error|<!|\n", message)[0]
        return re.sub(r"\?\S*=\S*", "", re.sub(r"://[^/\s]*@", "://", message)).strip(": ")[:400]


def download(url: str, path: str) -> None:
    """Saves what a web server sends."""
    import base64
    import shutil
    from urllib.parse import quote, unquote, urlsplit
    from urllib.request import Request, urlopen

    parts = urlsplit(url)
    login, _, host = parts.netloc.rpartition("@")
    request = Request(quote(parts._replace(netloc=host).geturl(), safe="%/:?&=+,;@[]~!$'()*#"))
    if login:
        request.add_unredirected_header("Authorization", "Basic " + base64.b64encode(unquote(login).encode()).decode())
    with urlopen(request, timeout=60) as response, open(path, "wb") as file:
        shutil.copyfileobj(response, file)
        if response.length:
            raise ConnectionError(f"the server stopped {response.length:,} bytes before the end")
