"""S3 and HTTP, against servers that these tests start on 127.0.0.1."""

import datetime as dt
import gzip
import io
import json
import logging
import os
import threading
import traceback
import uuid
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import boto3
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from moto.server import ThreadedMotoServer
from pages import ROOT, blocks
from polars.testing import assert_frame_equal
from samples import random_edges

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

EDGES = random_edges(1, 3000, 60).with_columns(year=2020 + pl.int_range(3000) // 1000)
KEPT = pb.backbone(EDGES)
SECRET = "a-secret-of-the-test"


@pytest.fixture(scope="module")
def moto():
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    yield f"http://127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture(autouse=True)
def only_the_mock(moto, monkeypatch):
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


def options_for(endpoint):
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": SECRET, "aws_region": "us-east-1"}
    return {**keys, "aws_endpoint_url": endpoint, "aws_allow_http": "true"}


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


def as_bytes(rows, kind="parquet"):
    if kind == "csv.gz":
        return gzip.compress(rows.write_csv().encode())
    getattr(rows, f"write_{kind}")(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("by_options", [False, True], ids=["environment", "options"])
def test_s3_to_s3(bucket, moto, by_options):
    bucket.put("in.parquet", as_bytes(EDGES))
    options = options_for(moto) if by_options else None
    report = pb.backbone_parquet(bucket / "in.parquet", bucket / "out.parquet", storage_options=options, temp_dir=".")
    written = bucket.get("out.parquet")
    assert_frame_equal(pl.read_parquet(written), KEPT)
    assert json.loads(pq.read_metadata(io.BytesIO(written)).metadata[b"polars_backbone"])["report"] == vars(report)
    assert b"secret" not in written
    assert_frame_equal(pb.scan_edges(bucket / "out.parquet", storage_options=options).collect(), KEPT)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    ("kind", "name"), [("parquet", "0.parquet"), ("parquet", "0"), ("ipc", "0"), ("csv", "0.csv"), ("csv.gz", "0.gz")]
)
def test_folders_and_patterns_follow_the_local_rules(bucket, command, kind, name):
    edges = EDGES.with_columns(year=pl.col("year").replace_strict({2020: "1.1", 2021: "1.10", 2022: "a/b"}))
    for (year,), rows in edges.group_by("year"):
        bucket.put(f"data/year={year.replace('/', '%2F')}/{name}", as_bytes(rows.drop("year"), kind))
    bucket.put("data/_temporary/0.parquet", b"unfinished")
    bucket.put("data/_SUCCESS", b"")
    for url in (bucket / "data", bucket / "data/", bucket / f"data/*/{name}", bucket / "data/year=*"):
        assert_frame_equal(pb.scan_edges(url).collect(), edges)
        assert command("extract", url, "-o", "-", "--by", "year").stdout == pb.backbone(edges, by="year").write_csv()


@pytest.mark.parametrize("suffix", ["csv", "tsv", "jsonl"])
def test_the_command_writes_text_to_s3(bucket, command, suffix):
    EDGES.with_columns(note=pl.lit("=two\r\nlines")).write_parquet("in.parquet")
    for output in (bucket / f"out.{suffix}", f"out.{suffix}"):
        command("extract", "in.parquet", "-o", output, "--guard-formulas")
    assert bucket.get(f"out.{suffix}") == Path(f"out.{suffix}").read_bytes()


def test_the_example_in_the_docs(moto):
    client = boto3.client("s3", endpoint_url=moto)
    client.create_bucket(Bucket="logs")
    client.put_object(Bucket="logs", Key="edges/0.parquet", Body=as_bytes(EDGES))
    exec(blocks(ROOT / "docs/inputs.md", "py")[0], {})
    assert_frame_equal(pl.read_parquet("s3://logs/backbone.parquet"), KEPT)


def test_delta_on_s3(bucket):
    EDGES.head(7).write_delta("table")
    EDGES.write_delta("table", mode="overwrite")
    for file in filter(Path.is_file, Path("table").rglob("*")):
        bucket.put(file.as_posix(), file.read_bytes())
    pb.backbone_parquet(bucket / "table", "out.parquet")
    assert_frame_equal(pl.read_parquet("out.parquet"), KEPT)
    for url in (bucket / "table/*.parquet", bucket / ""):
        with pytest.raises(pb.BackboneError, match="table: is a Delta table"):
            pb.scan_edges(url)


def test_sparks_timestamps_stay_instants(bucket):
    moment = dt.datetime(2024, 5, 6, tzinfo=dt.timezone.utc)
    table = EDGES.with_columns(at=moment).to_arrow()
    schema = json.dumps({"fields": [{"name": "at", "type": "timestamp"}]})
    with pq.ParquetWriter(file := io.BytesIO(), table.schema, flavor="spark", store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": schema})
    bucket.put("in.parquet", file.getvalue())
    pb.backbone_parquet(bucket / "in.parquet", "out.parquet")
    assert_frame_equal(pl.read_parquet("out.parquet"), KEPT.with_columns(at=moment))


def test_what_cannot_be_done_is_refused_and_leaves_the_output(bucket):
    bucket.put("data/in.parquet", as_bytes(EDGES))
    bucket.put("cut.parquet", as_bytes(EDGES)[:-99])
    bucket.put("out.parquet", b"earlier")
    pq.write_table(EDGES.to_arrow().append_column("id", [pa.array([bytes(16)] * 3000, pa.uuid())]), "ids.parquet")
    for source, output, message in [
        (bucket / "absent.parquet", bucket / "out.parquet", r"absent\.parquet: cannot be read: it does not exist"),
        (bucket / "absent/*", bucket / "out.parquet", "holds no data files"),
        ("s3://no-such-bucket/in.csv", bucket / "out.parquet", r"in\.csv: cannot be read: it does not exist"),
        (bucket / "cut.parquet", bucket / "out.parquet", r"cut\.parquet: .*cut short"),
        (bucket / "data", "s3://no-such-bucket/out.parquet", "its bucket does not exist"),
        (bucket / "data", bucket / "data/out.parquet", "part of the input"),
        (bucket / "data/*.parquet", bucket / "data/out.parquet", "part of the input"),
        (bucket / "out.parquet", bucket / "out.parquet", "part of the input"),
        ("ids.parquet", bucket / "out.parquet", 'column "id" .* write a local file'),
    ]:
        with pytest.raises(pb.BackboneError, match=message):
            pb.backbone_parquet(source, output)
    assert bucket.get("out.parquet") == b"earlier"


@pytest.fixture
def serve():
    """Starts a server whose `answer` to a request is a status, a body, and how much of that to send."""
    servers = []

    def start(answer):
        class Handler(BaseHTTPRequestHandler):
            def respond(self):
                self.rfile.read(int(self.headers.get("Content-Length", 0)))
                status, body, sent = answer(self)
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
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


def failure(*arguments, **options):
    """All that a user would see of the error. An earlier local output must survive it."""
    Path("out.parquet").write_text("earlier")
    with pytest.raises(pb.BackboneError) as caught:
        pb.backbone_parquet(*arguments, temp_dir=".", **options)
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("out.parquet", "earlier")]
    seen = "".join(traceback.format_exception(caught.type, caught.value, None))
    assert "secret" not in seen
    return seen


@pytest.mark.parametrize(("status", "message"), [(403, "the request was refused"), (400, "check the address")])
def test_a_store_that_refuses_and_repeats_the_secret(serve, status, message):
    options = options_for("http://" + serve(lambda _: (status, f"bad key {SECRET}".encode(), None)))
    assert message in failure("s3://bucket/in.parquet", "out.parquet", storage_options=options)
    assert message in failure(EDGES, "s3://bucket/out.parquet", storage_options=options)


def test_a_store_that_stops_halfway(serve):
    data = as_bytes(EDGES)
    options = options_for("http://" + serve(lambda _: (200, data, len(data) // 2)))
    assert "s3://bucket/in.parquet: " in failure("s3://bucket/in.parquet", "out.parquet", storage_options=options)


@pytest.mark.parametrize("kind", ["parquet", "ipc_stream", "csv.gz"])
def test_a_web_server(serve, command, kind):
    def answer(request):
        is_known = request.path == "/a%20file?token=secret" and "Authorization" in request.headers
        return (200, as_bytes(EDGES, kind), None) if is_known else (404, b"", None)

    host = serve(answer)
    url = f"http://user:secret@{host}/a file?token=secret"
    assert_frame_equal(pb.scan_edges(url).collect(), EDGES)
    assert command("extract", url, "-o", "-").stdout == KEPT.write_csv()
    assert f"http://{host}/a file: " in failure(url, "out.parquet", by="day")
    assert f"http://{host}/other: cannot be read: it does not exist" in failure(
        f"http://{host}/other?token=secret", "out.parquet"
    )


def test_a_web_server_that_stops_halfway(serve):
    host = serve(lambda _: (200, as_bytes(EDGES, "csv"), 1000))
    assert "the server stopped" in failure(f"http://{host}/in.csv?token=secret", "out.parquet")
