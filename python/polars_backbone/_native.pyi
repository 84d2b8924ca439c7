from collections.abc import Callable
from typing import Any

__version__: str

def check_options(options: dict[str, Any], usage: str) -> None: ...
def extract(job: dict[str, Any], output: str, on_progress: Callable[[str, int, int], None] | None) -> str: ...
def summarize(
    job: dict[str, Any], on_progress: Callable[[str, int, int], None] | None
) -> tuple[bytes | None, list[str]]: ...
