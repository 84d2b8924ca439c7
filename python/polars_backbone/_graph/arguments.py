"""What every Rust expression on a graph takes."""

from __future__ import annotations

import signal
from typing import Any


def graph_arguments(options: dict[str, Any], **own: Any) -> dict[str, Any]:
    """Ctrl-C stops the work, and so does any signal that the program treats as Ctrl-C."""
    alike = [int(each) for each in signal.Signals if signal.getsignal(each) is signal.default_int_handler]
    return {"options": options, "own": own, "interrupts": sorted({int(signal.SIGINT), *alike})}
