import os
import signal
from pathlib import Path

import pytest
from click.testing import CliRunner

from polars_backbone._cli import main


@pytest.fixture(scope="session")
def networks():
    if "BACKBONE_NETWORKS" not in os.environ:
        pytest.skip("BACKBONE_NETWORKS does not name a folder of real networks")
    return Path(os.environ["BACKBONE_NETWORKS"])


@pytest.fixture
def command():
    """Runs the command in this process, which is quick. Any traceback fails the test."""
    handler = signal.getsignal(signal.SIGTERM)

    def invoke(*arguments, status=0, **options):
        result = CliRunner().invoke(main, [str(argument) for argument in arguments], catch_exceptions=False, **options)
        assert result.exit_code == status, result.output
        return result

    yield invoke
    signal.signal(signal.SIGTERM, handler)


@pytest.fixture
def in_tmp_path(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
