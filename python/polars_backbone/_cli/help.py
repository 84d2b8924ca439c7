"""The help of a command, with its flags in sections."""

from __future__ import annotations

import click

from polars_backbone._methods.table import RIVALS
from polars_backbone._plan.dialect import DIALECT_OPTIONS
from polars_backbone._plan.mdl import Mdl

_RIVAL_SETTINGS = [name for rival in RIVALS for name in rival.declarations()]
#: The parameters in each section. One that several name goes in the first of them.
_SECTIONS = {
    "Main options": ["output", "picture", "node", "group", "weight", "undirected", "connected", "method", "methods"],
    "Columns": ["source", "target", "labels", "by", "directed", "direction", "merge"],
    "Weights": ["measure", "model", "models", "overlap", "distances", "absolute", "no_self_loops", "identical"],
    "Fine control": ["if_empty", "ties", *Mdl.declarations()],
    "Settings of other methods": ["k", "alpha", "correction", "n_edges", "score", *_RIVAL_SETTINGS],
    "Reading text and workbooks": list(DIALECT_OPTIONS),
    "Large tables": ["max_group_size", "memory_limit", "temp_dir"],
}


class GroupedHelp(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        unplaced = {}
        for parameter in self.get_params(ctx):
            if isinstance(parameter, click.Option) and (record := parameter.get_help_record(ctx)):
                unplaced[parameter.name] = record
        for title, names in _SECTIONS.items():
            _write_section(formatter, title, [unplaced.pop(name) for name in names if name in unplaced])
        _write_section(formatter, "Output", list(unplaced.values()))


def _write_section(formatter: click.HelpFormatter, title: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(title):
            formatter.write_dl(rows, col_max=22)
