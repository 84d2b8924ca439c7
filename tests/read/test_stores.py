"""S3 and HTTP, against servers that these tests start on 127.0.0.1."""

import datetime as dt
import gzip
import io
import json
import signal
import subprocess
import sys
import threading
import traceback
import warnings
import zlib
from pathlib import Path

import boto3
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from pages import ROOT, blocks
from polars.testing import assert_frame_equal
from samples import COMMAND, random_edges

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path", "only_the_mock")

EDGES = random_edges(1, 3000, 60).with_columns(year=2020 + pl.int_range(3000) // 1000)
KEPT = pb.backbone(EDGES)
SECRET = "a-secret-of-the-test"


def options_for(endpoint):
    keys = {"aws_access_key_id": "test", "aws_secret_access_key": SECRET, "aws_region": "us-east-1"}
    return {**keys, "aws_endpoint_url": endpoint, "aws_allow_http": "true"}


def as_bytes(rows, kind="parquet"):
    if kind == "csv.gz":
        return gzip.compress(rows.write_csv().encode())
    file = io.BytesIO()
    getattr(rows, f"write_{kind}")(file)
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


def test_the_recipe_in_the_docs(moto, command, tmp_path):
    client, page = boto3.client("s3", endpoint_url=moto), ROOT / "docs/s3.md"
    client.create_bucket(Bucket="logs")
    client.put_object(Bucket="logs", Key="edges/0.parquet", Body=as_bytes(EDGES))
    exec(blocks(page, "py")[0], {})
    assert_frame_equal(pl.read_parquet("s3://logs/backbone.parquet"), KEPT)
    client.delete_object(Bucket="logs", Key="backbone.parquet")
    line = blocks(page, "shell")[0].partition("polars-backbone")[2].partition(">")[0].replace("\\\n", "")
    assert f'"backbone_edges": {len(KEPT)},' in command(*line.split(), "--temp-dir", tmp_path).stdout
    assert_frame_equal(pl.read_parquet("s3://logs/backbone.parquet"), KEPT)


def test_delta_on_s3(bucket):
    EDGES.head(7).write_delta("table")
    EDGES.write_delta("table", mode="overwrite")
    for file in filter(Path.is_file, Path("table").rglob("*")):
        bucket.put(file.as_posix(), file.read_bytes())
    pb.backbone_parquet(bucket / "table", "out.parquet")
    assert_frame_equal(pl.read_parquet("out.parquet"), KEPT)
    for url in (bucket / "table/**/*.parquet", bucket / ""):
        with pytest.raises(pb.BackboneError, match="table: is a Delta table"):
            pb.scan_edges(url)


def test_sparks_timestamps_stay_instants(bucket):
    moment = dt.datetime(2024, 5, 6, tzinfo=dt.timezone.utc)
    table = EDGES.with_columns(at=moment).to_arrow()
    schema = json.dumps({"fields": [{"name": "at", "type": "timestamp"}]})
    file = io.BytesIO()
    with pq.ParquetWriter(file, table.schema, flavor="spark", store_schema=False) as writer:
        writer.write_table(table)
        writer.add_key_value_metadata({"org.apache.spark.sql.parquet.row.metadata": schema})
    bucket.put("in.parquet", file.getvalue())
    pb.backbone_parquet(bucket / "in.parquet", "out.parquet")
    assert_frame_equal(pb.scan_edges(bucket / "in.parquet").collect(), EDGES.with_columns(at=moment))
    assert pq.read_metadata("out.parquet").schema.column(4).physical_type == "INT96"
    assert pq.read_table("out.parquet")["at"].to_pylist() == [moment.replace(tzinfo=None)] * len(KEPT)


def test_what_cannot_be_done_is_refused_and_leaves_the_output(bucket):
    bucket.put("data/in.parquet", as_bytes(EDGES))
    bucket.put("cut.parquet", as_bytes(EDGES)[:-99])
    bucket.put("out.parquet", b"earlier")
    for source, output, message in [
        (bucket / "absent.parquet", bucket / "out.parquet", r"absent\.parquet: cannot be read: it does not exist"),
        (bucket / "absent/*", bucket / "out.parquet", "holds no data files"),
        ("s3://no-such-bucket/in.csv", bucket / "out.parquet", r"in\.csv: cannot be read: it does not exist"),
        (bucket / "cut.parquet", bucket / "out.parquet", r"cut\.parquet: .*cut short"),
        (bucket / "data", "s3://no-such-bucket/out.parquet", "its bucket does not exist"),
        (bucket / "out.parquet", bucket / "out.parquet", "part of the input"),
        (bucket / "out.parquet", (bucket / "out.parquet").replace("s3:", "s3a:"), "part of the input"),
        ((bucket / "/out.parquet").replace("s3:", "s3a:"), bucket / "out.parquet", "part of the input"),
    ]:
        with pytest.raises(pb.BackboneError, match=message):
            pb.backbone_parquet(source, output)
    assert bucket.get("out.parquet") == b"earlier"


KEYS = ["a1.parquet", "a2.parquet", "run1/x.parquet", "run[1]/y.parquet", "run[1]/z[2].parquet", "p/2020/x.parquet"]
KEYS += ["p/2020.parquet", "p/2021/deep/x.parquet", "p/1999/x.parquet", "p/.hidden/x.parquet", "q/x #%2F.parquet"]
PATTERNS = ["a[!1].parquet", "a?.parquet", "run[1]", "run[1]/", "run[1]/*", "run[1]/z[2].parquet", "run[0-9]", "p/20*"]
PATTERNS += ["q/*", "q", "p", "p/*/", "p/**/x.parquet", "p/**", "**/20*", "**/deep", "*/*/x.parquet", "*"]


def test_a_store_and_a_disk_find_the_same_files(bucket):
    files = {key: as_bytes(EDGES.head(1).with_columns(file=pl.lit(key))) for key in KEYS} | {"q/_SUCCESS": b"{}"}
    for key, data in files.items():
        bucket.put(key, data)
        Path("disk", key).parent.mkdir(parents=True, exist_ok=True)
        Path("disk", key).write_bytes(data)
    bucket.put("p/2020/", b"")
    found = {}
    for pattern in PATTERNS:
        found[pattern] = pb.scan_edges(f"disk/{pattern}").collect()["file"].to_list()
        assert pb.scan_edges(bucket / pattern).collect()["file"].to_list() == found[pattern], pattern
        pb.backbone_parquet(bucket / pattern, "out.parquet", flag="kept")
        assert pl.read_parquet("out.parquet")["file"].to_list() == found[pattern], pattern
    assert (found["a[!1].parquet"], found["run[1]"], found["q/*"]) == (["a2.parquet"], KEYS[3:5], KEYS[-1:])
    assert found["p/20*"] == ["p/2020/x.parquet", "p/2020.parquet", "p/2021/deep/x.parquet"]


@pytest.mark.parametrize("name", ["out.parquet", "out.arrow"])
def test_a_store_gets_the_bytes_that_a_disk_gets(bucket, name):
    table = EDGES.to_arrow().append_column("id", [pa.array([bytes(16)] * 3000, pa.uuid())])
    table = table.append_column("day", [pa.array([-719164] * 3000, pa.date32())])
    pq.write_table(table.replace_schema_metadata({"org.apache.spark.legacyDateTime": ""}), "in.parquet")
    bucket.put("in.parquet", Path("in.parquet").read_bytes())
    pb.backbone_parquet(bucket / "in.parquet", bucket / name)
    pb.backbone_parquet("in.parquet", name)
    assert bucket.get(name) == Path(name).read_bytes()


def test_an_upload_of_several_parts(bucket):
    edges = random_edges(1, 500_000, 9000)
    for output in (bucket / "out.arrow", "out.arrow"):
        pb.backbone_parquet(edges, output, flag="kept")
    assert bucket.get("out.arrow") == Path("out.arrow").read_bytes()
    assert "-2" in bucket.client.head_object(Bucket=bucket.name, Key="out.arrow")["ETag"]


def test_graph_files_and_pictures_go_to_a_store(bucket, command):
    EDGES.head(40).write_csv("in.csv")
    command("extract", "in.csv", "-o", bucket / "out.graphml", "--plot", bucket / "out.png")
    assert (b"<graphml" in bucket.get("out.graphml"), bucket.get("out.png")[1:4]) == (True, b"PNG")


@pytest.mark.parametrize("given", ["data", "data/*.parquet"])
def test_an_output_within_an_input_is_left_out_of_it(bucket, given):
    bucket.put("data/in.parquet", as_bytes(EDGES))
    for _ in range(2):
        with pytest.warns(pb.BackboneWarning, match="lies within the input"):
            report = pb.backbone_parquet(bucket / given, (bucket / "data/out.parquet").replace("s3:", "s3a:"))
        assert report.rows == len(EDGES)


@pytest.mark.filterwarnings("ignore:.*lies within the input")
def test_an_input_that_an_output_replaces_is_kept(bucket):
    bucket.put("data/0.parquet", as_bytes(EDGES))
    for rows, kept in [(5, "_1.parquet.kept"), (6, "_1.parquet.kept-2")]:
        bucket.put("data/1.parquet", as_bytes(EDGES.head(rows)))
        with pytest.warns(pb.BackboneWarning, match=f"was kept as .*{kept}\\."):
            pb.backbone_parquet(bucket / "data", bucket / "data/1.parquet")
        with warnings.catch_warnings():
            warnings.filterwarnings("error", ".*was kept as")
            assert pb.backbone_parquet(bucket / "data", bucket / "data/1.parquet", "global").rows == len(EDGES)
    assert bucket.get("data/_1.parquet.kept") == as_bytes(EDGES.head(5))
    assert bucket.get("data/_1.parquet.kept-2") == as_bytes(EDGES.head(6))


def test_a_scan_of_a_store_is_lazy(bucket):
    bucket.put("data/in.parquet", as_bytes(EDGES))
    rows = pb.scan_edges(bucket / "data")
    assert f"Parquet SCAN [{bucket / 'data/in.parquet'}]" in rows.explain()


@pytest.mark.parametrize("way", ["environment", "options", "profile", "AWS_PROFILE", "home", "provider"])
def test_credentials_are_found_where_polars_finds_them(serve, monkeypatch, way):
    data, keys = as_bytes(EDGES), []

    def answer(request):
        keys.append(request.headers["Authorization"].partition("Credential=")[2].partition("/")[0])
        return (200, data, None, ("ETag", "1")) if request.path == "/bucket/in.parquet" else (403, b"", None)

    options = {"aws_endpoint_url": f"http://{serve(answer)}", "max_retries": 0, "for_another_program": "x"}
    file = Path("~/.aws/credentials").expanduser()
    file.parent.mkdir()
    entry = "[{0}]\naws_access_key_id = {1}\naws_secret_access_key = x\n".format
    file.write_text(entry("default", "home") + entry("one", "profile") + entry("two", "AWS_PROFILE"))
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(file))
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "environment")
    if way in ("AWS_PROFILE", "home"):
        monkeypatch.delenv("AWS_ACCESS_KEY_ID")
        monkeypatch.delenv("AWS_SECRET_ACCESS_KEY")
    if way == "AWS_PROFILE":
        monkeypatch.setenv("AWS_PROFILE", "two")
    if way == "home":
        monkeypatch.setitem(sys.modules, "boto3", None)
    login = {"aws_access_key_id": way, "aws_secret_access_key": "x"}
    options |= {"options": login | {"aws_allow_http": "true"}, "profile": {"aws_profile": "one"}}.get(way, {})
    with (
        pl.Config(default_credential_provider=(lambda: (login, None)) if way == "provider" else "auto"),
        pytest.warns(pb.BackboneWarning, match="right to list"),
    ):
        assert pb.backbone_parquet("s3://bucket/in.parquet", "out.parquet", storage_options=options).rows == len(EDGES)
    assert set(keys) == {way}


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


