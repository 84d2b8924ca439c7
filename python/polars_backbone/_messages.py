"""What we tell users, as data.

A message is written once, with each option that it names as a part of its own. `Spelling` puts it into words for
Python, and the command has a subclass that names flags. Text is never searched or rewritten, so a user's own
words are safe in it.
"""

from __future__ import annotations

import json
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Option:
    """The name of an option, as in "alpha must be above 0"."""

    name: str


@dataclass(frozen=True)
class Setting:
    """A remedy: give the option `name` this `value` or, if that is None, one of the user's choosing."""

    name: str
    value: str | int | float | bool | None = None
    #: What to say in Python, where not every function has such an argument.
    words: str | None = None


Part = str | Option | Setting


@dataclass(frozen=True, init=False)
class Message:
    """An error's text, or a notice.

    >>> str(Message("has only one column; set ", Setting("separator", ";")))
    'has only one column; set separator=";"'
    """

    parts: tuple[Part, ...]
    #: Whether the result may be wrong. Then `--quiet` does not hide the notice.
    is_warning: bool

    def __init__(self, *parts: Part | Message, is_warning: bool = False) -> None:
        flat: list[Part] = []
        for part in parts:
            flat += part.parts if isinstance(part, Message) else [part]
        object.__setattr__(self, "parts", tuple(flat))
        object.__setattr__(self, "is_warning", is_warning)

    def __str__(self) -> str:
        return Spelling().spell(self)

    def option_names(self) -> set[str]:
        return {part.name for part in self.parts if not isinstance(part, str)}


def warning(*parts: Part | Message) -> Message:
    """A notice that the result may be wrong."""
    return Message(*parts, is_warning=True)


def either(option: str) -> Message:
    """For an option that is true or false, where only the user knows which."""
    return Message(Setting(option, True), " or ", Setting(option, False))


def listing(options: Sequence[str]) -> Message:
    """Two or more options, as in "source, target and weight"."""
    first, *middle, last = map(Option, options)
    return Message(first, *(Message(", ", option) for option in middle), " and ", last)


class Spelling:
    """Names options as Python's arguments."""

    def spell(self, message: Message) -> str:
        words = []
        for part in message.parts:
            if isinstance(part, Option):
                words.append(self.option(part))
            elif isinstance(part, Setting):
                words.append(self.setting(part))
            else:
                words.append(part)
        return "".join(words)

    def option(self, option: Option) -> str:
        return option.name

    def setting(self, setting: Setting) -> str:
        if setting.words is not None:
            return setting.words
        if setting.value is None:
            return f"{setting.name}="
        if isinstance(setting.value, str):
            return f"{setting.name}={json.dumps(setting.value, ensure_ascii=False)}"
        return f"{setting.name}={setting.value}"


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
