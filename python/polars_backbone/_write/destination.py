"""Where a result goes. It appears there whole, or not at all."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import IO, Any

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._io.listing import Listing
from polars_backbone._io.paths import is_url, shown
from polars_backbone._io.spool import Staged
from polars_backbone._io.stores import NotFoundError, Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._job.native import Job, Report


class Destination:
    """A local file, a URL, or standard output for `-`. Call `check` before anything else."""

    def __init__(self, path: str, stores: Stores) -> None:
        self.path, self.is_remote, self._stores = path, is_url(path), stores
        self.is_ipc = shown(path).lower().endswith(tuple(_native.IPC_SUFFIXES))
        self._local: _native.Destination | None = None
        if self.is_remote and self.is_ipc:
            raise ValueError(
                f"the output {shown(path)!r} cannot be Arrow IPC, to which Polars adds no footer; name a Parquet file"
            )

    def check(self, inputs: Listing | None) -> None:
        """Refuses a place that cannot be written, or that is or would become an input."""
        given, files, roots = ([], [], []) if inputs is None else (inputs.inputs, inputs.files, inputs.roots)
        if not self.is_remote:
            self._local = None if self.path == "-" else _native.Destination(self.path, given, files)
            return
        for each, root in zip(given, roots, strict=True):
            is_within = fnmatchcase(self.path, each.replace("**/", "")) or self.path.startswith(each.rstrip("/") + "/")
            if self.path in files or (is_within and _native.is_visible(self.path.removeprefix(root))):
                problem = f"is, or would become, part of the input {shown(each)}"
                raise BackboneError(f"{shown(self.path)}: {problem}; choose another output")
        try:
            if not self._stores.is_plain_web(self.path):
                self._stores.keys(f"{self.path}*")
        except NotFoundError:
            raise BackboneError(
                f"{shown(self.path)}: cannot be written: its bucket does not exist; create it"
            ) from None
        except BackboneError:
            # The right to write is not the right to list.
            pass

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """For what is not remote."""
        if self._local is None:
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        try:
            with open(self._local.create(), "wb") as file:
                yield file
            self._local.commit()
        except OSError as error:
            raise BackboneError(
                f"{self.path}: cannot be written: {error.strerror or error}; free some space"
            ) from error
        finally:
            self._local.discard()

    @contextmanager
    def sink(self) -> Iterator[dict[str, Any]]:
        """The arguments that send one of Polars' sinks here."""
        if self.is_remote:
            with self._stores.naming_errors(self.path, "written"):
                yield {"path": self.path, **self._stores.options_for(self.path)}
        else:
            with self.open() as file:
                yield {"path": file}

    def write_backbone(self, job: Job, staged: Staged, flag: str | None, workspace: Workspace) -> Report:
        """As Parquet or Arrow IPC."""
        if not self.is_remote and not staged.decoders:
            return job.extract(self.path, flag)
        if not staged.is_copy:
            staged.files.check_polars_keeps(
                job.columns.all_names() if job.options["merge"] else staged.files.column_names()
            )
        report = job.extract(backbone := workspace.path(suffix=".parquet"), flag)
        rows = staged.decode(pl.scan_parquet(backbone, glob=False, hive_partitioning=False))
        footer = {key: value for key, value in pl.read_parquet_metadata(backbone).items() if key != "ARROW:schema"}
        with self.sink() as place:
            if self.is_ipc:
                rows.sink_ipc(**place, compression="uncompressed")
            else:
                rows.sink_parquet(**place, metadata=footer)
        return report
