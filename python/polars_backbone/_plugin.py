"""Calls the Rust expressions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import polars as pl
import polars.selectors as cs
from polars.plugins import register_plugin_function

from polars_backbone import _native


def column(name: str) -> pl.Expr:
    """The column of exactly this name. `pl.col` would read `*` and `^a.*$` as patterns."""
    if name == "*" or re.fullmatch(r"\^.*\$", name, re.DOTALL):
        return cs.by_name(name).as_expr()
    return pl.col(name)


def call(function: str, inputs: Sequence[pl.Expr], arguments: dict[str, Any], **flags: bool) -> pl.Expr:
    return register_plugin_function(
        plugin_path=_native.__file__,
        function_name=function,
        args=inputs,
        kwargs=arguments,
        pass_name_to_apply=True,
        use_abs_path=True,
        **flags,
    )
