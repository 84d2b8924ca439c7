"""Ctrl-C ends graph work that would otherwise take many minutes."""

import enum
import signal
import subprocess
import sys
import time

import polars as pl
import pytest
from samples import COMMAND, random_edges

import polars_backbone as pb

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")

SCRIPT = """
import time, polars as pl, polars_backbone as pb
from contextlib import suppress
edges, crowds = pl.read_parquet("in.parquet"), pl.read_parquet("crowds.parquet")
try:
    print(flush=True)
    {}
except KeyboardInterrupt:
    # The work has ended, and has not just been left behind.
    while (before := time.process_time(), time.sleep(0.2))[0] < time.process_time() - 0.05:
        pass
    print(len(pb.high_salience_skeleton(edges.head(1))))
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("interrupts")
    random_edges(1, 500_000, 100_000).write_parquet(folder / "in.parquet")
    pl.select(node=pl.int_range(2_000_000) // 2, group=pl.int_range(2_000_000) % 21).write_parquet(
        folder / "crowds.parquet"
    )
    return folder


def interrupted(arguments, folder, how):
    """The status and the output of a process that gets a signal a while after its first line."""
    with subprocess.Popen(
        arguments,
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        try:
            process.stdout.readline()
            time.sleep(1)
            process.send_signal(how)
            output = process.communicate(timeout=60)[0]
        finally:
            process.kill()
    return process.returncode, output


@pytest.mark.parametrize(
    "call",
    [
        "pb.high_salience_skeleton(edges, max_roots=10**5)",
        # In a query of the user's own, Polars reports the failure first.
        "with suppress(pl.exceptions.ComputeError): pb.high_salience_skeleton(edges.lazy(), max_roots=10**5).collect()",
        "pb.compare(edges, max_roots=10**5)",
        "pb.project(crowds, 'top_k')",
        "with suppress(pl.exceptions.ComputeError): pb.project(crowds.lazy(), 'sdsm').collect()",
        "pb.epidemic_size(edges, [0.1] * 10**5)",
    ],
)
def test_in_python(folder, call):
    assert interrupted([sys.executable, "-c", SCRIPT.format(call)], folder, signal.SIGINT) == (0, "1\n")


@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize(
    "words", ["compare in.parquet --max-roots=100000", "project crowds.parquet -o - --method top-k"]
)
def test_in_the_command(folder, words, how):
    status, output = interrupted([*COMMAND, *words.split()], folder, how)
    assert (status, output.splitlines()[-1]) == (130, "Interrupted.")


HANDLED = """
import signal, polars as pl, polars_backbone as pb
edges = pl.read_parquet("in.parquet")
later = pb.high_salience_skeleton(edges.lazy(), max_roots=64)
signal.signal(signal.SIGINT, lambda *_: {handler})
print(flush=True)
{call}
"""


@pytest.mark.parametrize("call", ["pb.high_salience_skeleton(edges, max_roots=64)", "later.collect()"])
def test_a_handler_that_does_not_raise_lets_the_work_go_on(folder, call):
    # The signal must come while the work runs, however fast the machine is.
    call = f"heard = []\nwhile not heard: kept = {call}\nprint(kept.equals({call}))"
    script = HANDLED.format(handler="heard.append(1)", call=call)
    assert interrupted([sys.executable, "-c", script], folder, signal.SIGINT) == (0, "True\n")


def test_a_handler_that_raises_stops_the_work(folder):
    script = HANDLED.format(handler="exit(7)", call="pb.high_salience_skeleton(edges, max_roots=10**5)")
    assert interrupted([sys.executable, "-c", script], folder, signal.SIGINT) == (7, "")


def test_signals_as_windows_lists_them(command, tmp_path, monkeypatch):
    members = {"CTRL_C_EVENT": 0, **{name: int(number) for name, number in signal.Signals.__members__.items()}}
    monkeypatch.setattr(signal, "Signals", enum.IntEnum("Signals", members))
    (edges := random_edges(1, 300, 20)).write_parquet(tmp_path / "in.parquet")
    assert len(pb.disparity_filter(edges, n_edges=5)) == 5
    assert "mdl_local" in command("compare", tmp_path / "in.parquet").stdout
