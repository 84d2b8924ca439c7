"""Pictures, in the format that their name asks for."""

from __future__ import annotations

import warnings
from typing import TYPE_CHECKING

from polars_backbone._extras import need_extra
from polars_backbone._io.paths import as_path
from polars_backbone._io.stores import Stores
from polars_backbone._messages import Message, warning
from polars_backbone._write.destination import Destination

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_IMAGE_SUFFIXES = (".png", ".svg", ".pdf")
#: The suffix of an interactive picture.
PAGE = ".html"
_DOTS_PER_INCH = 150


def picture_at(path: str | None, *, may_be_page: bool = False) -> Destination | None:
    """Where a picture goes. Refuses, before any work is done, a format that is unknown or that lacks its library."""
    if path is None:
        return None
    picture = Destination(as_path("plot", path), Stores())
    allowed = (*_IMAGE_SUFFIXES, PAGE) if may_be_page else _IMAGE_SUFFIXES
    if picture.suffix not in allowed:
        raise ValueError(f"the picture must end in one of {', '.join(allowed)}")
    if picture.suffix == PAGE:
        need_extra("plotly", "interactive")
    else:
        need_extra("matplotlib", "plot")
    return picture


def save(figure: Figure, picture: Destination) -> list[Message]:
    """Writes a Matplotlib figure, and returns any notices."""
    with picture.open() as file, warnings.catch_warnings(record=True) as matplotlib_warnings:
        warnings.simplefilter("always")
        figure.savefig(file, format=picture.suffix.removeprefix("."), dpi=_DOTS_PER_INCH)
    # Matplotlib's "Glyph ... missing from font" has no category by which to know it.
    if any("Glyph" in str(caught.message) for caught in matplotlib_warnings):
        return [warning("the font lacks some letters of the labels; Matplotlib's settings name another.")]
    return []
