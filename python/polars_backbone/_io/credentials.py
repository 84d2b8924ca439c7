"""Finds the credentials and the AWS settings that Polars would use, so that obstore can use the same."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from datetime import datetime, timezone
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import polars as pl

#: A Polars credential provider. It returns the credentials, and the Unix time at which they expire.
CredentialProvider = Callable[[], tuple[dict[str, str], int | None]]

#: What a setting's name may have or lack: the `aws_` and the `_url` of `aws_endpoint_url`.
_OPTIONAL_AFFIX = re.compile(r"^(aws|azure(_storage)?|google)_|(?<=endpoint)_url$")
#: obstore's name for each credential that Polars names differently.
_OBSTORE_NAMES = {"session_token": "token", "bearer_token": "token", "account_key": "access_key"}
_TIMEOUT_SECONDS = 60


def short_name(name: str) -> str:
    """One name for all spellings of a setting: `AWS_ENDPOINT_URL` and `endpoint_url` are both `endpoint`."""
    return _OPTIONAL_AFFIX.sub("", name.lower())


def find_provider(scheme: str, settings: dict[str, str]) -> CredentialProvider | None:
    """Polars' provider, if it finds credentials. Without one, obstore looks in the environment and asks the cloud."""
    # `pl.Config` has no public way to read back the provider that the user set.
    builder = sys.modules.get("polars.io.cloud.credential_provider._builder")
    configured: CredentialProvider | str | None = getattr(builder, "DEFAULT_CREDENTIAL_PROVIDER", "auto")
    if not isinstance(configured, str):
        return configured

    tenant = settings.get("tenant_id", settings.get("authority_id"))
    constructors: dict[str, Callable[[], CredentialProvider]] = {
        "s3": lambda: pl.CredentialProviderAWS(
            profile_name=settings.get("profile"), region_name=settings.get("region")
        ),
        "az": lambda: pl.CredentialProviderAzure(tenant_id=tenant),
        "gs": pl.CredentialProviderGCP,
    }
    try:
        provider = constructors[scheme]()
        # Only a call shows whether the provider has credentials.
        provider()
    except Exception as error:
        # Credentials that do not work, or a profile that was named, must not give way to another identity.
        are_absent = scheme != "s3" or isinstance(error, ImportError | pl.CredentialProviderAWS.EmptyCredentialError)
        if "profile" in settings or not are_absent:
            raise
        return None
    return provider


def for_obstore(provider: CredentialProvider) -> Callable[[], dict[str, Any]]:
    """Wraps a Polars provider so that it answers in obstore's terms."""

    def obstore_provider() -> dict[str, Any]:
        credentials, expiry = provider()
        renamed: dict[str, Any] = {}
        for polars_name, value in credentials.items():
            name = short_name(polars_name)
            renamed[_OBSTORE_NAMES.get(name, name)] = value
        renamed["expires_at"] = None if expiry is None else datetime.fromtimestamp(expiry, timezone.utc)
        return renamed

    return obstore_provider


def aws_defaults(url: str, settings: dict[str, str], *, has_provider: bool) -> dict[str, str]:
    """The settings that Polars adds for a bucket, where neither `settings` nor the environment has them."""
    in_environment = {short_name(name) for name in os.environ if name.startswith("AWS_")}
    given = in_environment | set(settings)

    defaults: dict[str, str] = {}
    if "region" not in given:
        defaults |= _read_aws_file("config", ["region"])
    if not has_provider and "access_key_id" not in given:
        defaults |= _read_aws_file("credentials", ["aws_access_key_id", "aws_secret_access_key", "aws_session_token"])
    if has_provider:
        endpoint = _endpoint_of_profile(settings.get("profile"))
        if endpoint:
            defaults["endpoint"] = endpoint

    known = given | set(defaults)
    if known.isdisjoint({"region", "default_region", "endpoint"}):
        defaults["region"] = _ask_for_region(url)
    return defaults


def _read_aws_file(file: str, names: list[str]) -> dict[str, str]:
    """The first value of each of `names` in a file of ~/.aws, whichever profile it belongs to."""
    try:
        text = Path("~/.aws", file).expanduser().read_text(encoding="utf-8")
    except (OSError, UnicodeError, RuntimeError):
        return {}
    values = {}
    for name in names:
        # A line such as `region = eu-west-1`.
        assignment = re.search(rf"^{name}\s*=\s*(\S+)", text, re.MULTILINE)
        if assignment:
            values[short_name(name)] = assignment[1]
    return values


def _endpoint_of_profile(profile: str | None) -> str | None:
    if not find_spec("botocore"):
        return None
    from botocore.session import Session

    endpoint: str | None = Session(profile=profile).get_scoped_config().get("endpoint_url")
    return endpoint


def _ask_for_region(url: str) -> str:
    import requests

    bucket = url.removeprefix("s3://")
    response = requests.head(f"https://{bucket}.s3.amazonaws.com", timeout=_TIMEOUT_SECONDS)
    return response.headers.get("x-amz-bucket-region", "us-east-1")
