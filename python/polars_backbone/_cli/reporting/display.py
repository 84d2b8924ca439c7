"""Notices and progress. Users' text is only ever shown as plain text."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import click

from polars_backbone._cli.reporting.spelling import FlagSpelling
from polars_backbone._messages import Message
from polars_backbone._options import OnProgress


def printable(text: str) -> str:
    """`text` with control characters spelled out, so that none can steer the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(notices: Iterable[str | Message], *, quiet: bool) -> None:
    """To standard error. If `quiet`, only the warnings."""
    spelling = FlagSpelling(click.get_current_context().command.name)
    for notice in notices:
        message = notice if isinstance(notice, Message) else Message(notice)
        if message.is_warning or not quiet:
            # Not through click, so that a progress bar can make room.
            print(printable(spelling.spell(message)), file=sys.stderr)


@contextmanager
def progress_bar(*, quiet: bool) -> Iterator[OnProgress]:
    """A bar on standard error, if that is a terminal."""
    if quiet or not sys.stderr.isatty():
        yield lambda phase, done, total: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    parts = TextColumn("{task.description}"), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    with Progress(
        *parts,
        console=Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        current_phase = ""
        task = bar.add_task("starting", total=None)

        def show(phase: str, done: int, total: int) -> None:
            nonlocal current_phase, task
            if phase != current_phase:
                bar.remove_task(task)
                current_phase = phase
                task = bar.add_task(phase, total=total or None)
            bar.update(task, completed=done)

        yield show
