"""Where a result goes. It appears there whole, or not at all."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from fnmatch import fnmatchcase
from typing import IO, Any

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._io.listing import Listing
from polars_backbone._io.paths import is_url, shown
from polars_backbone._io.stores import NotFoundError, Stores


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