CSV = as_bytes(EDGES, "csv")


@pytest.mark.parametrize(
    ("answer", "problem"),
    [
        ((206, CSV[:1000], None, ("Content-Range", f"bytes 0-999/{len(CSV)}")), "only a part"),
        ((206, CSV, None, ("Content-Range", f"bytes 0-{len(CSV) - 1}/{len(CSV)}")), None),
        ((200, gzip.compress(gzip.compress(CSV)), None, ("Content-Encoding", "gzip")), None),
        ((200, zlib.compress(CSV), None, ("Content-Encoding", "deflate")), None),
        ((200, gzip.compress(CSV)[:2000], None, ("Content-Encoding", "gzip")), "the server stopped"),
        ((200, CSV, None, ("Content-Encoding", "compress")), "packed the file as compress"),
        ((500, CSV, None), "500"),
    ],
    ids=["part", "whole range", "gzip of gzip", "deflate", "cut gzip", "unknown coding", "failure"],
)
def test_what_a_web_server_answers(serve, answer, problem):
    url = f"http://{serve(lambda _: answer)}/in.csv"
    if problem:
        assert problem in failure(url, "out.parquet")
    else:
        assert_frame_equal(pb.scan_edges(url).collect(), EDGES)


def test_a_login_follows_a_redirect_only_within_its_host(serve):
    def answer(request):
        places = {"/moved": "/in.csv", "/away": f"http://{other}/in.csv"}
        if request.path in places:
            return 302, b"", None, ("Location", places[request.path])
        return (200, CSV, None) if request.headers["Authorization"] == "Basic dXNlcjpzZWNyZXQ=" else (401, b"", None)

    host, other = serve(answer), serve(answer)
    assert_frame_equal(pb.scan_edges(f"http://user:secret@{host}/moved").collect(), EDGES)
    assert "refused" in failure(f"http://user:secret@{host}/away", "out.parquet")


