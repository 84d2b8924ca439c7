"""Messages and settings in the command's words."""

from __future__ import annotations

import os
import shlex
import subprocess

import click

from polars_backbone._io.paths import shown
from polars_backbone._messages import Message, Option, Setting, Spelling
from polars_backbone._plan.algorithm import Changes

#: Where the group of commands leaves the words that the user typed.
ARGUMENTS = "polars_backbone.arguments"
#: The flags whose names do not follow from those of their options.
_FLAG_NAMES = {"null_values": "null"}
_FLAG_NAMES_IN_PROJECT = _FLAG_NAMES | {"source": "node", "target": "group"}
#: The settings that the command has another way to give.
_OTHER_WAYS = {
    Setting("directed", False): Setting("undirected", True),
    Setting("weight", False): Setting("merge", "count"),
}


class FlagSpelling(Spelling):
    """Names options as the flags of `command`."""

    def __init__(self, command: str | None = None) -> None:
        self._names = _FLAG_NAMES_IN_PROJECT if command == "project" else _FLAG_NAMES

    def spell(self, message: Message) -> str:
        text = super().spell(message)
        return f"Warning: {text}" if message.is_warning else text

    def option(self, option: Option) -> str:
        return f"--{self._name(option.name)}"

    def setting(self, setting: Setting) -> str:
        return " ".join(map(quoted, self.arguments(setting)))

    def arguments(self, setting: Setting) -> list[str]:
        """What to add to a command line."""
        if setting.value is False:
            setting = _OTHER_WAYS.get(setting, setting)
        name = self._name(setting.name)
        if setting.value is False:
            return [f"--no-{name}"]
        if setting.value is True or setting.value is None:
            return [f"--{name}"]
        return [f"--{name}", str(setting.value)]

    def _name(self, option: str) -> str:
        return self._names.get(option, option).replace("_", "-")


def quoted(word: str) -> str:
    """As a shell needs it."""
    if os.name == "nt":
        return subprocess.list2cmdline([word])
    if word.isprintable():
        return shlex.quote(word)
    # Printed as they are, control characters could steer the terminal.
    return "$'" + "".join(f"\\x{byte:02x}" for byte in os.fsencode(word)) + "'"


def _arguments(changes: Changes) -> list[str]:
    spelling = FlagSpelling(click.get_current_context().command.name)
    arguments = []
    for name, value in changes.items():
        arguments += spelling.arguments(Setting(name, "none" if value is None else value))
    return arguments


def as_flags(changes: Changes) -> str:
    """As they would be typed."""
    return " ".join(map(quoted, _arguments(changes)))


def command_line(changes: Changes) -> str:
    """What the user typed, less any secrets, and with flags for the `changes`."""
    typed = list(map(shown, click.get_current_context().meta[ARGUMENTS]))
    # Of two values for a flag, the later counts.
    end = typed.index("--") if "--" in typed else len(typed)
    return " ".join(map(quoted, ["polars-backbone", *typed[:end], *_arguments(changes), *typed[end:]]))
