"""Turns the command's inputs into files that the job can read."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from polars_backbone import _native
from polars_backbone._options import OnProgress
from polars_backbone._read.detect import is_columnar, open_reader
from polars_backbone._read.form import Form, Roles
from polars_backbone._read.roles import find_roles, no_weight
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.table import TextTable


@dataclass(frozen=True)
class Inputs:
    #: Parquet or Arrow IPC: the user's own, or text that was converted.
    columnar: _native.Files
    roles: Roles
    notices: list[str]


def find_files(inputs: tuple[str, ...]) -> list[str]:
    return [file for given in inputs for file in ([given] if given == "-" else _native.find_files([given]))]


def prepare(inputs: tuple[str, ...], paths: list[str], form: Form, folder: Path, on_progress: OnProgress) -> Inputs:
    """Converts text to Parquet in `folder`, block by block. `paths` are the files of `inputs`."""
    first = InputFile(paths[0], str(folder))
    if is_columnar(first):
        columnar = list(inputs)
        if not os.path.isfile(paths[0]):
            columnar[0] = str(folder / "piped")
            os.replace(first.path, columnar[0])
        dataset = _native.Files(columnar)
        roles = find_roles(first.name, dataset.column_names(), form)
        return Inputs(dataset, _with_weight(first.name, dataset.column_names, roles, form), [])

    files = [first, *(InputFile(path, str(folder)) for path in paths[1:])]
    for file in filter(is_columnar, files):
        raise file.error(f"is Parquet or Arrow, but {first.name} is not; give files of one kind")
    readers = [open_reader(file, form) for file in files]
    roles = _with_weight(first.name, lambda: next(readers[0].blocks()).rows.columns, readers[0].roles, form)
    table = TextTable(readers, form.decimal, lambda rows: on_progress("checking", rows, 0))
    converted, rows = folder / "converted", 0
    converted.mkdir()
    for number, batch in enumerate(table.batches()):
        batch.write_parquet(converted / f"{number:09}.parquet", compression="lz4")
        rows += len(batch)
        on_progress("converting", rows, table.rows)
    return Inputs(_native.Files([str(converted)]), roles, [notice for reader in readers for notice in reader.notices])


def _with_weight(file: str, names: Callable[[], list[str]], roles: Roles, form: Form) -> Roles:
    if roles.weight is None and form.weight is not False:
        raise no_weight(file, names())
    return roles
