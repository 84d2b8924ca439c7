"""A temporary folder whose files no error names."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import takewhile

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message

_DISK_FULL = r"No space left on device|File too large|Disk quota exceeded|not enough space on the disk"


class Workspace:
    """It is made when first needed. If it `lasts`, it stays after its `with`, until nothing refers to it."""

    def __init__(self, temp_dir: str | None = None, *, lasts: bool = False) -> None:
        self.parent, self._lasts = temp_dir or tempfile.gettempdir(), lasts
        self._folder: _native.TemporaryFolder | None = None
        self._stands_for: dict[str, str] = {}

    @property
    def has_files(self) -> bool:
        return self._folder is not None

    def path(self, stands_for: str | None = None) -> str:
        """A new name, for a file that holds a copy of the user's `stands_for`."""
        self._folder = self._folder or _native.TemporaryFolder(self.parent, self._lasts)
        path = os.path.join(self._folder.path(), f"{len(self._stands_for)}-copy")
        self._stands_for[path] = stands_for or f"the temporary folder {self.parent}"
        return path

    def save(self, path: str, chunks: Iterable[bytes]) -> str:
        """Fills a file from `path()`. On another thread, it stops once the workspace has ended."""
        with self.writing(), open(path, "wb") as file:
            file.writelines(takewhile(lambda _: self.has_files, chunks))
        return path

    @contextmanager
    def writing(self) -> Iterator[None]:
        """Blames a full disk on the folder."""
        try:
            yield
        except BackboneError:
            raise
        except (OSError, pl.exceptions.PolarsError) as error:
            if not (full := re.search(_DISK_FULL, str(error))):
                raise
            remedy = "free some space, or choose another temporary folder"
            raise BackboneError(f"{self.parent}: cannot hold temporary files: {full[0]}; {remedy}") from None

    def __enter__(self) -> Workspace:
        return self

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if self._folder is None:
            return
        folder = self._folder.path()
        if error is not None or not self._lasts:
            self._folder = None
        if isinstance(error, BackboneError):
            # Polars and the core know a copy only by its path.
            copy = re.compile(re.escape(folder) + r"[/\\]\d+-copy")
            parts = [
                copy.sub(lambda path: self._stands_for[path[0]], part) if isinstance(part, str) else part
                for part in error.message.parts
            ]
            error.message = Message(*parts)
            error.args = (str(error.message),)
