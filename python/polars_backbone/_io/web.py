"""Web servers, and Hugging Face, through requests."""

from __future__ import annotations

import hashlib
import os
import re
import ssl
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3 import HTTPResponse
from urllib3.exceptions import ProtocolError, ReadTimeoutError, SSLError

from polars_backbone._io.paths import SLASHES_IN_REPOSITORY_URL
from polars_backbone._io.retries import Backoff, RetryPolicy, TemporaryError, is_temporary

_TIMEOUT_SECONDS = 60
#: Enough to tell Parquet and Arrow files by their first bytes.
_START_BYTES = 8
_DOWNLOAD_CHUNK_BYTES = 1 << 20

#: requests follows these redirects without the body of an upload.
_REDIRECTS_WITHOUT_BODY = (HTTPStatus.MOVED_PERMANENTLY, HTTPStatus.FOUND, HTTPStatus.SEE_OTHER)
_ERROR_TYPES: dict[int, type[OSError]] = {
    HTTPStatus.UNAUTHORIZED: PermissionError,
    HTTPStatus.FORBIDDEN: PermissionError,
    HTTPStatus.NOT_FOUND: FileNotFoundError,
}
#: A `Content-Range`, such as `bytes 0-99/100`.
_RANGE = re.compile(r"bytes (?P<first>\d+)-(?P<last>\d+)/(?P<size>\d+)")
#: urllib3 passes these on still compressed, unless it has a decoder for them.
_RARE_ENCODINGS = {"br", "compress", "x-compress"}
#: We undo these ourselves, since urllib3's decoders would not notice that they were cut short.
_ZLIB_ENCODINGS = ("gzip", "x-gzip", "deflate")
#: What zlib adds to the size of its window to mean that the data has a gzip header.
_GZIP_HEADER = 16
_STOPPED = "the server stopped before the end"
_CHANGED = "the file changed during the download"

#: `hf://datasets/owner/name@revision/path`, where the revision and the path are optional.
_HUB_URL = re.compile(r"hf://(?P<repository>\w+/[^/]+/[^/@]+)(?:@(?P<revision>[^/]+))?/?(?P<path>.*)")


