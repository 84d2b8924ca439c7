"""The flags of `project`, its steps, and what it says."""

from __future__ import annotations

import json
from typing import Any, get_args

import click
import polars as pl

from polars_backbone._cli.choosing.memberships import about_weights, choose_shape
from polars_backbone._cli.flags import (
    Flags,
    choice,
    display_flags,
    input_argument,
    output_flags,
    setting_flags,
    setting_names,
    temp_dir_flag,
    text_flags,
    typed,
)
from polars_backbone._cli.help import GroupedHelp
from polars_backbone._cli.outputs import Outputs
from polars_backbone._cli.plans import dialect_of, open_input
from polars_backbone._cli.reporting.display import say
from polars_backbone._cli.reporting.paragraph import of_projection
from polars_backbone._columns import DEFAULT_COLUMNS, ROLES
from polars_backbone._io.attributes import Attributes
from polars_backbone._job.opening import Input
from polars_backbone._messages import counted
from polars_backbone._options import Measure, ProjectionMethod
from polars_backbone._plan.mdl import Mdl
from polars_backbone._plan.plan import Format, Plan, Weighting
from polars_backbone._projection.memberships import Memberships
from polars_backbone._projection.plan import PROJECTION_METHODS, ProjectionPlan
from polars_backbone._read.sources.kinds import Source
from polars_backbone._write.text import check_holds
from polars_backbone.plot._scene import Scene

_RIVALS = [type(algorithm) for algorithm in PROJECTION_METHODS.values() if not isinstance(algorithm, Mdl)]


@click.command(cls=GroupedHelp)
@input_argument
@output_flags
@click.option(
    "--node",
    metavar="COLUMN",
    help="The column of what is to be joined, such as products: its name, or its position from 1. In a matrix, 1 is "
    "the rows and 2 the columns; in a two-mode graph, they are its two kinds of node.  "
    "[default: one named node or source; without a header, 1]",
)
@click.option(
    "--group",
    metavar="COLUMN",
    help="The column of what joins them, such as baskets.  [default: one named group or target, or the other of two]",
)
@click.option(
    "--method",
    type=click.Choice([*get_args(ProjectionMethod), "top-k"]),
    metavar="NAME",
    default="local",
    show_default=True,
    help="local keeps the pairs that stand out at each node, top-k each node's heaviest, sdsm those that share more "
    "groups than chance allows, and all every pair.",
)
@click.option(
    "--measure",
    type=choice(Measure),
    default="cosine",
    show_default=True,
    help="The weight of a pair: a similarity of the two nodes' groups, or the count of those that they share.",
)
@setting_flags(_RIVALS)
@click.option("--max-group-size", type=int, metavar="N", help="Leave out groups with more members.")
@temp_dir_flag
@text_flags
@display_flags
def project(**flags: Any) -> None:
    """Join the nodes in INPUT that share groups, and write the backbone of that network.

    INPUT says who is in what, such as products in baskets or authors of papers. It may be
    anything that extract reads: a table, a rectangular matrix or a two-mode graph file. The
    pairs that are dropped are never stored, so there may be billions.

    \b
    Examples:
      polars-backbone project sales.csv -o pairs.csv --node item --group basket
      polars-backbone project votes.csv -o allies.gexf --method sdsm
    """
    outputs = Outputs(flags)
    reading = _reading_plan(flags, outputs.format)
    settings = typed(flags, setting_names(_RIVALS))
    plan = ProjectionPlan.of(flags["method"], settings, flags["measure"], flags["max_group_size"])
    quiet = flags["quiet"]

    with open_input(flags, [outputs.result, outputs.picture]) as opened:
        table, source = _load(opened, reading, plan, outputs, quiet=quiet)
        cost = f"Counting their pairs takes {counted(table.work, 'addition')}."
        say([_about_input(table), cost, *table.about_huge_groups()], quiet=quiet)
        batches = list(table.project(on_progress=opened.on_progress))
        opened.on_progress("writing", 0, 0)
        losses = outputs.write(iter(batches), DEFAULT_COLUMNS, _attributes(source, table), directed=False)
        say(outputs.result.notices, quiet=quiet)

    pairs = pl.concat(batches, rechunk=False)
    reached = pl.concat([pairs["source"].unique(), pairs["target"].unique()]).n_unique()
    result = f"Kept {counted(len(pairs), 'pair')} (method {flags['method']}, measure {plan.measure}). "
    result += f"They reach {reached:,} of {table.node_count:,} nodes." if len(pairs) else _why_empty(table, plan)
    say([result, *losses], quiet=quiet)
    if outputs.picture is not None:
        # A file's positions are those of a drawing with the groups in it, such as two rows.
        scene = Scene.of(pairs.with_columns(size="weight", kept=True), None, directed=False)
        say(outputs.draw(scene, [_about_input(table), result], of_projection(plan, len(pairs))), quiet=quiet)
    if flags["as_json"]:
        report = {
            "method": plan.method,
            "measure": plan.measure,
            "rows": table.rows,
            "ignored_rows": table.ignored_rows,
            "nodes": table.node_count,
            "groups": len(table.groups),
            "additions": table.work,
            "backbone_edges": len(pairs),
            "backbone_nodes": reached,
        }
        click.echo(json.dumps(report), err=outputs.is_standard_output)


