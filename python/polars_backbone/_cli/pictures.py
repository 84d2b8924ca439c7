"""Where `--plot` writes."""

from __future__ import annotations

import warnings
from pathlib import Path
from typing import TYPE_CHECKING

from polars_backbone._cli.display import notice
from polars_backbone._errors import need_extra
from polars_backbone._io.paths import as_path, is_url
from polars_backbone._io.stores import Stores
from polars_backbone._write.destination import Destination

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SUFFIXES = (".png", ".svg", ".pdf")


def picture_at(path: str | None) -> Destination | None:
    if path is None:
        return None
    if Path(path).suffix.lower() not in _SUFFIXES or is_url(path):
        raise ValueError(f"the picture must be a local file, and must end in one of {', '.join(_SUFFIXES)}")
    need_extra("matplotlib", "plot")
    return Destination(as_path("plot", path), Stores())


def save(figure: Figure, picture: Destination) -> None:
    with picture.open() as file, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        figure.savefig(file, format=Path(picture.path).suffix[1:].lower(), dpi=150)
    if any("Glyph" in str(warning.message) for warning in caught):
        notice(
            f"Warning: the font lacks some letters of the labels in {picture.path}; Matplotlib's settings name another."
        )