class _SystemCertificates(HTTPAdapter):
    """Trusts the system's certificates. requests alone would not trust those that a company installs."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool, "ssl_context": ssl.create_default_context()}


def _check_status(response: requests.Response, **_: object) -> None:
    """A hook that sees every response, redirects included."""
    status = response.status_code
    would_lose_body = response.request.method == "PUT" and status in _REDIRECTS_WITHOUT_BODY
    if status >= HTTPStatus.BAD_REQUEST or would_lose_body:
        response.close()
        if is_temporary(status):
            wait = response.headers.get("Retry-After", "")
            raise TemporaryError(f"{status} {response.reason}", int(wait) if wait.isdecimal() else 0)
        error_type = _ERROR_TYPES.get(status, ConnectionError)
        raise error_type(f"{status} {response.reason}")


def _login(url: str) -> tuple[bytes, bytes] | None:
    """The user and the password in a URL, as UTF-8. requests would encode text as Latin-1."""
    parts = urlsplit(url)
    user = unquote(parts.username or "").encode()
    password = unquote(parts.password or "").encode()
    return (user, password) if user or password else None


@contextmanager
def _broken_connections_are_temporary() -> Iterator[None]:
    try:
        yield
    except requests.exceptions.SSLError as error:
        # A certificate will be no better next time, but a handshake may have been cut.
        if "EOF" not in str(error):
            raise
        raise TemporaryError(str(error)) from None
    except (requests.ConnectionError, requests.Timeout) as error:
        raise TemporaryError(str(error)) from None
    except (ProtocolError, ReadTimeoutError, SSLError, requests.exceptions.ChunkedEncodingError):
        raise TemporaryError(_STOPPED) from None


def _encodings(response: requests.Response) -> list[str]:
    """Each `Content-Encoding`, in the order in which the server applied them."""
    names = re.findall(r"[\w-]+", response.headers.get("Content-Encoding", "").lower())
    return [name for name in names if name != "identity"]


def _window_bits(encoding: str, start: bytes) -> int:
    """Tells zlib which header to expect. Some servers send `deflate` with none."""
    if encoding != "deflate":
        return zlib.MAX_WBITS + _GZIP_HEADER
    try:
        zlib.decompressobj().decompress(start[:2])
    except zlib.error:
        return -zlib.MAX_WBITS
    return zlib.MAX_WBITS


def _inflated(chunks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    """Undoes gzip or deflate, and refuses data that does not reach its end mark."""
    inflater = None
    for chunk in chunks:
        while chunk:
            if inflater is not None and inflater.eof:
                # gzip may go on with zeros, or with another member.
                chunk = chunk.lstrip(b"\0")
                if not chunk or encoding == "deflate":
                    break
            if inflater is None or inflater.eof:
                inflater = zlib.decompressobj(_window_bits(encoding, chunk))
            yield inflater.decompress(chunk, _DOWNLOAD_CHUNK_BYTES)
            chunk = inflater.unused_data if inflater.eof else inflater.unconsumed_tail
    if inflater is not None and not inflater.eof:
        yield inflater.flush()
    if inflater is None or not inflater.eof:
        raise TemporaryError(_STOPPED)


def _decoded_body(response: requests.Response) -> Iterator[bytes]:
    """The body, with any `Content-Encoding` undone."""
    encodings = _encodings(response)
    for encoding in encodings:
        if encoding in _RARE_ENCODINGS and encoding not in HTTPResponse.CONTENT_DECODERS:
            raise ConnectionError(f"the server packed the file as {', '.join(encodings)}, which was not asked for")
    body: HTTPResponse = response.raw
    body.enforce_content_length = True
    body.decode_content = any(name in HTTPResponse.CONTENT_DECODERS for name in set(encodings) - set(_ZLIB_ENCODINGS))
    chunks: Iterator[bytes] = iter(partial(body.read, _DOWNLOAD_CHUNK_BYTES), b"")
    if body.decode_content or response.headers.get("Content-Length") == "0":
        return chunks
    for encoding in reversed(encodings):
        if encoding in _ZLIB_ENCODINGS:
            chunks = _inflated(chunks, encoding)
    return chunks


def _strong_etag(response: requests.Response) -> str | None:
    """What shows that a later range is of the very same bytes. A date cannot, as it counts only seconds."""
    etag = response.headers.get("ETag")
    if not etag or etag.startswith("W/") or _encodings(response):
        return None
    return etag


class _Download:
    """The bytes of one file, over as many requests as it takes.

    After a break it asks for the rest, if the server names the file's version. Otherwise it asks for the whole file
    again, and checks that this starts with the bytes that it already has.
    """

    def __init__(self, get: Callable[[Mapping[str, str]], requests.Response], retries: RetryPolicy) -> None:
        self._get = get
        self._backoff = Backoff(retries)
        self._received = 0
        self._checksum = hashlib.sha256()
        self._etag: str | None = None
        #: The size of the file, or 0 until the server gives it.
        self._size = 0

    def __iter__(self) -> Iterator[bytes]:
        while True:
            try:
                with _broken_connections_are_temporary():
                    for chunk in filter(None, self._rest()):
                        self._received += len(chunk)
                        self._checksum.update(chunk)
                        yield chunk
                        self._backoff.reset()
                return
            except TemporaryError as error:
                self._backoff.wait_or_raise(error)

    def _rest(self) -> Iterator[bytes]:
        """What one more request adds."""
        if self._received and self._etag:
            yield from self._rest_by_range(self._etag)
            return
        with self._get({}) as response:
            if not _runs_to_the_end(response, first=0):
                raise ConnectionError("the server sent only a part of the file")
            yield from self._rest_of_whole(response)

    def _rest_by_range(self, etag: str) -> Iterator[bytes]:
        headers = {"Range": f"bytes={self._received}-", "If-Range": etag, "Accept-Encoding": "identity"}
        try:
            response = self._get(headers)
        except TemporaryError:
            raise
        except ConnectionError as error:
            # The server may take no ranges.
            self._etag = None
            raise TemporaryError(str(error)) from None
        with response:
            if response.status_code != HTTPStatus.PARTIAL_CONTENT:
                yield from self._rest_of_whole(response)
                return
            if _strong_etag(response) != etag or not _runs_to_the_end(response, first=self._received):
                # The next request is for the whole file.
                self._etag = None
                raise TemporaryError(_STOPPED)
            yield from self._counted(response)

    def _rest_of_whole(self, response: requests.Response) -> Iterator[bytes]:
        known = self._checksum.digest()
        to_skip = self._received
        skipped = hashlib.sha256()
        for chunk in self._counted(response):
            if to_skip:
                repeated = chunk[:to_skip]
                skipped.update(repeated)
                to_skip -= len(repeated)
                if to_skip:
                    continue
                if skipped.digest() != known:
                    raise ConnectionError(_CHANGED)
                chunk = chunk[len(repeated) :]
            # Only now is it sure that what we have belongs to this version.
            self._etag = _strong_etag(response)
            yield chunk
        if to_skip:
            raise ConnectionError(_CHANGED)

    def _counted(self, response: requests.Response) -> Iterator[bytes]:
        """The decoded body. One without a length of its own must still reach the size that the server gave before."""
        sent = _sent_range(response)
        length = response.headers.get("Content-Length", "")
        is_plain = not _encodings(response)
        if is_plain and sent:
            self._size = int(sent["size"])
        elif is_plain and length.isdecimal():
            self._size = int(length)
        position = int(sent["first"]) if sent else 0
        for chunk in _decoded_body(response):
            position += len(chunk)
            yield chunk
        if position < self._size:
            raise TemporaryError(_STOPPED)


def _sent_range(response: requests.Response) -> re.Match[str] | None:
    if response.status_code != HTTPStatus.PARTIAL_CONTENT:
        return None
    return _RANGE.fullmatch(response.headers.get("Content-Range", ""))


def _runs_to_the_end(response: requests.Response, first: int) -> bool:
    """Whether a response is of all the file from byte `first` on."""
    if response.status_code != HTTPStatus.PARTIAL_CONTENT:
        return first == 0
    sent = _sent_range(response)
    return sent is not None and int(sent["first"]) == first and int(sent["last"]) + 1 == int(sent["size"])


class Web:
    """Any web server. It has the same methods for bytes as `Bucket`."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        # We can tell whether these two were cut short.
        self._headers = {"Accept-Encoding": "gzip, deflate"}
        self._retries = RetryPolicy.of(options)

    def _address(self, url: str) -> str:
        """The web address from which `url` is downloaded."""
        return url

    def _request(self, method: str, url: str, headers: Mapping[str, str] = {}, data: Any = None) -> requests.Response:
        # The type stubs of requests do not allow a login in bytes, though requests does.
        login: Any = _login(url)
        with requests.Session() as session, _broken_connections_are_temporary():
            session.mount("https://", _SystemCertificates())
            session.headers.update({**self._headers, **headers})
            session.auth = login
            session.hooks["response"] = [_check_status]
            response = session.request(method, url, data=data, stream=True, timeout=_TIMEOUT_SECONDS)
        # This is a redirect that could not be followed.
        if response.status_code >= HTTPStatus.MULTIPLE_CHOICES:
            raise ConnectionError(f"{response.status_code} {response.reason}")
        return response

    def below(self, folder: str, limit: int | None = None) -> list[str]:
        """A web server has no way to list a folder."""
        return []

    def start_of(self, url: str) -> bytes:
        def attempt() -> bytes:
            response = self._request("GET", self._address(url), {"Range": f"bytes=0-{_START_BYTES - 1}"})
            with response, _broken_connections_are_temporary():
                return next(response.iter_content(_START_BYTES), b"")

        return self._retries.run(attempt)

    def download(self, url: str) -> Iterator[bytes]:
        yield from _Download(partial(self._request, "GET", self._address(url)), self._retries)

    def upload(self, path: str, url: str) -> None:
        def attempt() -> None:
            with open(path, "rb") as file:
                self._request("PUT", url, data=file).close()

        self._retries.run(attempt)


