"""A folder for temporary copies. An error names the user's file, and never the copy."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Part

#: How operating systems say that a disk is full. Polars passes on only their text.
_DISK_FULL = re.compile(r"No space left on device|File too large|Disk quota exceeded|not enough space on the disk")
#: What follows the folder in the path of a copy, such as `/3-copy`.
_COPY_NAME = r"[/\\]\d+-copy"


class Workspace:
    """A temporary folder, which is made when it is first needed.

    It is removed at the end of its `with`. If it `lasts` and nothing failed, it stays until nothing refers to it.
    """

    def __init__(self, temp_dir: str | None = None, *, lasts: bool = False) -> None:
        self.parent = temp_dir or tempfile.gettempdir()
        self._lasts = lasts
        self._folder: _native.TemporaryFolder | None = None
        #: What errors call each copy, by its path.
        self._shown_names: dict[str, str] = {}

    @property
    def has_files(self) -> bool:
        return self._folder is not None

    def path(self, stands_for: str | None = None) -> str:
        """A path for a new file. `stands_for` is the user's name for what the file will hold."""
        if self._folder is None:
            self._folder = _native.TemporaryFolder(self.parent, self._lasts)
        path = os.path.join(self._folder.path(), f"{len(self._shown_names)}-copy")
        self._shown_names[path] = stands_for or f"the temporary folder {self.parent}"
        return path

    def save(self, path: str, chunks: Iterable[bytes]) -> str:
        """Writes `chunks` to a path that came from `path()`, and returns that path."""
        with self.writing(), open(path, "wb") as file:
            for chunk in chunks:
                # A download on another thread must stop once the workspace has ended.
                if not self.has_files:
                    break
                file.write(chunk)
        return path

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Turns the error of a full disk into one that names the temporary folder."""
        try:
            yield
        except BackboneError:
            raise
        except (OSError, pl.exceptions.PolarsError) as error:
            disk_full = _DISK_FULL.search(str(error))
            if disk_full is None:
                raise
            remedy = "free some space, or choose another temporary folder"
            raise BackboneError(f"{self.parent}: cannot hold temporary files: {disk_full[0]}; {remedy}") from None

    def __enter__(self) -> Workspace:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if self._folder is None:
            return
        folder = self._folder.path()
        if error is not None or not self._lasts:
            # Dropping the last reference removes the folder.
            self._folder = None
        if isinstance(error, BackboneError):
            error.message = self._with_shown_names(error.message, folder)
            error.args = (str(error.message),)

    def _with_shown_names(self, message: Message, folder: str) -> Message:
        """Puts the user's name in place of each copy's path, which is all that Polars and the core know of it."""
        copy_path = re.compile(re.escape(folder) + _COPY_NAME)
        parts: list[Part] = []
        for part in message.parts:
            if isinstance(part, str):
                parts.append(copy_path.sub(lambda match: self._shown_names[match[0]], part))
            else:
                parts.append(part)
        return Message(*parts)
