"""`polars-backbone summarize`."""

from __future__ import annotations

from typing import Any, get_args

import click
import polars.selectors as cs

from polars_backbone._cli.choosing.choices import settled
from polars_backbone._cli.flags import GroupedHelp, choice, display_flags, fit_flags, network_flags, text_flags
from polars_backbone._cli.jobs import check_usage, open_input
from polars_backbone._cli.reporting.display import print_table
from polars_backbone._cli.reporting.notices import choices_of, introduce, say
from polars_backbone._options import Model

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
@fit_flags
@text_flags
@display_flags
def summarize(models: tuple[str, ...], as_json: bool, **flags: Any) -> None:
    """Compare how well each method and model describes INPUT, shortest description first.

    \b
    Examples:
      polars-backbone summarize edges.parquet
      polars-backbone summarize edges.csv --undirected --model poisson --json
    """
    flags |= {"use": "summary", "models": models or None}
    check_usage(flags)
    with open_input(flags) as opened, settled(opened, flags) as run:
        introduce(run, flags)
        say(choices_of(run), flags)
        summary = run.job.summarize()
    if as_json:
        click.echo(summary.with_columns(cs.binary().bin.encode("hex")).write_json())
        return
    counts = summary.select("nodes", "edges", "ignored_rows").unique()
    if len(counts) == 1:
        click.echo("Nodes: {:,}. Edges: {:,}. Ignored rows: {:,}.\n".format(*counts.row(0)))
    print_table(summary.drop(counts.columns) if len(counts) == 1 else summary, _HEADINGS)