class _HubPath(NamedTuple):
    """The parts of an `hf://` URL, ready to go into a web address."""

    repository: str
    revision: str
    path: str

    @classmethod
    def of(cls, url: str) -> _HubPath:
        parts = _HUB_URL.fullmatch(url)
        if parts is None:
            raise FileNotFoundError("no repository is named")
        return cls(parts["repository"], quote(parts["revision"] or "main", safe=""), quote(parts["path"]))


class HuggingFace(Web):
    """URLs such as `hf://datasets/owner/name@revision/path`."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        super().__init__(options)
        self._endpoint = os.environ.get("HF_ENDPOINT", "https://huggingface.co")
        token = options.get("token") or os.environ.get("HF_TOKEN")
        if not token:
            token_file = Path(os.environ.get("HF_HOME", "~/.cache/huggingface"), "token")
            with suppress(OSError):
                token = token_file.expanduser().read_text()
        if token:
            self._headers["Authorization"] = f"Bearer {token.strip()}"

    def _address(self, url: str) -> str:
        repository, revision, path = _HubPath.of(url)
        return f"{self._endpoint}/{repository}/resolve/{revision}/{path}"

    def _page(self, page_url: str) -> tuple[list[dict[str, Any]], str]:
        """The entries of one page of a listing, and the address of the next."""
        with self._request("GET", page_url) as response, _broken_connections_are_temporary():
            return response.json(), response.links.get("next", {}).get("url", "")

    def below(self, folder: str, limit: int | None = None) -> list[str]:
        repository, revision, path = _HubPath.of(folder)
        page_url = f"{self._endpoint}/api/{repository}/tree/{revision}/{path}?recursive=true"
        files: list[str] = []
        while page_url and (limit is None or len(files) < limit):
            entries, page_url = self._retries.run(partial(self._page, page_url))
            files += [entry["path"] for entry in entries if entry["type"] == "file" and entry["size"]]
        # The Hub's paths start at the repository, so the levels down to `folder` are dropped.
        depth = folder.count("/") - SLASHES_IN_REPOSITORY_URL
        return [file.split("/", depth)[-1] for file in files]
