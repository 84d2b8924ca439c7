"""Tables, timing, memory and reporting for the benchmarks."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

MIB = 2**20


def edge_table(rows: int, sources: int, *, seed: int = 0, hub: bool = False) -> pl.DataFrame:
    """Shuffled rows with the weights floor(3 · Lomax(1.1)) + 1. A hub holds a third of the rows."""
    random = np.random.default_rng(seed)
    source = random.integers(0, sources, rows)
    if hub:
        source[random.random(rows) < 1 / 3] = 0
    weight = (3 * random.pareto(1.1, rows)).astype(np.int64) + 1
    return pl.DataFrame({"source": source, "target": random.integers(0, sources, rows), "weight": weight})


def race(*contenders: Callable[[], object], rounds: int = 5) -> list[float]:
    """The best time of each, in seconds. They take turns, so a slow spell hurts them alike."""
    best = [float("inf")] * len(contenders)
    for _ in range(rounds):
        for index, contender in enumerate(contenders):
            start = time.perf_counter()
            contender()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def resident(field: str) -> int:
    """`VmRSS` or `VmHWM` of this process, in bytes. Linux only."""
    line = next(line for line in Path("/proc/self/status").read_text().splitlines() if line.startswith(field))
    return int(line.split()[1]) * 1024


def extra_memory(work: Callable[[], object]) -> int:
    """How far `work` raises resident memory at its peak, in bytes."""
    import ctypes

    # Memory that the allocator has kept from earlier work would hide what this work takes.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before = resident("VmRSS")
    work()
    return resident("VmHWM") - before


def in_fresh_process(function: Callable[..., Any], *arguments: object, **environment: str) -> Any:
    """Calls a function of a benchmark module in a new interpreter, and returns its JSON result."""
    module = Path(function.__code__.co_filename).stem
    code = f"import json, sys, {module}; print(json.dumps({module}.{function.__name__}(*json.loads(sys.argv[1]))))"
    command = [sys.executable, "-c", code, json.dumps(arguments)]
    done = subprocess.run(
        command, cwd=Path(__file__).parent, env=os.environ | environment, stdout=subprocess.PIPE, check=True
    )
    return json.loads(done.stdout.splitlines()[-1])


def heading(title: str) -> None:
    print(f"\n## {title}\n\n| case | ours | against | ratio | target | extra memory |\n|{' --- |' * 6}", flush=True)


def report(
    case: str,
    ours: float,
    against: float,
    *,
    at_most: float | None = None,
    unit: str = "s",
    memory: int | None = None,
) -> None:
    ratio = ours / against
    target = "" if at_most is None else f"≤ {at_most:.3g}" + ("" if ratio <= at_most else " MISSED")
    extra = "" if memory is None else f"{memory / MIB:.0f} MiB"
    print(f"| {case} | {ours:.3g} {unit} | {against:.3g} {unit} | {ratio:.3g} | {target} | {extra} |", flush=True)
