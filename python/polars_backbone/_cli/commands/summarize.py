"""`polars-backbone summarize`."""

from __future__ import annotations

from typing import Any, get_args

import click
import polars.selectors as cs

from polars_backbone._cli.choosing.choices import choose
from polars_backbone._cli.flags import (
    choice,
    display_flags,
    large_table_flags,
    network_flags,
    setting_flags,
    text_flags,
    typed,
)
from polars_backbone._cli.help import GroupedHelp
from polars_backbone._cli.plans import open_input, plan_of
from polars_backbone._cli.reporting.display import say
from polars_backbone._cli.reporting.notices import about_choices, introduce
from polars_backbone._cli.reporting.tables import print_json, print_table
from polars_backbone._options import Model
from polars_backbone._plan.mdl import Mdl

_SETTINGS = ("max_fraction", "prior_rate", "identical")
_HEADINGS = {
    "method": "method",
    "model": "model",
    "nodes": "nodes",
    "edges": "edges",
    "ignored_rows": "ignored",
    "backbone_edges": "kept",
    "weight_share": "weight",
    "description_length": "bits",
    "empty_description_length": "empty\nbits",
    "compression_ratio": "ratio",
}


@click.command(cls=GroupedHelp)
@click.option(
    "--model",
    "models",
    type=choice(Model),
    metavar="NAME",
    multiple=True,
    help=f"A model to compare, one of {', '.join(get_args(Model))}. Repeatable.  "
    "[default: the whole-number ones, or exponential for fractions]",
)
@network_flags
@setting_flags([Mdl], only=_SETTINGS)
@large_table_flags
@text_flags
@display_flags
def summarize(models: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Compare how well each method and model describes INPUT, shortest description first.

    \b
    Examples:
      polars-backbone summarize edges.parquet
      polars-backbone summarize edges.csv --undirected --model poisson --json
    """
    plan = plan_of(flags, Mdl(**typed(flags, _SETTINGS)), models=tuple(dict.fromkeys(models)))
    with open_input(flags) as opened:
        choices = choose(opened, plan)
        with opened.job(choices.applied_to(plan)) as run:
            introduce(run, plan, quiet=flags["quiet"])
            say(about_choices(choices), quiet=flags["quiet"])
            summary = run.job.summarize()
    if as_json:
        print_json(summary.with_columns(cs.binary().bin.encode("hex")))
        return
    counts = summary.select("nodes", "edges", "ignored_rows").unique()
    if len(counts) == 1:
        click.echo("Nodes: {:,}. Edges: {:,}. Ignored rows: {:,}.\n".format(*counts.row(0)))
        summary = summary.drop(counts.columns)
    print_table(summary, _HEADINGS)