def test_a_web_server_takes_an_output(serve):
    sent = []
    pb.backbone_parquet(EDGES, f"http://{serve(lambda request: sent.append(request.body) or (201, b'', None))}/out")
    assert_frame_equal(pl.read_parquet(*sent), KEPT)


def test_a_job_on_hugging_face(serve, monkeypatch):
    def answer(request):
        if request.path == "/api/datasets/owner/name/tree/v1/data?recursive=true":
            return 200, json.dumps([{"type": "file", "size": 9, "path": "data/a/in.csv"}]).encode(), None
        is_known = request.path == "/datasets/owner/name/resolve/v1/data/a/in.csv"
        return (200, CSV, None) if is_known and request.headers["Authorization"] == "Bearer t" else (404, b"", None)

    monkeypatch.setenv("HF_ENDPOINT", f"http://{serve(answer)}")
    for path in ("data", "data/*/*.csv", "data/a/in.csv"):
        pb.backbone_parquet(f"hf://datasets/owner/name@v1/{path}", "out.parquet", storage_options={"token": "t"})
        assert_frame_equal(pl.read_parquet("out.parquet"), KEPT)


@pytest.mark.parametrize("status", [301, 302, 307])
def test_a_redirected_upload_arrives_or_is_refused(serve, status):
    sent = []

    def answer(request):
        if request.path == "/out":
            return status, b"", None, ("Location", "/moved")
        sent.append(request.body)
        return 201, b"", None

    url = f"http://{serve(answer)}/out"
    if status == 307:
        pb.backbone_parquet(EDGES, url)
        assert_frame_equal(pl.read_parquet(*sent), KEPT)
    else:
        assert (str(status) in failure(EDGES, url), sent) == (True, [])


def test_an_empty_part_that_is_named(bucket):
    bucket.put("a.csv", CSV)
    bucket.put("b.csv", b"")
    assert_frame_equal(pb.scan_edges([bucket / "a.csv", bucket / "b.csv"]).collect(), EDGES)


@pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")
def test_ctrl_c_ends_a_download_that_stalls(serve):
    is_asked, has_ended = threading.Event(), threading.Event()

    def stall(_):
        is_asked.set()
        has_ended.wait(50)
        return 500, b"", None

    arguments = [*COMMAND, "extract", f"http://{serve(stall)}/in.csv", "-o", "out.csv", "--temp-dir", "."]
    with subprocess.Popen(arguments, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as job:
        try:
            is_asked.wait(30)
            job.send_signal(signal.SIGINT)
            assert job.wait(30) == 130
        finally:
            has_ended.set()
    assert not list(Path().iterdir())
