"""Whatever goes wrong, the input and any earlier output stay as they were."""

import json
import os
import random
import signal
import subprocess
import sys
import threading
import time
import warnings

import polars as pl
import pyarrow.parquet as pq
import pytest
from samples import COMMAND, random_edges, run

import polars_backbone as pb
from polars_backbone._io.stores import Stores
from polars_backbone._job.opening import Input
from polars_backbone._plan.plan import Plan
from polars_backbone._write.destination import Destination

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals, limits and links")

EARLIER = b"an earlier output"


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    """Enough rows that a job is still running when the test acts."""
    folder = tmp_path_factory.mktemp("large")
    random_edges(1, 1_000_000, 100_000).write_parquet(folder / "0.parquet")
    for copy in range(1, 12):
        (folder / f"{copy}.parquet").write_bytes((folder / "0.parquet").read_bytes())
    return folder


@pytest.fixture
def folder(tmp_path):
    random_edges(1, 400_000, 5000).write_parquet(tmp_path / "in.parquet")
    (tmp_path / "out.parquet").write_bytes(EARLIER)
    return tmp_path


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[: len(data) // 2], "cut short"),
        (lambda data: data[:4] + bytes(1000) + data[1004:], "damaged"),
        (lambda data: b"", "neither a Parquet nor an Arrow"),
    ],
)
def test_a_damaged_input(folder, damage, message):
    (folder / "in.parquet").write_bytes(damage((folder / "in.parquet").read_bytes()))
    before = contents(folder)
    done = run("extract", "in.parquet", "-o", "out.parquet", cwd=folder)
    assert done.returncode == 1
    assert "in.parquet" in done.stderr
    assert message in done.stderr
    assert contents(folder) == before


@pytest.mark.parametrize("column", ["weight", "tags"])
def test_a_page_that_fails_its_checksum(folder, column):
    edges = random_edges(1, 500, 9).with_columns(tags=pl.concat_list("source", "weight"))
    pq.write_table(
        edges.to_arrow(), folder / "in.parquet", compression="none", use_dictionary=False, write_page_checksum=True
    )
    assert pb.backbone_parquet(folder / "in.parquet", folder / "sound.parquet").backbone_edges > 0
    chunk = pq.read_metadata(folder / "in.parquet").row_group(0).column(edges.get_column_index(column))
    data = bytearray((folder / "in.parquet").read_bytes())
    data[chunk.data_page_offset + chunk.total_compressed_size - 5] ^= 1
    (folder / "in.parquet").write_bytes(data)
    with pytest.raises(pb.BackboneError, match=r"in\.parquet: .*checksum"):
        pb.backbone_parquet(folder / "in.parquet", folder / "out.parquet")
    assert (folder / "out.parquet").read_bytes() == EARLIER


@pytest.mark.parametrize("write", [pl.DataFrame.write_parquet, pl.DataFrame.write_ipc])
def test_random_damage_gives_a_result_or_a_clean_error(tmp_path, write, capfd):
    write(random_edges(1, 200, 9).cast({"source": pl.String}), tmp_path / "in", compression="uncompressed")
    sound, dice, problems = (tmp_path / "in").read_bytes(), random.Random(1), []
    for _ in range(300):
        damaged = bytearray(sound)
        damaged[dice.choice([dice.randrange(len(sound)), -dice.randrange(1, 600)])] = dice.randrange(256)
        (tmp_path / "in").write_bytes(damaged)
        try:
            pb.backbone_parquet(tmp_path / "in", tmp_path / "out.parquet")
        except pb.BackboneError as error:
            problems.append(str(error))
    assert [problem for problem in problems if "bug" in problem] == []
    assert len(problems) > 50
    assert capfd.readouterr().err == ""


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.parquet", "-o", "out.parquet"], "absent.parquet: cannot be opened"),
        (["*.arrow", "-o", "out.parquet"], "holds no data files"),
        (["in.parquet", "-o", "absent/out.parquet"], "absent/out.parquet: cannot be written"),
        (["in.parquet", "-o", "out.parquet", "--weight", "load"], "load"),
    ],
)
def test_something_absent(folder, arguments, message):
    before = contents(folder)
    done = run("extract", *arguments, cwd=folder)
    assert (done.returncode, message in done.stderr) == (1, True), done.stderr
    assert contents(folder) == before


