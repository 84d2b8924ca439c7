"""Web servers, and Hugging Face, through requests."""

from __future__ import annotations

import gzip
import os
import re
import ssl
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote, urlsplit

import requests
from requests.adapters import HTTPAdapter
from urllib3 import HTTPResponse
from urllib3.exceptions import ProtocolError


class _SystemCertificates(HTTPAdapter):
    """requests alone would not trust a company's own."""

    def build_connection_pool_key_attributes(self, *arguments: Any, **options: Any) -> Any:
        host, pool = super().build_connection_pool_key_attributes(*arguments, **options)
        return host, {**pool, "ssl_context": ssl.create_default_context()}


def _check_status(response: requests.Response, **_: object) -> None:
    # These redirects would drop an upload's body.
    if response.status_code >= 400 or (response.request.method == "PUT" and response.status_code in (301, 302, 303)):
        response.close()
        kind = {401: PermissionError, 403: PermissionError, 404: FileNotFoundError}.get(response.status_code)
        raise (kind or ConnectionError)(f"{response.status_code} {response.reason}")


class Web:
    def __init__(self) -> None:
        self._headers: dict[str, str] = {}

    def _address(self, url: str) -> str:
        return url

    def _request(self, method: str, url: str, headers: Mapping[str, str] = {}, data: Any = None) -> requests.Response:
        parts = urlsplit(url)
        login: Any = tuple(unquote(word or "").encode() for word in (parts.username, parts.password))
        with requests.Session() as session:
            session.mount("https://", _SystemCertificates())
            session.headers.update({**self._headers, **headers})
            session.auth, session.hooks["response"] = login if any(login) else None, [_check_status]
            response = session.request(method, url, data=data, stream=True, timeout=60)
        if response.status_code >= 300:
            raise ConnectionError(f"{response.status_code} {response.reason}")
        return response

    def below(self, folder: str) -> list[str]:
        return []

    def start_of(self, url: str) -> bytes:
        with self._request("GET", self._address(url), {"Range": "bytes=0-7"}) as response:
            return next(response.iter_content(8), b"")

    def download(self, url: str) -> Iterator[bytes]:
        with self._request("GET", self._address(url)) as response:
            sent = re.fullmatch(r"bytes 0-(\d+)/(\d+)", response.headers.get("Content-Range", ""))
            if response.status_code == 206 and not (sent and int(sent[1]) + 1 == int(sent[2])):
                raise ConnectionError("the server sent only a part of the file")
            coding = response.headers.get("Content-Encoding", "").lower()
            if set(re.findall(r"[\w-]+", coding)) & {"br", "compress"} - set(HTTPResponse.CONTENT_DECODERS):
                raise ConnectionError(f"the server packed the file as {coding}, which was not asked for")
            # urllib3's own decoder would not notice that gzip was cut short.
            response.raw.decode_content = coding != "gzip"
            body = gzip.GzipFile(fileobj=response.raw) if coding == "gzip" else response.raw
            try:
                yield from iter(lambda: body.read(1 << 20), b"")
            except (ProtocolError, EOFError):
                raise ConnectionError("the server stopped before the end") from None

    def upload(self, path: str, url: str) -> None:
        with open(path, "rb") as file:
            self._request("PUT", url, data=file).close()


class HuggingFace(Web):
    """URLs such as `hf://datasets/owner/name@revision/path`."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        token = options.get("token") or os.environ.get("HF_TOKEN")
        with suppress(OSError):
            token = token or Path(os.environ.get("HF_HOME", "~/.cache/huggingface"), "token").expanduser().read_text()
        self._headers = {"Authorization": f"Bearer {token.strip()}"} if token else {}

    def _address(self, url: str, template: str = "{}/resolve/{}/{}") -> str:
        if not (parts := re.fullmatch(r"hf://(\w+/[^/]+/[^/@]+)(?:@([^/]+))?/?(.*)", url)):
            raise FileNotFoundError("no repository is named")
        place = template.format(parts[1], quote(parts[2] or "main", safe=""), quote(parts[3]))
        return f"{os.environ.get('HF_ENDPOINT', 'https://huggingface.co')}/{place}"

    def below(self, folder: str) -> list[str]:
        files, page = [], self._address(folder, "api/{}/tree/{}/{}?recursive=true")
        while page:
            response = self._request("GET", page)
            files += [entry["path"] for entry in response.json() if entry["type"] == "file" and entry["size"]]
            page = response.links.get("next", {}).get("url", "")
        return [file.split("/", folder.count("/") - 4)[-1] for file in files]
