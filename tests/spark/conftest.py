import os
import shutil

import cluster
import pytest


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    if not (shutil.which("java") or "JAVA_HOME" in os.environ):
        pytest.skip("Spark needs Java")
    session = cluster.start(tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()
