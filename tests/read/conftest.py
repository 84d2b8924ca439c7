"""S3 and HTTP servers on 127.0.0.1."""

import logging
import os
import re
import threading
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import boto3
import pytest
from moto.server import DomainDispatcherApplication, ThreadedMotoServer, create_backend_app
from werkzeug import Request
from werkzeug.serving import make_server

from polars_backbone._io import retries


@pytest.fixture(scope="module")
def moto():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def only_the_mock(moto, monkeypatch, tmp_path_factory):
    """A client that lacks credentials asks a cloud's metadata address, so it never lacks them here."""
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    settings = {
        "ACCESS_KEY_ID": "test",
        "SECRET_ACCESS_KEY": "the-secret-in-the-environment",
        "REGION": "us-east-1",
        "DEFAULT_REGION": "us-east-1",
        "ALLOW_HTTP": "true",
        "ENDPOINT_URL": moto,
        "METADATA_ENDPOINT": moto,
        "CONFIG_FILE": os.devnull,
        "SHARED_CREDENTIALS_FILE": os.devnull,
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"AWS_{name}", value)
    monkeypatch.setenv("HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setitem(retries.DEFAULTS, "retry_init_backoff_ms", 1)
    monkeypatch.setitem(retries.DEFAULTS, "retry_max_backoff_ms", 2)


class Bucket:
    def __init__(self, endpoint):
        self.client, self.name = boto3.client("s3", endpoint_url=endpoint), uuid.uuid4().hex
        self.client.create_bucket(Bucket=self.name)

    def __truediv__(self, key):
        return f"s3://{self.name}/{key}"

    def put(self, key, data):
        self.client.put_object(Bucket=self.name, Key=key, Body=data)

    def get(self, key):
        return self.client.get_object(Bucket=self.name, Key=key)["Body"].read()


@pytest.fixture
def bucket(moto, only_the_mock):
    return Bucket(moto)


class Front:
    """Stands before moto. It notes who signed each request, and lets `fault` give another answer."""

    def __init__(self):
        self.moto = DomainDispatcherApplication(create_backend_app)
        self.signers = set()
        self.fault = lambda request: None

    def __call__(self, environ, start_response):
        request = Request(environ)
        signer = re.search(r"Credential=([^/]*)/\d+/([^/]*)", request.headers.get("Authorization", ""))
        if signer:
            self.signers.add((*signer.groups(), request.headers.get("X-Amz-Security-Token")))
        answer = self.fault(request) or self.moto
        return answer(environ, start_response)


@pytest.fixture
def front(bucket, monkeypatch):
    """The environment's endpoint becomes a `Front` of the same buckets."""
    front = Front()
    server = make_server("127.0.0.1", 0, front, threaded=True)
    threading.Thread(target=server.serve_forever, args=[0.01]).start()
    monkeypatch.setenv("AWS_ENDPOINT_URL", f"http://127.0.0.1:{server.server_port}")
    # boto3 has its own name for the metadata address.
    monkeypatch.setenv("AWS_EC2_METADATA_SERVICE_ENDPOINT", os.environ["AWS_METADATA_ENDPOINT"])
    yield front
    server.shutdown()
    server.server_close()


@pytest.fixture
def serve():
    """Starts a server whose `answer` to a request is a status, a body, how much of it to send, and any headers."""
    servers = []

    def start(answer):
        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                self.body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status, body, sent, *headers = answer(self)
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                for header in headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write(b"" if self.command == "HEAD" else body[:sent])

            do_GET = do_HEAD = do_PUT = do_POST = respond

            def log_message(self, *_):
                pass

        servers.append(ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=servers[-1].serve_forever, args=[0.01]).start()
        return f"127.0.0.1:{servers[-1].server_port}"

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()