def _reading_plan(flags: Flags, format: Format) -> Plan:
    """For a job that only reads: a node as the source, and its group as the target."""
    # A job that is to count the rows needs no weights.
    plan = Plan(
        weighting=Weighting(merge="count"),
        dialect=dialect_of(flags, is_two_mode=True),
        format=format,
        left_open=frozenset(ROLES),
    )
    columns = {"source": flags["node"], "target": flags["group"]}
    return plan.changed(**{role: name for role, name in columns.items() if name is not None})


def _load(
    opened: Input, reading: Plan, plan: ProjectionPlan, outputs: Outputs, *, quiet: bool
) -> tuple[Memberships, Source]:
    reading, notices = choose_shape(opened, reading)
    say(notices, quiet=quiet)
    with opened.job(reading) as run:
        node = run.job.plan.columns.source
        group = run.job.plan.columns.target
        say([*run.notices, f"Columns: node {node!r}, group {group!r}."], quiet=quiet)
        say(about_weights(run.source, [node, group]), quiet=quiet)
        nodes = run.job.load([node], as_written=True).to_series()
        groups = run.job.load([group]).to_series()
    if outputs.format == "for_polars":
        check_holds(nodes.to_frame(), outputs.result)
    return Memberships(nodes, groups, plan), run.source


def _attributes(source: Source, table: Memberships) -> dict[str, Attributes]:
    """Those that a graph file gives the nodes, without its groups."""
    if not source.nodes:
        return {}
    ids = set(table.ids.cast(pl.String))
    return {node: attributes for node, attributes in source.nodes.items() if node in ids}


def _about_input(table: Memberships) -> str:
    memberships = counted(int(table.groups["size"].sum()), "membership")
    text = f"Read {memberships} of {counted(table.node_count, 'node')} in {counted(len(table.groups), 'group')}."
    if table.ignored_rows:
        text += f" Ignored {counted(table.ignored_rows, 'row')} with a null."
    if table.groups_left_out:
        text += f" Left out {counted(table.groups_left_out, 'larger group')}."
    return text


def _why_empty(table: Memberships, plan: ProjectionPlan) -> str:
    if plan.method == "sdsm" and (table.groups["size"] > 1).any():
        return "None shares more groups than chance allows; --method local keeps each node's strongest."
    if table.groups_left_out:
        return "No two nodes share a group that is left; raise --max-group-size."
    if table.groups.is_empty():
        return "The input has no memberships."
    return "No two nodes share a group; check --node and --group."