def on_a_full_disk(folder, *arguments):
    import resource

    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    return run(*arguments, "--temp-dir", ".", cwd=folder, preexec_fn=limit_file_size)


@pytest.mark.parametrize(
    ("output", "limit", "message"),
    [
        ("out.parquet", "1GB", "out.parquet: cannot be written"),
        ("out.parquet", "9MiB", "cannot hold temporary files"),
        ("out.csv", "1GB", "cannot be written"),
    ],
)
def test_a_full_disk(folder, output, limit, message):
    before = contents(folder)
    done = on_a_full_disk(folder, "extract", "in.parquet", "-o", output, "--memory-limit", limit)
    assert (done.returncode, message in done.stderr) == (1, True), done.stderr
    assert contents(folder) == before


def test_summarize_spills_only_under_a_small_limit(folder):
    assert on_a_full_disk(folder, "summarize", "in.parquet").returncode == 0
    assert (
        "cannot hold temporary files"
        in on_a_full_disk(folder, "summarize", "in.parquet", "--memory-limit", "9MiB").stderr
    )


@pytest.mark.parametrize("link", [os.symlink, os.link, None])
def test_an_output_that_is_an_input(folder, link):
    (folder / "out.parquet").unlink()
    output = folder / ("link.parquet" if link else "in.parquet")
    if link:
        link(folder / "in.parquet", output)
    before = contents(folder)
    for source in (folder / "in.parquet", folder):
        with pytest.raises(pb.BackboneError, match="same file as the input"):
            pb.backbone_parquet(source, output)
    assert contents(folder) == before


@pytest.mark.parametrize(
    ("source", "within", "outside"),
    [
        ("data", "data/new.parquet", "data/_new.parquet"),
        ("link", "data/year=1/new.arrow", "new.parquet"),
        (".", "new.parquet", "_done/new.parquet"),
        ("data/*/*.parquet", "link/year=1/new.parquet", "data/new.parquet"),
        ("data/**/*.parquet", "data/new.parquet", "data/new.arrow"),
        ("data/year=*", "data/year=1/new.arrow", "data/new.parquet"),
    ],
)
def test_an_output_within_an_input_is_left_out_of_it(command, in_tmp_path, source, within, outside):
    os.makedirs("data/year=1")
    os.mkdir("_done")
    os.symlink("data", "_link" if source == "." else "link")
    random_edges(1, 100, 9).write_parquet("data/year=1/0.parquet")
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        report = pb.backbone_parquet(source, outside)
        assert report == pb.backbone_parquet(source, outside)
    os.remove(outside)
    for _ in range(2):
        with pytest.warns(pb.BackboneWarning, match="lies within the input"):
            assert pb.backbone_parquet(source, within) == report
    done = command("extract", source, "-o", within, "--quiet", "--json")
    assert (json.loads(done.stdout), "lies within the input" in done.stderr) == (vars(report), True)


def test_a_text_output_within_a_pattern(command, in_tmp_path):
    random_edges(1, 100, 9).write_csv("0.csv")
    for _ in range(2):
        assert "Read 100 rows" in command("extract", "*.csv", "-o", "new.csv").stderr
    # So the shell would expand it.
    assert "same file as the input" in command("extract", "0.csv", "new.csv", "-o", "new.csv", status=1).stderr


def test_an_output_that_is_no_file(folder):
    os.mkfifo(folder / "pipe")
    for output in (folder / "pipe", folder):
        with pytest.raises(pb.BackboneError, match="not a regular file"):
            pb.backbone_parquet(folder / "in.parquet", output)


def test_an_output_keeps_its_link_and_its_permissions(folder):
    (folder / "link.parquet").symlink_to("out.parquet")
    (folder / "out.parquet").chmod(0o640)
    report = pb.backbone_parquet(folder / "in.parquet", folder / "link.parquet")
    assert len(pl.read_parquet(folder / "out.parquet")) == report.backbone_edges
    assert (folder / "out.parquet").stat().st_mode & 0o777 == 0o640
    pb.backbone_parquet(folder / "in.parquet", folder / "new.parquet")
    assert (folder / "new.parquet").stat().st_mode == (folder / "in.parquet").stat().st_mode


