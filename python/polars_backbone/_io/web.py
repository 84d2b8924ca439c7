"""Web servers, and Hugging Face, through requests."""

from __future__ import annotations

import gzip
import os
import re
import ssl
from collections.abc import Iterator, Mapping
from contextlib import suppress
from http import HTTPStatus
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote, unquote, urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3 import HTTPResponse
from urllib3.exceptions import ProtocolError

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
#: A `Content-Range` from the first byte on, such as `bytes 0-99/100`.
_RANGE_FROM_START = re.compile(r"bytes 0-(?P<last>\d+)/(?P<size>\d+)")
#: urllib3 passes these on still compressed, unless it has a decoder for them.
_RARE_ENCODINGS = {"br", "compress"}

#: `hf://datasets/owner/name@revision/path`, where the revision and the path are optional.
_HUB_URL = re.compile(r"hf://(?P<repository>\w+/[^/]+/[^/@]+)(?:@(?P<revision>[^/]+))?/?(?P<path>.*)")
_SLASHES_IN_REPOSITORY_URL = "hf://datasets/owner/name".count("/")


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
        error_type = _ERROR_TYPES.get(status, ConnectionError)
        raise error_type(f"{status} {response.reason}")


def _login(url: str) -> tuple[bytes, bytes] | None:
    """The user and the password in a URL, as UTF-8. requests would encode text as Latin-1."""
    parts = urlsplit(url)
    user = unquote(parts.username or "").encode()
    password = unquote(parts.password or "").encode()
    return (user, password) if user or password else None


def _check_whole(response: requests.Response) -> None:
    """Refuses a partial response, unless its range is the whole file."""
    if response.status_code != HTTPStatus.PARTIAL_CONTENT:
        return
    sent = _RANGE_FROM_START.fullmatch(response.headers.get("Content-Range", ""))
    if sent is None or int(sent["last"]) + 1 != int(sent["size"]):
        raise ConnectionError("the server sent only a part of the file")


def _decoded_body(response: requests.Response) -> gzip.GzipFile | HTTPResponse:
    """The body as a file, with any `Content-Encoding` undone."""
    header = response.headers.get("Content-Encoding", "").lower()
    for encoding in re.findall(r"[\w-]+", header):
        if encoding in _RARE_ENCODINGS and encoding not in HTTPResponse.CONTENT_DECODERS:
            raise ConnectionError(f"the server packed the file as {header}, which was not asked for")
    body: HTTPResponse = response.raw
    if header == "gzip":
        # urllib3's decoder would not notice that gzip was cut short.
        body.decode_content = False
        return gzip.GzipFile(fileobj=body)
    body.decode_content = True
    return body


class Web:
    """Any web server. It has the same methods as `Bucket`."""

    def __init__(self) -> None:
        self._headers: dict[str, str] = {}

    def _address(self, url: str) -> str:
        """The web address from which `url` is downloaded."""
        return url

    def _request(self, method: str, url: str, headers: Mapping[str, str] = {}, data: Any = None) -> requests.Response:
        # The type stubs of requests do not allow a login in bytes, though requests does.
        login: Any = _login(url)
        with requests.Session() as session:
            session.mount("https://", _SystemCertificates())
            session.headers.update({**self._headers, **headers})
            session.auth = login
            session.hooks["response"] = [_check_status]
            response = session.request(method, url, data=data, stream=True, timeout=_TIMEOUT_SECONDS)
        # This is a redirect that could not be followed.
        if response.status_code >= HTTPStatus.MULTIPLE_CHOICES:
            raise ConnectionError(f"{response.status_code} {response.reason}")
        return response

    def below(self, folder: str) -> list[str]:
        """A web server has no way to list a folder."""
        return []

    def start_of(self, url: str) -> bytes:
        with self._request("GET", self._address(url), {"Range": f"bytes=0-{_START_BYTES - 1}"}) as response:
            return next(response.iter_content(_START_BYTES), b"")

    def download(self, url: str) -> Iterator[bytes]:
        with self._request("GET", self._address(url)) as response:
            _check_whole(response)
            body = _decoded_body(response)
            try:
                while chunk := body.read(_DOWNLOAD_CHUNK_BYTES):
                    yield chunk
            except (ProtocolError, EOFError):
                raise ConnectionError("the server stopped before the end") from None

    def upload(self, path: str, url: str) -> None:
        with open(path, "rb") as file:
            self._request("PUT", url, data=file).close()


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
        super().__init__()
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

    def below(self, folder: str) -> list[str]:
        repository, revision, path = _HubPath.of(folder)
        page_url = f"{self._endpoint}/api/{repository}/tree/{revision}/{path}?recursive=true"
        files = []
        while page_url:
            response = self._request("GET", page_url)
            files += [entry["path"] for entry in response.json() if entry["type"] == "file" and entry["size"]]
            page_url = response.links.get("next", {}).get("url", "")
        # The Hub's paths start at the repository, so the levels down to `folder` are dropped.
        depth = folder.count("/") - _SLASHES_IN_REPOSITORY_URL
        return [file.split("/", depth)[-1] for file in files]
