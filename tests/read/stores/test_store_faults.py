"""Stores and web servers that are busy, refuse, or break off."""

import gzip
import io
import random
import signal
import subprocess
import sys
import threading
import zlib
from collections import Counter
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import COMMAND, random_edges
from werkzeug import Response

import polars_backbone as pb
from polars_backbone._io import retries
from polars_backbone._io.paths import canonical
from polars_backbone._io.stores import Stores

pytestmark = pytest.mark.usefixtures("in_tmp_path", "only_the_mock")

EDGES = random_edges(1, 3000, 60)
CSV = EDGES.write_csv().encode()


def error(status, code):
    return Response(f"<Error><Code>{code}</Code></Error>", status)


def put_parquet(bucket, key):
    file = io.BytesIO()
    EDGES.write_parquet(file)
    bucket.put(key, file.getvalue())


def put_delta(bucket):
    EDGES.head(7).write_delta("table")
    EDGES.write_delta("table", mode="overwrite")
    for file in filter(Path.is_file, Path("table").rglob("*")):
        bucket.put(file.as_posix(), file.read_bytes())
    return [bucket / file.as_posix() for file in Path("table").rglob("*.parquet")]


@pytest.mark.parametrize(
    ("status", "code"), [(503, "SlowDown"), (400, "ExpiredToken"), (403, "RequestTimeTooSkewed"), (200, "Nonsense<")]
)
def test_a_listing_that_fails_lets_no_deleted_rows_in(front, bucket, status, code):
    files = put_delta(bucket)
    front.fault = lambda request: "_delta_log" in request.args.get("prefix", "") and error(status, code)
    for given in (files, files[0], bucket / "table"):
        with pytest.raises(pb.BackboneError, match="cannot be listed"):
            pb.scan_edges(given)


def test_a_listing_that_is_refused_is_a_warning(front, bucket, command):
    files = put_delta(bucket)
    front.fault = lambda request: "list-type" in request.args and error(403, "AccessDenied")
    errors = command("extract", *files, "-o", "-", "--quiet").stderr
    assert " ".join(errors.split()).count("may hold deleted rows") == 1
    with pytest.warns(pb.BackboneWarning, match="right to list .*/table.* was refused"):
        assert len(pb.scan_edges(files).collect()) == len(EDGES) + 7


def busy_at_first(times):
    """Says whether a request is one of the first `times` of its kind."""
    seen = Counter()

    def is_busy(*kind):
        seen[kind] += 1
        return seen[kind] <= times

    return is_busy


def test_a_busy_store_is_asked_again(front, bucket):
    put_parquet(bucket, "in.parquet")
    is_busy = busy_at_first(6)

    def fault(request):
        if is_busy(request.method, request.full_path, request.headers.get("Range")):
            request.get_data()
            return error(503, "SlowDown")

    front.fault = fault
    pb.backbone_parquet(bucket / "in.parquet", bucket / "out.parquet")
    assert_frame_equal(pl.read_parquet(bucket.get("out.parquet")), pb.backbone(EDGES))
    assert_frame_equal(pb.scan_edges(bucket / "in.parquet").collect(), EDGES)


def test_a_busy_store_is_asked_again_for_a_delta_table(front, bucket):
    put_delta(bucket)
    is_busy = busy_at_first(4)
    front.fault = lambda request: request.path.endswith(".parquet") and is_busy(request.path) and error(503, "SlowDown")
    subprocess.run([*COMMAND, "extract", bucket / "table", "-o", "out.parquet"], check=True)
    assert_frame_equal(pl.read_parquet("out.parquet"), pb.backbone(EDGES))


@pytest.mark.parametrize("status", [408, 429, 500, 503])
def test_a_busy_web_server_is_asked_again(serve, status):
    is_busy = busy_at_first(10)
    sent = []

    def answer(request):
        if is_busy(request.command):
            return status, b"", None
        sent.append(request.body)
        return 200, CSV, None

    host = serve(answer)
    pb.backbone_parquet(f"http://{host}/in.csv", f"http://{host}/out.parquet")
    assert_frame_equal(pl.read_parquet(sent[-1]), pb.backbone(EDGES))


