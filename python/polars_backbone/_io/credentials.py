"""Finds the credentials and the AWS settings that Polars would use, so that obstore can use the same."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Callable
from datetime import datetime, timezone
from functools import partial
from typing import Any

import polars as pl

from polars_backbone._io.profiles import Profile

#: A Polars credential provider. It returns the credentials, and the Unix time at which they expire.
CredentialProvider = Callable[[], tuple[dict[str, str], int | None]]

#: What a setting's name may have or lack: the `aws_` and the `_url` of `aws_endpoint_url`.
_OPTIONAL_AFFIX = re.compile(r"^(aws|azure(_storage)?|google)_|(?<=endpoint)_url$")
#: obstore's name for each credential that Polars names differently.
_OBSTORE_NAMES = {"session_token": "token", "bearer_token": "token", "account_key": "access_key"}
#: Settings that say who signs for S3, or that nobody does. No profile is then asked for keys.
_AWS_LOGIN = re.compile(r"access_key_id|secret_access_key|web_identity_token_file|role_arn|container_\w+")
_TRUE = ("1", "true", "on", "yes", "y")
_FALLBACK_REGION = "us-east-1"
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
        # Credentials that do not work must not give way to another identity.
        are_absent = scheme != "s3" or isinstance(error, ImportError | pl.CredentialProviderAWS.EmptyCredentialError)
        if not are_absent:
            raise
        return None
    return provider


def find_aws_provider(settings: dict[str, str], profile: Profile, *, may_log_in: bool) -> CredentialProvider | None:
    """Who signs for S3. None leaves it to obstore: keys in the settings or the environment, or the machine's role.

    `may_log_in` says that some setting of the store could be a way to log in.
    """
    if has_aws_login(settings):
        return None
    if not may_log_in or profile.is_named or profile.needs_boto3():
        provider = find_provider("s3", settings)
        if provider is not None:
            return provider
    # As in boto3, keys in the environment come before `AWS_PROFILE`, but after a profile among the settings.
    if environment_has_aws_login() and "profile" not in settings:
        return None
    keys = profile.keys()
    return None if keys is None else partial(_lasting, keys)


def has_aws_login(settings: dict[str, str]) -> bool:
    is_unsigned = settings.get("skip_signature", "").lower() in _TRUE
    return is_unsigned or any(_AWS_LOGIN.fullmatch(name) for name in settings)


def environment_has_aws_login() -> bool:
    is_unsigned = os.environ.get("AWS_SKIP_SIGNATURE", "").lower() in _TRUE
    return is_unsigned or bool(os.environ.get("AWS_ACCESS_KEY_ID"))


def is_from_files(provider: CredentialProvider) -> bool:
    """Whether we read its keys ourselves, so that Polars would not find the same."""
    return isinstance(provider, partial) and provider.func is _lasting


def _lasting(keys: dict[str, str]) -> tuple[dict[str, str], None]:
    """Answers as a provider does, for keys that never expire."""
    return dict(keys), None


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


def aws_defaults(
    url: str, settings: dict[str, str], profile: Profile, provider: CredentialProvider | None
) -> dict[str, str]:
    """The region and the endpoint of a bucket, where `settings` lack them."""
    in_environment = {short_name(name): value for name, value in os.environ.items() if name.startswith("AWS_")}
    given = in_environment | settings

    defaults: dict[str, str] = {}
    endpoint = profile.get("endpoint_url")
    # Polars puts the profile's endpoint before that of the environment, if it has boto3 to read it.
    if provider is not None and endpoint and "endpoint" not in (given if is_from_files(provider) else settings):
        defaults["endpoint"] = endpoint

    if "region" not in given:
        region = profile.get("region") or given.get("default_region")
        if not region:
            has_endpoint = "endpoint" in given or "endpoint" in defaults
            region = _FALLBACK_REGION if has_endpoint else _ask_for_region(url)
        defaults["region"] = region
    return defaults


def _ask_for_region(url: str) -> str:
    import requests

    bucket = url.removeprefix("s3://")
    response = requests.head(f"https://{bucket}.s3.amazonaws.com", timeout=_TIMEOUT_SECONDS)
    return response.headers.get("x-amz-bucket-region", _FALLBACK_REGION)
