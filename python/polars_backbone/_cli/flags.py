"""The flags that the commands share."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any, get_args

import click
from click.core import ParameterSource

from polars_backbone._options import Direction, Merge
from polars_backbone._plan.algorithm import Algorithm
from polars_backbone._plan.settings import Declaration

#: The values of a command's flags, by the names of its parameters. They go no further than `plans.py`.
Flags = dict[str, Any]
Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def choice(words: Any) -> click.Choice[str]:
    return click.Choice(get_args(words))


def typed(flags: Flags, names: Iterable[str]) -> Flags:
    """Those of the flags `names` that the user typed."""
    context = click.get_current_context()
    return {name: flags[name] for name in names if context.get_parameter_source(name) == ParameterSource.COMMANDLINE}


def _together(*flags: Decorator) -> Decorator:
    def add(command: Command) -> Command:
        for flag in reversed(flags):
            command = flag(command)
        return command

    return add


def setting_names(algorithms: Iterable[type[Algorithm]]) -> list[str]:
    """Those of their settings that have flags."""
    return list(_setting_owners(algorithms))


def setting_flags(algorithms: Iterable[type[Algorithm]], only: Sequence[str] | None = None) -> Decorator:
    """A flag for each of their settings, or for those that `only` names."""
    owners = _setting_owners(algorithms)
    names = owners if only is None else only
    return _together(
        *(_setting_flag(name, owners[name].declarations()[name], getattr(owners[name], name)) for name in names)
    )


def _setting_owners(algorithms: Iterable[type[Algorithm]]) -> dict[str, type[Algorithm]]:
    """Where several have a setting of one name, the first gives the flag its help and its default."""
    owners: dict[str, type[Algorithm]] = {}
    for algorithm in algorithms:
        for name, declaration in algorithm.declarations().items():
            if declaration.help is not None:
                owners.setdefault(name, algorithm)
    return owners


def _setting_flag(name: str, declaration: Declaration, default: object) -> Decorator:
    details: dict[str, Any] = {"type": declaration.values.type}
    words = declaration.values.words
    if words and declaration.may_be_none:
        default = "none" if default is None else default
        details = {"type": click.Choice([*words, "none"]), "callback": _none_as_none}
    elif words:
        details = {"type": click.Choice(words)}
    help = declaration.help
    if declaration.default_help is not None or default is not None:
        help = f"{help}  [default: {declaration.default_help or default}]"
    flag = "--" + name.replace("_", "-")
    return click.option(flag, default=default, help=help, metavar=declaration.metavar, **details)


def _none_as_none(_context: click.Context, _flag: click.Parameter, word: str) -> str | None:
    return None if word == "none" else word


input_argument = click.argument("inputs", metavar="INPUT...", nargs=-1, required=True)
temp_dir_flag = click.option(
    "--temp-dir", metavar="FOLDER", help="Where temporary files go.  [default: the system's temporary folder]"
)

output_flags = _together(
    click.option(
        "--output",
        "-o",
        metavar="FILE",
        required=True,
        help="A .parquet, .arrow, .csv, .tsv, .jsonl, .graphml or .gexf file, a URL, or - for CSV on standard output.",
    ),
    click.option(
        "--plot",
        "picture",
        metavar="FILE",
        help="Also draw the backbone: to a .png, .svg or .pdf file, or as an interactive .html page.",
    ),
    click.option(
        "--guard-formulas", is_flag=True, help="In CSV and TSV, put ' before text that a spreadsheet would run."
    ),
)

network_flags = _together(
    input_argument,
    click.option(
        "--source",
        metavar="COLUMN",
        help="The column of the nodes where edges start: its name, or its position from 1.  "
        "[default: one named source, from, origin or the like; without a header, 1]",
    ),
    click.option(
        "--target",
        metavar="COLUMN",
        help="The column of the nodes where edges end: its name, or its position from 1.  "
        "[default: one named target, to, destination or the like; without a header, 2]",
    ),
    click.option(
        "--weight",
        metavar="COLUMN",
        help="The column of weights, where more is stronger: its name, or its position from 1.  "
        "[default: one named weight, count, value or the like; without a header, 3]",
    ),
    click.option(
        "--overlap",
        is_flag=True,
        help="For a network without weights: weigh each edge by the neighbours that its ends share, in a new column "
        "named overlap. With --weight, rows whose weight is 0 are left out. "
        "Unless told otherwise, this goes with --model similarity --connected.",
    ),
    click.option(
        "--distances",
        is_flag=True,
        help="A small value is a strong edge: judge by its reciprocal, and write it as it was. "
        "Unless told otherwise, this goes with --model exponential --connected.",
    ),
    click.option("--no-self-loops", is_flag=True, help="A row from a node to itself is not an edge."),
    click.option("--absolute", is_flag=True, help="Judge each weight by its size. It is written with its sign."),
    click.option(
        "--undirected", is_flag=True, help="Each row stands for both directions.  [default: if the file says so]"
    ),
    click.option(
        "--directed", is_flag=True, help="Each row has one direction, even if the file says that it is undirected."
    ),
    click.option(
        "--direction",
        type=choice(Direction),
        default="out",
        show_default=True,
        help="Which end judges a directed edge, where nodes do: source (out), target (in) or, for extract, both.",
    ),
    click.option(
        "--merge",
        type=choice(Merge),
        help="First make one edge of the rows of each pair: add their weights, take the greatest, or count the rows. "
        "Other columns are dropped.",
    ),
)

large_table_flags = _together(
    click.option(
        "--by",
        metavar="COLUMN",
        multiple=True,
        help="A column, such as a year, that splits the table into separate networks. Repeatable.",
    ),
    click.option(
        "--memory-limit", metavar="SIZE", help="Spill to disk above this, such as 2GB.  [default: half of free memory]"
    ),
    temp_dir_flag,
)

text_flags = _together(
    click.option(
        "--separator",
        metavar="TEXT",
        help="What stands between fields: one character, tab, or whitespace.  [default: detected]",
    ),
    click.option("--header/--no-header", default=None, help="Whether a row names the columns.  [default: detected]"),
    click.option(
        "--comments/--no-comments",
        default=None,
        help="Whether lines that start with # or % are comments.  [default: detected]",
    ),
    click.option(
        "--encoding", metavar="NAME", help="The encoding of the text, such as utf-8 or cp1250.  [default: detected]"
    ),
    click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark in weights.  [default: detected]"),
    click.option("--sheet", metavar="NAME", help="The worksheet to read from an xlsx file."),
    click.option(
        "--matrix/--no-matrix",
        default=None,
        help="Whether the file is a matrix, with an edge in each cell.  [default: detected, where that is sure]",
    ),
    click.option(
        "--null", "null_values", metavar="TEXT", multiple=True, help="One more spelling of a missing value. Repeatable."
    ),
    click.option(
        "--labels", metavar="ATTRIBUTE", help="A graph file's node attribute to use as the ids, such as name."
    ),
)

display_flags = _together(
    click.option("--json", "as_json", is_flag=True, help="Print the report, or the table, as JSON."),
    click.option(
        "--quiet",
        "-q",
        is_flag=True,
        help="Show no progress and no notices, but for warnings that the result may be wrong.",
    ),
)
