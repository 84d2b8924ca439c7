"""What every Rust expression on a graph takes."""

from __future__ import annotations

from typing import Any

from polars_backbone._plugin import interrupts


def graph_arguments(options: dict[str, Any], own: object) -> dict[str, Any]:
    return {"options": options, "own": own, "interrupts": interrupts()}
