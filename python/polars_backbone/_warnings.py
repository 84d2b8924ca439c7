"""Notices, as Python's warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterable
from types import FrameType

from polars_backbone._errors import BackboneWarning
from polars_backbone._messages import Message, Spelling

_PYTHON = Spelling()


def warn(notices: Iterable[Message], spelling: Spelling = _PYTHON) -> None:
    """For a public function. Each warning points at the line that called it."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("polars_backbone."):
        frame = frame.f_back
        level += 1
    for notice in notices:
        warnings.warn(spelling.spell(notice), BackboneWarning, stacklevel=level)
