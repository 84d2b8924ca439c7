"""Which flags of `extract` go with which method."""

from __future__ import annotations

from inspect import signature
from typing import Any, get_args

import click
from click.core import ParameterSource

from polars_backbone._graph.methods import RIVALS
from polars_backbone._graph.rivals import SETTINGS, rival
from polars_backbone._options import Method

METHODS = [*get_args(Method), *RIVALS]
_FOR_MDL = ("model", "direction", "ties", "if_empty", "connected", "by", "max_fraction", "prior_rate", "memory_limit")
_FOR_RIVALS = ("alpha", "n_edges")


def for_job(flags: dict[str, Any]) -> dict[str, Any]:
    """The flags as `job_from_flags` takes them. One that was given, and that the method lacks, is refused."""
    method, source_of = flags["method"], click.get_current_context().get_parameter_source
    given = [name for name in (*_FOR_MDL, *_FOR_RIVALS) if source_of(name) != ParameterSource.DEFAULT]
    parameters = signature(RIVALS[method]).parameters if method in RIVALS else None
    for name in given:
        if name not in (parameters or _FOR_MDL):
            raise ValueError(f"--{name.replace('_', '-')} does not apply to --method {method}; leave it out")
    if set(_FOR_RIVALS) <= set(given):
        raise ValueError("give --alpha or --n-edges, not both")
    shared = {name: value for name, value in flags.items() if name not in _FOR_RIVALS}
    if parameters is None:
        return shared
    settings = {
        name: flags[name] if name in given else parameters[name].default for name in SETTINGS if name in parameters
    }
    return shared | {"method": "local", "rival": rival(method, **settings)}