def run_watched(inputs, output, on_progress, limit=40_000_000, flag=None):
    destination, paths = Destination(str(output), stores := Stores()), list(map(str, inputs))
    with (
        Input(paths, [destination], stores, limit, None, on_progress) as opened,
        opened.job(Plan(format="parquet", flag=flag)) as run,
    ):
        run.job.write(destination)


@pytest.mark.parametrize("limit", [40_000_000, 10**10])
def test_an_input_that_changes_between_passes(large, folder, limit):
    def rewrite(phase, done, total):
        if phase:
            (folder / "in.parquet").write_bytes((folder / "in.parquet").read_bytes())

    with pytest.raises(pb.BackboneError, match=r"in\.parquet: changed while it was being read"):
        run_watched([folder / "in.parquet", large], folder / "out.parquet", rewrite, limit)
    assert sorted(contents(folder)) == ["in.parquet", "out.parquet"]
    assert (folder / "out.parquet").read_bytes() == EARLIER


@pytest.mark.parametrize("stop_in", ["spilling", "grouping", "writing"])
def test_ctrl_c_in_python_ends_the_job_in_that_phase(large, folder, stop_in, request):
    # A process that a shell starts in the background ignores Ctrl-C.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    before, phases = contents(folder), []

    def interrupt(phase, done, total):
        phases.append(phase)
        if phase == stop_in:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        run_watched([large], folder / "out.parquet", interrupt, flag="kept")
    assert phases[-1] == stop_in
    assert contents(folder) == before


def signalled_while_writing(arguments, folder, how, inherited=signal.SIG_DFL, written=".*.partial"):
    """The exit status of a process that gets a signal once it has begun to write its output."""
    with subprocess.Popen(
        arguments,
        cwd=folder,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: how == signal.SIGKILL or signal.signal(how, inherited),
    ) as job:
        while job.poll() is None and not any(
            os.path.exists(path) and os.path.getsize(path) for path in folder.glob(written)
        ):
            time.sleep(0.005)
        job.send_signal(how)
        assert "Traceback" not in job.communicate()[1]
    return job.returncode


WRITE = ["-o", "out.parquet", "--flag", "kept", "--memory-limit", "40MB", "--temp-dir", "."]


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGKILL])
def test_a_signal_while_the_command_writes(large, folder, how):
    before = contents(folder)
    status = signalled_while_writing([*COMMAND, "extract", large, *WRITE], folder, how)
    assert status == (-how if how == signal.SIGKILL else 130)
    # Only a kill can leave temporary files behind.
    assert contents(folder).items() >= before.items() if how == signal.SIGKILL else contents(folder) == before


def test_the_command_goes_on_under_nohup(large, folder):
    assert signalled_while_writing([*COMMAND, "extract", large, *WRITE], folder, signal.SIGHUP, signal.SIG_IGN) == 0
    assert pq.read_metadata(folder / "out.parquet").num_rows == 12_000_000


@pytest.mark.parametrize(
    ("code", "how", "status"),
    [
        ("job()", signal.SIGTERM, -signal.SIGTERM),
        ("job(merge='sum')", signal.SIGHUP, -signal.SIGHUP),
        ("threading.Thread(target=job).start()", signal.SIGTERM, -signal.SIGTERM),
        ("signal.signal(15, lambda *_: sys.exit(7)); job()", signal.SIGTERM, 7),
        (
            "signal.signal(15, lambda *_: sys.exit(7)); threading.Thread(target=job, daemon=True).start(); wait()",
            signal.SIGTERM,
            7,
        ),
    ],
)
def test_a_signal_ends_python_as_usual_and_leaves_nothing(large, folder, code, how, status):
    before = contents(folder)
    script = f"""
import functools, signal, sys, threading, polars_backbone as pb
from signal import pause as wait
job = functools.partial(pb.backbone_parquet, {str(large)!r}, "out.parquet", flag="kept", temp_dir=".")
{code}
"""
    assert signalled_while_writing([sys.executable, "-c", script], folder, how, written="*polars-backbone-*") == status
    assert contents(folder) == before


def test_other_python_threads_run_meanwhile(large, tmp_path):
    job = threading.Thread(target=pb.backbone_parquet, args=(large, tmp_path / "out.parquet"))
    job.start()
    saw_it_writing = False
    while job.is_alive():
        saw_it_writing |= any(tmp_path.glob(".*.partial"))
        time.sleep(0.001)
    assert saw_it_writing
