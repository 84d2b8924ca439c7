"""The `polars-backbone` command."""

from __future__ import annotations

import io
import signal
import sys
from typing import Any

import click
import polars as pl

from polars_backbone import __version__
from polars_backbone._cli.commands.compare import compare
from polars_backbone._cli.commands.extract import extract
from polars_backbone._cli.commands.project import project
from polars_backbone._cli.commands.summarize import summarize
from polars_backbone._cli.reporting.display import printable
from polars_backbone._cli.reporting.spelling import ARGUMENTS, FlagSpelling
from polars_backbone._plugin import message_of


def _spelled(error: BaseException, context: click.Context) -> str:
    return printable(FlagSpelling(context.invoked_subcommand).spell(message_of(error)))


class _Commands(click.Group):
    """Turns each expected failure into a message and an exit status."""

    def main(self, *args: Any, **options: Any) -> Any:
        # A pipe on Windows has an encoding such as cp1252, which lacks most letters.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="backslashreplace")
        # There Click would also expand *, ~ and %x% in a column's name. We expand paths ourselves.
        return super().main(*args, **{"windows_expand_args": False, **options})

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta[ARGUMENTS] = list(args)
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        # A polite kill, or a closed terminal, then tidies up as Ctrl-C does. `nohup` is respected.
        for how in signal.valid_signals():
            if getattr(how, "name", None) in ("SIGTERM", "SIGHUP") and signal.getsignal(how) != signal.SIG_IGN:
                signal.signal(how, signal.default_int_handler)
        try:
            return super().invoke(ctx)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)
        except BrokenPipeError:
            raise
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError, ImportError) as error:
            raise click.ClickException(_spelled(error, ctx)) from error
        except ValueError as error:
            raise click.UsageError(_spelled(error, ctx)) from error


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="polars-backbone")
def main() -> None:
    """Reduce a weighted network to its most important edges, with nothing to tune.

    \b
    Examples:
      polars-backbone extract edges.parquet -o backbone.parquet
      polars-backbone project sales.csv -o pairs.csv --node product --group basket
      polars-backbone summarize edges.csv
      polars-backbone compare edges.csv --undirected

    Exit status: 0 done, 1 bad data or a failed read or write, 2 bad usage, 130 interrupted.
    """


main.add_command(extract)
main.add_command(project)
main.add_command(summarize)
main.add_command(compare)
