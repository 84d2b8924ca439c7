"""`polars-backbone summarize`."""

from __future__ import annotations

from typing import Any

import click
import polars.selectors as cs

from polars_backbone._cli.display import print_table
from polars_backbone._cli.flags import choice, display_flags, fit_flags, network_flags, text_flags
from polars_backbone._cli.jobs import job_from_flags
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
    "empty_description_length": "empty bits",
    "compression_ratio": "ratio",
}


@click.command()
@click.option(
    "--model",
    "models",
    type=choice(Model),
    multiple=True,
    help="A model to compare. Repeatable.  [default: the whole-number ones, or exponential for fractions]",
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
    with job_from_flags(use="summary", models=models or None, **flags) as (job, _):
        summary = job.summarize()
    if as_json:
        click.echo(summary.with_columns(cs.binary().bin.encode("hex")).write_json())
    else:
        print_table(summary, _HEADINGS)
