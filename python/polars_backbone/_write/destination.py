"""Where a result goes. It appears there whole, or not at all."""

from __future__ import annotations

import filecmp
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._io.paths import is_url, shown
from polars_backbone._io.stores import NotFoundError, Stores
from polars_backbone._io.workspace import Workspace
from polars_backbone._messages import Message, warning


class Destination:
    """A local file, a URL, or standard output for `-`."""

    def __init__(self, path: str, stores: Stores) -> None:
        self.path = path
        self._stores = stores
        self.suffix = ".csv" if path == "-" else os.path.splitext(shown(path))[1].lower()
        self._temp_dir: str | None = None
        self._is_within_input = False
        #: Once it is written: a warning, if a file that stood there was kept under another name.
        self.notices: list[Message] = []

    def prepare(self, inputs: list[str], temp_dir: str, *, is_within_input: bool = False) -> None:
        """Refuses a place that cannot be written, or that is one of the files `inputs`.

        If it `is_within_input`, a file that stands there may be one of the user's inputs, and is not to be lost.
        """
        self._is_within_input = is_within_input
        self._temp_dir = temp_dir
        if is_url(self.path):
            self._check_url(inputs)
        elif self.path != "-":
            _native.check_output(self.path, inputs)

    def _check_url(self, inputs: list[str]) -> None:
        address = self._stores.canonical(self.path)
        for file in inputs:
            if self._stores.canonical(file) == address:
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

    def write_with(self, write: Callable[[str, bool], Path | None]) -> None:
        """For the core's `write`, which takes a local path and whether to keep a file there, and returns its name."""
        with self._local_path() as path:
            self._note_kept(write(path, self._keeps_local_file))

    @property
    def _keeps_local_file(self) -> bool:
        return self._is_within_input and not is_url(self.path)

    def _note_kept(self, kept: Path | str | None) -> None:
        if kept is not None:
            problem = f"{shown(self.path)} was not an output of ours, so it was kept as {shown(str(kept))}"
            self.notices.append(warning(f"{problem}. The backbone is without its rows."))

    def _keep_stored_file(self, new: str, workspace: Workspace) -> str | None:
        """As `earlier::keep` does on a disk."""

        def copy_of(url: str) -> str | None:
            try:
                return workspace.save(workspace.path(), self._stores.download(url))
            except NotFoundError:
                return None

        old = copy_of(self.path)
        if old is None or _native.has_our_footer(old) or filecmp.cmp(old, new, shallow=False):
            return None
        folder, _, name = self.path.rpartition("/")
        number = 1
        while True:
            kept = f"{folder}/{_native.kept_name(name, number)}"
            taken = copy_of(kept)
            if taken is None:
                self._stores.upload(old, kept)
                return kept
            if filecmp.cmp(old, taken, shallow=False):
                return None
            number += 1

    @contextmanager
    def _local_path(self) -> Iterator[str]:
        """The local path to write to. For a URL it is a temporary file, which is uploaded afterwards."""
        if not is_url(self.path):
            yield self.path
            return
        with Workspace(self._temp_dir) as workspace:
            path = workspace.path()
            yield path
            if self._is_within_input:
                self._note_kept(self._keep_stored_file(path, workspace))
            self._stores.upload(path, self.path)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """A file to write to. It takes the place of the destination only if the `with` ends without an error."""
        if self.path == "-":
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
            return
        with self._local_path() as path:
            partial = _native.PartialFile(path, self._keeps_local_file)
            try:
                with open(partial.path(), "wb") as file:
                    yield file
                self._note_kept(partial.close(is_whole=True))
            except OSError as error:
                raise BackboneError(f"{path}: cannot be written: {error.strerror or error}; free some space") from error
            finally:
                # This does nothing if the file was closed whole.
                partial.close(is_whole=False)
