"""`polars-backbone extract`."""

from __future__ import annotations

import json
from dataclasses import asdict, replace
from functools import partial
from typing import Any, get_args

import click
import polars as pl
import polars.selectors as cs

from polars_backbone._cli.choosing.choices import backbone_with_choices
from polars_backbone._cli.flags import (
    Flags,
    display_flags,
    large_table_flags,
    network_flags,
    output_flags,
    setting_flags,
    setting_names,
    text_flags,
    typed,
)
from polars_backbone._cli.help import GroupedHelp
from polars_backbone._cli.outputs import Outputs
from polars_backbone._cli.plans import open_input, plan_of
from polars_backbone._cli.reporting.advice import Advice
from polars_backbone._cli.reporting.display import say
from polars_backbone._cli.reporting.notices import about_choices, introduce
from polars_backbone._cli.reporting.paragraph import of_backbone
from polars_backbone._frames import with_ends_alike
from polars_backbone._job import Report
from polars_backbone._job.opening import Input, OpenJob
from polars_backbone._messages import Message, Option
from polars_backbone._methods.table import NAMES, RIVALS, NamedMethod, method_named
from polars_backbone._options import Method
from polars_backbone._plan.algorithm import Algorithm
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Format, Plan, does_not_apply, not_both
from polars_backbone._write.text import check_holds
from polars_backbone.plot._positions import positions_in
from polars_backbone.plot._scene import Scene

_ALGORITHMS: list[type[Algorithm]] = [Mdl, *RIVALS]
_RIVAL_NAMES = [rival.name for rival in RIVALS]
_METHOD_NAMES = [*get_args(Method), *_RIVAL_NAMES, *NAMES, *(name.replace("_", "-") for name in NAMES)]


@click.command(cls=GroupedHelp)
@output_flags
@click.option(
    "--method",
    type=click.Choice(list(dict.fromkeys(_METHOD_NAMES))),
    metavar="NAME",
    default="local",
    show_default=True,
    help="local judges each edge against the others at its node, global against all, and auto takes whichever "
    f"describes the network in fewer bits. Rival methods, which run in memory, are {', '.join(_RIVAL_NAMES)}. "
    "The names that compare prints work too.",
)
@setting_flags(_ALGORITHMS)
@click.option(
    "--score",
    metavar="[NAME]",
    is_flag=False,
    flag_value="score",
    help="For a rival that scores edges: add a column with the uncorrected p-value, the noise-corrected standard "
    "score or the salience. With --flag, the dropped edges have it too.",
)
@network_flags
@click.option("--flag", metavar="NAME", help="Write every row, with a Boolean column that marks the backbone.")
@click.option(
    "--connected/--no-connected",
    help="Add the heaviest edges that join the backbone's pieces, so that no node is lost.  "
    "[default: only where the command chooses the model]",
)
@large_table_flags
@text_flags
@display_flags
def extract(as_json: bool, **flags: Any) -> None:
    """Write the backbone of the network in INPUT.

    INPUT is one or more files, folders, glob patterns or URLs, or - for standard input. It may be
    Parquet, Arrow IPC, a Delta table, CSV or other delimited text, JSON Lines, xlsx, a matrix, a
    graph file or a zip. The output has the same columns, and appears whole or not at all.

    Start with no options. Where only one choice is sensible, the command makes it and says so.
    Elsewhere it prints a command to paste for each way to read the input.

    \b
    Examples:
      polars-backbone extract edges.csv -o backbone.csv --plot backbone.png
      polars-backbone extract routes.csv.gz -o - --weight seats --connected
      polars-backbone extract trade/ -o top.parquet --by year --memory-limit 2GB
      polars-backbone extract edges.csv -o rival.csv --method disparity
    """
    method = method_named(flags["method"])
    algorithm = _algorithm_of(method, flags)
    outputs = Outputs(flags)
    if outputs.picture is not None and flags["by"]:
        raise ValueError("--plot draws one network; leave out --by, or --plot")
    plan = _plan_of(method, algorithm, flags, outputs.format)
    quiet = flags["quiet"]

    with open_input(flags, [outputs.result, outputs.picture]) as opened:
        if method.is_matched:
            plan = plan.changed(n_edges=_size_of_local_backbone(opened, plan))
        with backbone_with_choices(opened, plan, partial(introduce, asked=plan, quiet=quiet)) as (run, choices):
            job = run.job
            say(about_choices(choices), quiet=quiet)
            if plan.format == "for_polars":
                check_holds(job.no_rows(), outputs.result)
            scene = None if outputs.picture is None else _scene(run, opened)
            # Writing lets go of the backbone, so all that is said of it is found first.
            advice = Advice(job, opened, plan) if outputs.has_page or not quiet else None
            report, losses = _write(run, outputs)
            say(outputs.result.notices, quiet=quiet)
            summary = [] if advice is None else advice.outcome.summary() + advice.lines()

    notices: list[str | Message] = [*summary, *losses]
    if scene is not None:
        methods = of_backbone(job.plan, report, is_matched=method.is_matched)
        notices += outputs.draw(scene, about_choices(choices) + summary, methods)
    if as_json:
        click.echo(json.dumps(asdict(report)), err=outputs.is_standard_output)
    say(notices, quiet=quiet)


