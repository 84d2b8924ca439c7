"""Reads one profile from AWS's two files. boto3 does that too, but it may not be installed."""

from __future__ import annotations

import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from polars_backbone._errors import BackboneError

_DEFAULT = "default"
#: `[name]`, or in the config file `[profile name]`.
_SECTION = re.compile(r"\s*\[\s*(?P<prefix>profile\s+)?(?P<name>[^\]]*)\]")
#: A line such as `region = eu-west-1`.
_ASSIGNMENT = re.compile(r"(?P<indent>\s*)(?P<name>\w+)\s*[=:]\s*(?P<value>\S*)")
_KEY_PAIR = ("aws_access_key_id", "aws_secret_access_key")
#: Settings that give a profile another identity than that of any keys in it.
_ROLE_SETTINGS = ("role_arn", "web_identity_token_file", "sso_account_id", "sso_role_name")
#: Other ways to log in that need boto3. Keys in the credentials file come before them.
_PROGRAM_SETTINGS = ("credential_process", "login_session")


@dataclass(frozen=True)
class Profile:
    name: str
    #: Whether the user chose it. Otherwise it is the default one, which need not exist.
    is_named: bool
    #: Its section of each file, or None if the file has none.
    in_config: dict[str, str] | None = field(repr=False)
    in_credentials: dict[str, str] | None = field(repr=False)

    @classmethod
    def chosen_by(cls, settings: Mapping[str, str]) -> Profile:
        # This is boto3's order.
        named = settings.get("profile") or os.environ.get("AWS_DEFAULT_PROFILE") or os.environ.get("AWS_PROFILE")
        name = named or _DEFAULT
        config = _read_sections(os.environ.get("AWS_CONFIG_FILE", "~/.aws/config"), is_config=True)
        credentials = _read_sections(os.environ.get("AWS_SHARED_CREDENTIALS_FILE", "~/.aws/credentials"))
        return cls(name, bool(named), config.get(name), credentials.get(name))

    def get(self, setting: str) -> str | None:
        return (self.in_credentials or {}).get(setting) or (self.in_config or {}).get(setting)

    def needs_boto3(self) -> bool:
        return any(self.get(setting) for setting in _ROLE_SETTINGS + _PROGRAM_SETTINGS)

    def keys(self) -> dict[str, str] | None:
        """None only for a default profile that has no login. If another has no keys to use, that is an error."""
        self._refuse_any(_ROLE_SETTINGS)
        keys = self._keys_in(self.in_credentials or {})
        if keys is None:
            self._refuse_any(_PROGRAM_SETTINGS)
            keys = self._keys_in(self.in_config or {})
        if keys is not None or not self.is_named:
            return keys
        if self.in_config is None and self.in_credentials is None:
            raise self._error("is in neither AWS's config file nor its credentials file; check its name")
        raise self._error("has no keys; add them, or choose another profile")

    def _keys_in(self, section: dict[str, str]) -> dict[str, str] | None:
        """Keys and their token work only together, so all come from one section."""
        keys = {name: section[name] for name in _KEY_PAIR if section.get(name)}
        if not keys:
            return None
        if len(keys) < len(_KEY_PAIR):
            raise self._error(f"has only one of {' and '.join(_KEY_PAIR)}; add the other")
        token = section.get("aws_session_token") or section.get("aws_security_token")
        if token:
            keys["aws_session_token"] = token
        return keys

    def _refuse_any(self, settings: tuple[str, ...]) -> None:
        for setting in settings:
            if self.get(setting):
                raise self._error(f"logs in by {setting}, which needs boto3; install it with: pip install boto3")

    def _error(self, problem: str) -> BackboneError:
        return BackboneError(f"the AWS profile {self.name!r} {problem}")


def polars_would_take(setting: str) -> bool:
    """Without a provider, Polars takes the first value of a missing `setting` in this file, from any profile."""
    return any(setting in section for section in _read_sections("~/.aws/credentials").values())


def _read_sections(path: str, *, is_config: bool = False) -> dict[str, dict[str, str]]:
    """Each profile's settings. Unlike `configparser`, this passes over a bad line, and never quotes one."""
    try:
        text = Path(os.path.expandvars(path)).expanduser().read_text(encoding="utf-8-sig", errors="replace")
    except (OSError, RuntimeError):
        return {}
    sections: dict[str, dict[str, str]] = {}
    section: dict[str, str] = {}
    last_indent: int | None = None
    for line in text.splitlines():
        if header := _SECTION.match(line):
            name = header["name"].strip().strip("\"'")
            has_prefix = header["prefix"] is not None
            # The config file also has sections that are no profiles, such as `[sso-session name]`.
            is_profile = (has_prefix or name == _DEFAULT) if is_config else not has_prefix
            section = sections.setdefault(name, {}) if is_profile else {}
            last_indent = None
        elif assignment := _ASSIGNMENT.match(line):
            indent = len(assignment["indent"])
            # A line that is indented further belongs to the setting above it, such as `s3 =`.
            if last_indent is None or indent <= last_indent:
                section[assignment["name"].lower()] = assignment["value"]
                last_indent = indent
    return sections
