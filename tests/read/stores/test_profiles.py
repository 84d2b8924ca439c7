"""Requests are signed by the profile that was chosen, or are not sent."""

import os
import pickle
import subprocess
import sys
from pathlib import Path

import polars as pl
import pytest
from samples import random_edges
from werkzeug import Response

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path", "only_the_mock")

EDGES = random_edges(1, 60, 9)
CREDENTIALS = """
[first]
aws_access_key_id = first
aws_secret_access_key = first-secret
aws_session_token = first-token
[default]
aws_access_key_id = default
aws_secret_access_key = default-secret
[work]  # a comment
aws_access_key_id = work
aws_secret_access_key = work-secret
[half]
aws_access_key_id = half
"""
CONFIG = """
[profile first]
region = ap-south-1
[default]
region = us-west-2
[profile work]
region = eu-west-1
s3 =
  region = nested
[profile "in-config"]
region = eu-north-1
aws_access_key_id = in-config
aws_secret_access_key = in-config-secret
aws_session_token = in-config-token
[profile role]
role_arn = arn:aws:iam::123456789012:role/reader
source_profile = first
[profile program]
credential_process = absent
[profile keyless]
region = eu-west-1
"""


@pytest.fixture(autouse=True)
def profiles(in_tmp_path, front, bucket, monkeypatch):
    """The dummy keys move from the environment into files."""
    EDGES.write_parquet("in.parquet")
    bucket.put("in.parquet", Path("in.parquet").read_bytes())
    folder = Path("~/.aws").expanduser()
    folder.mkdir()
    (folder / "credentials").write_text(CREDENTIALS)
    (folder / "config").write_text(CONFIG)
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", str(folder / "credentials"))
    monkeypatch.setenv("AWS_CONFIG_FILE", str(folder / "config"))
    for name in ("ACCESS_KEY_ID", "SECRET_ACCESS_KEY", "REGION", "DEFAULT_REGION"):
        monkeypatch.delenv(f"AWS_{name}")


@pytest.fixture
def no_boto3(monkeypatch):
    monkeypatch.setitem(sys.modules, "boto3", None)


@pytest.mark.parametrize("has_boto3", [True, False])
@pytest.mark.parametrize(
    ("variable", "options", "signer"),
    [
        (None, {}, ("default", "us-west-2", None)),
        ("work", {}, ("work", "eu-west-1", None)),
        ("in-config", {}, ("in-config", "eu-north-1", "in-config-token")),
        ("first", {"aws_profile": "work"}, ("work", "eu-west-1", None)),
        ("work", {"aws_unsigned_payload": "true", "aws_region": "sa-east-1"}, ("work", "sa-east-1", None)),
    ],
)
def test_the_profile_gives_the_keys_and_the_region(front, bucket, monkeypatch, has_boto3, variable, options, signer):
    if not has_boto3:
        monkeypatch.setitem(sys.modules, "boto3", None)
    if variable:
        monkeypatch.setenv("AWS_PROFILE", variable)
    pb.backbone_parquet(bucket / "in.parquet", bucket / "out.parquet", storage_options=options)
    assert len(pb.scan_edges(bucket / "in.parquet", storage_options=options).collect()) == len(EDGES)
    assert front.signers == {signer}


@pytest.mark.usefixtures("no_boto3")
def test_the_files_are_where_the_environment_says(front, bucket, monkeypatch):
    Path("elsewhere").write_text("[work]\naws_access_key_id = elsewhere\naws_secret_access_key = x\n")
    monkeypatch.setenv("AWS_SHARED_CREDENTIALS_FILE", "elsewhere")
    monkeypatch.setenv("AWS_PROFILE", "work")
    pb.scan_edges(bucket / "in.parquet").collect()
    assert front.signers == {("elsewhere", "eu-west-1", None)}


@pytest.mark.usefixtures("no_boto3")
@pytest.mark.parametrize(
    ("profile", "problem"),
    [
        ("absent", "check its name"),
        ("keyless", "has no keys"),
        ("half", "has only one of"),
        ("role", "role_arn, which needs boto3"),
        ("program", "credential_process, which needs boto3"),
    ],
)
def test_a_profile_that_cannot_be_used_is_refused(front, bucket, monkeypatch, profile, problem):
    monkeypatch.setenv("AWS_PROFILE", profile)
    for source, output in [(bucket / "in.parquet", "out.parquet"), ("in.parquet", bucket / "out.parquet")]:
        with pytest.raises(pb.BackboneError, match=f"profile '{profile}' .*{problem}"):
            pb.backbone_parquet(source, output)
    assert not front.signers


@pytest.mark.usefixtures("no_boto3")
def test_a_scan_keeps_its_profile_when_it_is_pickled(front, bucket, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "work")
    rows = pickle.loads(pickle.dumps(pb.scan_edges(bucket / "in.parquet")))
    assert len(rows.collect()) == len(EDGES)
    assert front.signers == {("work", "eu-west-1", None)}


def test_the_secret_of_a_profile_is_not_shown(front, bucket, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "work")
    front.fault = lambda _: Response("bad key work-secret", 400)
    with pytest.raises(pb.BackboneError, match="bad key") as caught:
        pb.scan_edges(bucket / "in.parquet")
    assert "secret" not in str(caught.value)


@pytest.fixture
def delta_table(bucket):
    EDGES.write_delta("table")
    for file in filter(Path.is_file, Path("table").rglob("*")):
        bucket.put(file.as_posix(), file.read_bytes())


@pytest.mark.usefixtures("delta_table", "no_boto3")
def test_a_delta_table_is_not_read_with_the_token_of_another_profile(front, bucket, monkeypatch):
    monkeypatch.setenv("AWS_PROFILE", "work")
    with pytest.raises(pb.BackboneError, match="session token of another login"):
        pb.scan_edges(bucket / "table")
    assert front.signers == {("work", "eu-west-1", None)}


@pytest.mark.usefixtures("delta_table")
@pytest.mark.parametrize(("has_boto3", "by_option"), [(True, True), (True, False), (False, False)])
def test_a_delta_table_is_read_by_the_profile(front, bucket, has_boto3, by_option):
    Path("~/.aws/credentials").expanduser().write_text(CREDENTIALS.replace("aws_session_token = first-token", ""))
    if by_option:
        login = {"AWS_ACCESS_KEY_ID": "environment", "AWS_SECRET_ACCESS_KEY": "x"}
        options = {"aws_profile": "work", "max_retries": 3}
    else:
        login = {"AWS_PROFILE": "work"}
        options = None
    # deltalake holds Python's lock while it reads, so a mock in the same process could not answer.
    script = "import sys, polars_backbone as pb\n"
    if not has_boto3:
        script += "sys.modules['boto3'] = None\n"
    script += f"pb.backbone_parquet({bucket / 'table'!r}, 'out.parquet', storage_options={options})"
    subprocess.run([sys.executable, "-c", script], env=os.environ | login, check=True)
    assert pl.read_parquet("out.parquet").equals(pb.backbone(EDGES))
    assert front.signers == {("work", "eu-west-1", None)}