def _algorithm_of(method: NamedMethod, flags: Flags) -> Algorithm:
    """With the settings that were typed. A flag that the method has no use for is refused."""
    algorithm = method.algorithm
    for name in typed(flags, [*setting_names(_ALGORITHMS), "direction", "score", "by", "memory_limit"]):
        if name not in method.options():
            raise does_not_apply(name, flags["method"])

    settings = typed(flags, setting_names([type(algorithm)]))
    if "n_edges" in settings:
        for name in algorithm.thresholds:
            if settings.get(name) is not None:
                raise not_both(Option(name), Option("n_edges"))
    return replace(algorithm, **settings)


def _plan_of(method: NamedMethod, algorithm: Algorithm, flags: Flags, format: Format) -> Plan:
    connected = typed(flags, ["connected"]).get("connected", method.connected)
    left_open = []
    if isinstance(algorithm, Mdl):
        if not typed(flags, ["model"]):
            left_open.append("model")
        if connected is None:
            left_open.append("connected")
    return plan_of(
        flags, algorithm, left_open, connected=bool(connected), flag=flags["flag"], score=flags["score"], format=format
    )


def _size_of_local_backbone(opened: Input, plan: Plan) -> int:
    local = replace(plan, algorithm=Mdl(), connected=False, score=None, left_open=plan.left_open | {"model"})
    with backbone_with_choices(opened, local) as (run, _):
        return run.job.report().backbone_edges


def _write(run: OpenJob, outputs: Outputs) -> tuple[Report, list[Message]]:
    """Also returns notices of what the output has no place for."""
    plan = run.job.plan
    if plan.format != "for_polars":
        return run.job.write(outputs.result), []
    report, batches = run.job.batches()
    return report, outputs.write(batches, plan.columns, run.source.nodes, directed=plan.directed)


def _scene(run: OpenJob, opened: Input) -> Scene:
    job = run.job
    job.prepare()
    columns = job.plan.columns
    source, target, weight = job.load([columns.source, columns.target, columns.weight])
    size = job.judged_weights()["weight"]
    rows = pl.DataFrame({"source": source, "target": target, "size": size, "kept": job.mask(), "weight": weight})
    opened.on_progress("drawing", 0, 0)
    # A pair at a distance of zero is kept without a weight, and is drawn like the heaviest.
    is_at_zero = pl.col("kept") & (pl.col("size") == 0)
    rows = rows.with_columns(size=pl.when(is_at_zero).then(pl.lit(size.max() or 1, size.dtype)).otherwise("size"))
    edges = with_ends_alike(rows.filter(pl.col("size") > 0))
    edges = edges.with_columns((cs.categorical() | cs.enum()).cast(pl.String))
    return Scene.of(edges, positions_in(run.source.nodes, edges), directed=job.plan.directed)
