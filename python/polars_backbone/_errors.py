"""The exceptions and the warning of this package."""

from __future__ import annotations

from polars.exceptions import ColumnNotFoundError, ComputeError

from polars_backbone._messages import Message


class MessageError(Exception):
    """An error that keeps its message as data, so that the command can spell it with flags."""

    def __init__(self, *args: object) -> None:
        if args and isinstance(args[0], Message):
            super().__init__(str(args[0]))
            self.message = args[0]
        else:
            super().__init__(*args)
            self.message = Message(str(self))


class BackboneError(MessageError, ComputeError):
    """A file could not be read or written, or holds data that cannot be used.

    The message names the file or column, the offending value, and the remedy. It is a kind of
    Polars' `ComputeError`.
    """

    __module__ = "polars_backbone"


class BackboneWarning(UserWarning):
    """Something that was detected, guessed or left out, which the command prints as a notice."""

    __module__ = "polars_backbone"


class OptionError(MessageError, ValueError):
    """An option has a value that is not allowed."""


class MissingColumnError(BackboneError, ColumnNotFoundError):
    """A table lacks a column. Polars users may catch it under Polars' own name."""


class OnlyPolarsError(BackboneError):
    """A file has a type that the job lacks, so Polars must read it."""
