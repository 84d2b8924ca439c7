"""What the pictures share."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from polars_backbone._extras import need_extra

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ACCENT, NEGATIVE, MUTED, INK = "#c8402f", "#2166ac", "#9aa5b1", "#1f2933"
#: Keeps matplotlib from reading `$x$` as mathematics, or handing text to TeX.
LITERAL_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}


def new_figure(width: float, height: float) -> Figure:
    """A figure that pyplot does not know of, so that none is shown or kept by accident."""
    figure: Figure = need_extra("matplotlib.figure", "plot").Figure((width, height), layout="constrained")
    return figure


def heading(title: str | None) -> list[str]:
    return [] if title is None else [str(title)]
