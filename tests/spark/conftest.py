import os
import shutil

import cluster
import pytest

#: For jobs of a few rows, waiting for an executor or compiling a whole stage costs more than it saves.
QUICK = {"spark.locality.wait": "0", "spark.sql.codegen.wholeStage": "false"}


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    if not (shutil.which("java") or "JAVA_HOME" in os.environ):
        pytest.skip("Spark needs Java")
    with pytest.MonkeyPatch.context() as patch:
        # The tests' jobs are too short to repay Java's optimising compiler.
        patch.setenv("JAVA_TOOL_OPTIONS", "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC -XX:ReservedCodeCacheSize=256m")
        session = cluster.start(tmp_path_factory.mktemp("spark"), **cluster.connect_server(), **QUICK)
    yield session
    session.stop()


@pytest.fixture
def setting(spark):
    """Changes a setting of the session for one test."""
    before = {}

    def change(name, value):
        before.setdefault(name, spark.conf.get(name))
        spark.conf.set(name, value)

    yield change
    for name, value in before.items():
        spark.conf.set(name, value)


@pytest.fixture
def small_tasks(monkeypatch):
    """Groups of over 2,000 rows count as too large for one task."""
    monkeypatch.setattr("polars_backbone.spark._hubs.LARGE_GROUP", 2000)
    monkeypatch.setattr("polars_backbone.spark._cuts.large.SORTED_IDS", 900)
