"""The exceptions of this package."""

from polars.exceptions import ColumnNotFoundError, ComputeError


class BackboneError(ComputeError):
    """A file could not be read or written, or holds data that cannot be used.

    The message names the file or column, the offending value, and the remedy.
    """

    __module__ = "polars_backbone"


class MissingColumnError(BackboneError, ColumnNotFoundError):
    """A table lacks a column. Polars users may catch it under Polars' own name."""
