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

_SUFFIXES = (".png", ".svg", ".pdf")
PAGE = ".html"


def picture_at(path: str | None, *, may_be_page: bool = False) -> Destination | None:
    if path is None:
        return None
    picture = Destination(as_path("plot", path), Stores())
    if picture.suffix not in (known := (*_SUFFIXES, PAGE) if may_be_page else _SUFFIXES):
        raise ValueError(f"the picture must end in one of {', '.join(known)}")
    need_extra(*("plotly", "interactive") if picture.suffix == PAGE else ("matplotlib", "plot"))
    return picture


def save(figure: Figure, picture: Destination) -> list[Message]:
    """Returns any notices."""
    with picture.open() as file, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(file, format=picture.suffix[1:], dpi=150)
    if any("Glyph" in str(each.message) for each in caught):
        return [warning("the font lacks some letters of the labels; Matplotlib's settings name another.")]
    return []