@pytest.mark.parametrize(
    ("answer", "options", "requests"),
    [
        ((503, b"", None), {}, 11),
        ((503, b"", None), {"max_retries": 2}, 3),
        ((503, b"", None), {"retry_timeout_ms": 0}, 1),
        ((503, b"", None, ("Retry-After", "3600")), {}, 1),
        ((404, b"", None), {}, 1),
        ((200, CSV, 1000), {}, 11),
    ],
)
def test_retries_end(serve, answer, options, requests):
    asked = []
    host = serve(lambda request: asked.append(request) or answer)
    with pytest.raises(pb.BackboneError, match="cannot be read"):
        pb.scan_edges(f"http://{host}/in.csv", storage_options=options)
    assert len(asked) == requests


def test_waits_grow_within_their_limits(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(retries.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(retries.time, "sleep", lambda seconds: clock.__setitem__(0, clock[0] + seconds + 1e-9))
    backoff = retries.Backoff(retries.RetryPolicy(max_retries=50, timeout=180, first_wait=0.1, longest_wait=1))
    waits = []
    for _ in range(50):
        start = clock[0]
        backoff.wait_or_raise(retries.TemporaryError("busy"))
        waits.append(round(clock[0] - start, 4))
    assert waits[0] == min(waits) == 0.1
    assert 0.15 < max(waits) <= 1


def ranges_of(data, step, starts, etag='"1"'):
    """Answers with the range that is asked for, and breaks off after `step` bytes."""

    def answer(request):
        start = int(request.headers.get("Range", "bytes=0-").removeprefix("bytes=").partition("-")[0])
        starts.append(start)
        if start == 0:
            return 200, data, step, ("ETag", etag)
        span = f"bytes {start}-{len(data) - 1}/{len(data)}"
        return 206, data[start:], step, ("ETag", etag), ("Content-Range", span)

    return answer


def test_a_web_download_resumes_as_often_as_it_breaks(serve):
    starts = []
    assert Stores().read(f"http://{serve(ranges_of(CSV, 1000, starts))}/in.csv") == CSV
    assert starts == list(range(0, len(CSV), 1000))


def test_a_download_from_a_store_resumes_after_the_time_for_retries(serve):
    data = random.Random(1).randbytes(2_000_000)
    host = serve(ranges_of(data, 800_000, []))
    stores = Stores({"aws_endpoint_url": f"http://{host}", "retry_timeout_ms": 0})
    assert stores.read("s3://bucket/in") == data


@pytest.mark.parametrize("headers", [[], [("ETag", '"1"')], [("ETag", 'W/"1"')]])
def test_a_server_without_ranges_sends_the_file_again(serve, headers):
    lengths = iter([1000, 500, 3000, None])
    assert Stores().read(f"http://{serve(lambda _: (200, CSV, next(lengths), *headers))}/in.csv") == CSV


@pytest.mark.parametrize("later", [CSV[::-1], CSV[:10]], ids=["other bytes", "shorter"])
@pytest.mark.parametrize("has_ranges", [True, False])
def test_two_versions_of_a_file_are_never_joined(serve, later, has_ranges):
    is_first = busy_at_first(1)

    def answer(request):
        if is_first():
            return 200, CSV, 1000, ("ETag", '"1"')
        if has_ranges:
            return ranges_of(later, None, [], '"2"')(request)
        return 200, later, None

    with pytest.raises(pb.BackboneError, match="changed during the download"):
        Stores().read(f"http://{serve(answer)}/in.csv")


PACKED = {
    "x-gzip": gzip.compress(CSV),
    "X-GZip, identity": gzip.compress(CSV[:999]) + gzip.compress(CSV[999:]),
    "deflate": zlib.compress(CSV),
    "Deflate": zlib.compress(CSV)[2:-4],
    "deflate, gzip": gzip.compress(zlib.compress(CSV)),
}


@pytest.mark.parametrize("encoding", PACKED)
def test_a_packed_download_is_whole_or_refused(serve, encoding):
    packed = PACKED[encoding]
    host = serve(lambda request: (200, packed[: int(request.path[1:])], None, ("Content-Encoding", encoding)))
    assert Stores().read(f"http://{host}/{len(packed)}") == CSV
    for length in (5, len(packed) // 2, len(packed) - 2):
        with pytest.raises(pb.BackboneError, match="stopped before the end"):
            Stores({"max_retries": 1}).read(f"http://{host}/{length}")


def test_a_packed_download_of_many_chunks_is_tried_again(serve):
    data = CSV * 200
    packed = gzip.compress(data, 1)
    lengths = iter([len(packed) // 2, None])
    host = serve(lambda _: (200, packed, next(lengths), ("Content-Encoding", "gzip"), ("ETag", '"1"')))
    assert Stores().read(f"http://{host}/in.csv") == data


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
@pytest.mark.parametrize("method", ["GET", "PUT"])
def test_ctrl_c_ends_the_wait_for_a_busy_store(front, bucket, monkeypatch, method):
    is_asked = threading.Event()

    def fault(request):
        if request.method == method:
            is_asked.set()
            return error(503, "SlowDown")

    front.fault = fault
    # The first wait outlasts the test.
    monkeypatch.setenv("POLARS_CLOUD_RETRY_INIT_BACKOFF_MS", "100000")
    monkeypatch.setenv("POLARS_CLOUD_RETRY_MAX_BACKOFF_MS", "100000")
    Path("in.csv").write_bytes(CSV)
    source = bucket / "in.csv" if method == "GET" else "in.csv"
    arguments = [*COMMAND, "extract", source, "-o", bucket / "out.csv"]
    with subprocess.Popen(arguments, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as job:
        try:
            assert is_asked.wait(30)
            job.send_signal(signal.SIGINT)
            assert job.wait(30) == 130
        finally:
            job.kill()


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_ctrl_c_abandons_an_upload_of_several_parts(front, bucket, monkeypatch):
    # Time enough on any machine. The wait ends as soon as the parts are removed.
    monkeypatch.setattr("polars_backbone._io.stores._TIDYING_SECONDS", 30)
    Path("large").write_bytes(bytes(100 << 20))
    is_first = busy_at_first(1)

    def fault(request):
        if "partNumber" in request.args and is_first():
            signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    front.fault = fault
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            Stores().upload("large", bucket / "out")
    finally:
        signal.signal(signal.SIGINT, handler)
    assert "Contents" not in bucket.client.list_objects_v2(Bucket=bucket.name)
    assert "Uploads" not in bucket.client.list_multipart_uploads(Bucket=bucket.name)


def test_the_spellings_of_an_azure_address(monkeypatch):
    """Azure has no mock, so nothing here makes a request."""
    monkeypatch.setenv("AZURE_STORAGE_ACCOUNT_NAME", "acct")
    same = [
        "az://box/a b/x",
        "abfs://box//a b/x",
        "abfss://box@acct.dfs.core.windows.net/a b/x",
        "AZ://box@Acct.blob.core.windows.net/a b/x",
        "https://acct.blob.core.windows.net/box/a%20b/x?sig=1",
        "https://acct.dfs.core.windows.net/box/a b/x",
    ]
    others = [
        "abfss://box@other.dfs.core.windows.net/a b/x",
        "abfss://box@acct.dfs.fabric.microsoft.com/a b/x",
        "az://other/a b/x",
        "az://box/a b/X",
    ]
    assert len({canonical(url) for url in same}) == 1
    assert len({canonical(url) for url in same + others}) == 1 + len(others)
    assert Stores({"azure_storage_account_name": "other"}).canonical(same[0]) == canonical(others[0])
