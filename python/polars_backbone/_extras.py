"""Optional dependencies."""

import importlib
from types import ModuleType


def need_extra(module: str, extra: str, subject: str = "this") -> ModuleType:
    """Imports an optional dependency, or says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f'{subject} needs {module}; install it with: pip install "polars-backbone[{extra}]"'
        ) from error
