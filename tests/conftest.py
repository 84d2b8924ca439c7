import os
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner

from polars_backbone._cli import main

#: The folders and files of tests that have each mark.
MARKED = {
    "spark": {"spark"},
    "install": {"compatibility", "project/test_docs.py"},
    "polars": {
        "compatibility",
        "table",
        "read",
        "cli/test_command_text.py",
        "job/test_job_files.py",
        "job/test_job_lazy.py",
        "graph/test_measures.py",
        "graph/test_networkx.py",
        "graph/test_projection.py",
        "graph/test_rivals.py",
        "plot/test_plots.py",
        "plot/test_network.py",
        "graph/test_rival_options.py",
    },
}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        file = item.path.relative_to(Path(__file__).parent)
        for mark, places in MARKED.items():
            if places & {file.parts[0], file.as_posix()}:
                item.add_marker(mark)
        # One worker takes all of Spark's, so that one cluster is started.
        if item.get_closest_marker("spark"):
            item.add_marker(pytest.mark.xdist_group("spark"))
    # The slowest start first, so that the other worker has the rest done by their end.
    items.sort(key=lambda item: item.get_closest_marker("spark") is None)


def public_data(variable, what):
    if variable not in os.environ:
        pytest.skip(f"{variable} does not name a folder of {what}")
    return Path(os.environ[variable])


@pytest.fixture(scope="session")
def networks():
    return public_data("BACKBONE_NETWORKS", "real networks")


@pytest.fixture(scope="session")
def memberships():
    return public_data("BACKBONE_MEMBERSHIPS", "real tables of memberships")


@pytest.fixture
def command():
    """Runs the command in this process, which is quick. Any traceback fails the test."""
    handlers = {how: signal.getsignal(how) for how in signal.Signals if how.name in ("SIGTERM", "SIGHUP")}

    def invoke(*arguments, status=0, **options):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False, **options)
        assert status in (None, result.exit_code), result.output
        return result

    yield invoke
    for how, handler in handlers.items():
        signal.signal(how, handler)


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def pytest_make_parametrize_id(val, argname):
    # Compressed bytes hold the time, and every worker must collect the same names.
    return argname if isinstance(val, bytes) else None
