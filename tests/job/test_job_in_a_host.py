"""A job leaves the signals, children and exit handlers of the program around it as they would be."""

import sys

import pytest
from samples import run_python

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and fork")

#: Starts a job on another thread, and holds it in its query until `finish`.
HELD_JOB = """
import multiprocessing, os, signal, threading, time, polars as pl, polars_backbone as pb
edges, started, may_go_on = pb.synthetic.dirichlet(50, 20), threading.Event(), threading.Event()
edges.write_parquet("in.parquet")

def rows():
    started.set()
    may_go_on.wait()
    return edges

query = pl.defer(rows, schema=edges.schema)
job = threading.Thread(target=lambda: pb.backbone_parquet(query, "out.parquet", temp_dir="."))
job.start()
started.wait()

def finish():
    may_go_on.set()
    job.join()
    assert pl.read_parquet("out.parquet").equals(pb.backbone(edges))
"""


def test_a_handler_that_is_installed_during_a_job_stays(tmp_path):
    code = """
signal.signal(signal.SIGTERM, lambda *_: print("handled"))
pb.backbone_parquet("in.parquet", "other.parquet")
signal.raise_signal(signal.SIGTERM)
finish()
signal.raise_signal(signal.SIGTERM)
"""
    assert run_python(HELD_JOB + code, cwd=tmp_path) == "handled\nhandled\n"


@pytest.mark.parametrize("first", ["pass", "pb.backbone_parquet('in.parquet', 'other.parquet')"])
def test_a_child_that_is_forked_during_a_job_can_be_terminated(tmp_path, first):
    code = f"""
def wait():
    {first}
    is_ready.set()
    time.sleep(60)

context = multiprocessing.get_context("fork")
is_ready, child = context.Event(), context.Process(target=wait, daemon=True)
child.start()
is_ready.wait(30)
child.terminate()
child.join(30)
print(is_ready.is_set(), child.exitcode)
child.kill()
finish()
"""
    assert run_python(HELD_JOB + code, cwd=tmp_path) == "True -15\n"
    assert not list(tmp_path.glob("*polars-backbone-*"))


def test_an_exit_handler_can_run_a_job(tmp_path):
    code = """
import atexit

@atexit.register
def last():
    print(pb.backbone_parquet("in.csv", "out.parquet", temp_dir=".").rows)
    print(len(pb.backbone(pb.scan_edges(["out.parquet"] * 2), memory_limit="20MB", flag="kept").collect()) > 0)

import polars_backbone as pb
pb.synthetic.dirichlet(50, 20).write_csv("in.csv")
"""
    assert run_python(code, cwd=tmp_path) == "1000\nTrue\n"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "out.parquet"]
