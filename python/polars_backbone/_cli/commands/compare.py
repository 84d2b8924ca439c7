"""`polars-backbone compare`."""

from __future__ import annotations

import warnings
from typing import Any, get_args

import click

from polars_backbone import plot
from polars_backbone._cli.choosing.choices import settled
from polars_backbone._cli.flags import GroupedHelp, choice, display_flags, network_flags, sampling_flags, text_flags
from polars_backbone._cli.jobs import check_usage, load_edges, open_input
from polars_backbone._cli.reporting.display import notice, print_table, progress_bar
from polars_backbone._cli.reporting.notices import choices_of, introduce, say
from polars_backbone._errors import BackboneWarning
from polars_backbone._graph.comparison import NAMES, PAPER, chosen_methods, run_methods
from polars_backbone._graph.measures import check_direction
from polars_backbone._options import Model
from polars_backbone._write.pictures import picture_at, save

_HEADINGS = {
    "name": "method",
    "backbone_edges": "kept",
    "edge_share": "edges",
    "weight_share": "weight",
    "node_share": "nodes",
    "largest_component_share": "giant",
    "reachability": "reach",
    "hellinger": "Hellinger",
    "global_compression_ratio": "global\nratio",
    "local_compression_ratio": "local\nratio",
}


@click.command(cls=GroupedHelp)
@click.option("--plot", "picture", metavar="FILE", help="Also draw the table to a .png, .svg or .pdf file.")
@click.option(
    "--model",
    type=choice(Model),
    metavar="NAME",
    help=f"The model for the MDL backbones, one of {', '.join(get_args(Model))}.  "
    "[default: microcanonical, or exponential for fractions]",
)
@click.option(
    "--method",
    "methods",
    metavar="NAME",
    multiple=True,
    help=f"A method to measure. Repeatable: all, or {', '.join(NAMES)}. The names that extract takes work too.  "
    "[default: the paper's six]",
)
@network_flags
@sampling_flags
@text_flags
@display_flags
def compare(
    picture: str | None,
    model: Model | None,
    methods: tuple[str, ...],
    max_roots: int,
    seed: int,
    as_json: bool,
    **flags: Any,
) -> None:
    """Measure the backbones of INPUT under several methods.

    By default those are the two MDL backbones, the disparity filter (with as many edges as the
    local backbone, and at 0.05), the high-salience skeleton and the percolation backbone. The
    network must fit in memory.

    \b
    Examples:
      polars-backbone compare edges.csv
      polars-backbone compare edges.parquet --method all --plot methods.png
    """
    output = picture_at(picture)
    asked = list(methods) or PAPER
    chosen_methods(asked)
    check_direction(flags["direction"])
    flags |= {"use": "summary", "model": model}
    check_usage(flags)
    with open_input(flags, [output]) as opened, settled(opened, flags) as run:
        introduce(run, flags)
        say(choices_of(run), flags)
        job, edges, model = run.job, load_edges(run.job), (flags | run.chosen)["model"]
    with warnings.catch_warnings(record=True) as left_out, progress_bar(quiet=flags["quiet"]) as on_progress:
        warnings.simplefilter("always", BackboneWarning)
        options = {"directed": job.options["directed"], "direction": flags["direction"], "seed": seed}
        options["identical"] = job.options["identical"]
        results = run_methods(edges, job.columns, asked, on_progress, model=model, max_roots=max_roots, **options)
    for warning in [] if flags["quiet"] else left_out:
        notice(str(warning.message))
    if output is not None:
        save(plot.comparison(results), output)
    if as_json:
        click.echo(results.write_json())
        return
    print_table(results.select(list(_HEADINGS)), _HEADINGS)
    if results["reachability_sampled"].any() and not flags["quiet"]:
        notice("Reachability was estimated from a sample of nodes.")
