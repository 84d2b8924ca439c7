"""Where a result goes. It appears there whole, or not at all."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._io.paths import canonical, is_url, shown
from polars_backbone._io.stores import NotFoundError, Stores
from polars_backbone._io.workspace import Workspace


class Destination:
    """A local file, a URL, or standard output for `-`."""

    def __init__(self, path: str, stores: Stores) -> None:
        self.path = path
        self._stores = stores
        self.suffix = ".csv" if path == "-" else os.path.splitext(shown(path))[1].lower()
        self._temp_dir: str | None = None

    def prepare(self, inputs: list[str], temp_dir: str) -> None:
        """Refuses a place that cannot be written, or that is one of the files `inputs`."""
        self._temp_dir = temp_dir
        if is_url(self.path):
            self._check_url(inputs)
        elif self.path != "-":
            _native.check_output(self.path, inputs)

    def _check_url(self, inputs: list[str]) -> None:
        for file in inputs:
            if canonical(file) == canonical(self.path):
                problem = f"is the same file as {shown(file)}, which is part of the input"
                raise BackboneError(f"{shown(self.path)}: {problem}; choose another output")
        try:
            self._stores.below(self.path)
        except NotFoundError:
            problem = "cannot be written: its bucket does not exist; create it"
            raise BackboneError(f"{shown(self.path)}: {problem}") from None
        except BackboneError:
            # A user who may write may not be allowed to list.
            pass

    @contextmanager
    def local_path(self) -> Iterator[str]:
        """The local path to write to. For a URL it is a temporary file, which is uploaded afterwards."""
        if not is_url(self.path):
            yield self.path
            return
        with Workspace(self._temp_dir) as workspace:
            path = workspace.path()
            yield path
            self._stores.upload(path, self.path)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A file to write to. It takes the place of the destination only if the `with` ends without an error."""
        if self.path == "-":
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        with self.local_path() as path:
            partial = _native.PartialFile(path)
            try:
                with open(partial.path(), "wb") as file:
                    yield file
                partial.close(is_whole=True)
            except OSError as error:
                raise BackboneError(f"{path}: cannot be written: {error.strerror or error}; free some space") from error
            finally:
                # This does nothing if the file was closed whole.
                partial.close(is_whole=False)
