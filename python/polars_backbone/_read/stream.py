"""A file as blocks of lines, whatever its compression, encoding and line ends."""

from __future__ import annotations

import bz2
import codecs
import gzip
import io
import lzma
import os
import re
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import IO, cast

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_LINE = 1 << 20

_COMPRESSIONS = {
    rb"\x1f\x8b": gzip.open,
    rb"\x28\xb5\x2f\xfd|[P-_]\*M\x18": zstd.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}


class InputFile:
    """A local file, to read again and again. If it is a copy, `name` is the user's, and `home` keeps it there."""

    def __init__(self, path: str, name: str | None = None, home: object = None) -> None:
        self.name, self.path, self._home = name or path, os.path.abspath(path), home
        with self._naming_errors():
            self._stamp = self._current_stamp()
        with self.open() as data:
            self.start = data.read(4096)
            self.is_compressed = not isinstance(data, io.BufferedReader)

    @property
    def has_columnar_start(self) -> bool:
        return self.start.startswith((b"PAR1", b"ARROW1", b"\xff\xff\xff\xff"))

    @property
    def is_empty(self) -> bool:
        return len(self.start) < 16 and not self.start.removeprefix(codecs.BOM_UTF8).strip()

    def error(self, problem: str | Message, line: int | None = None) -> BackboneError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return BackboneError(Message(f"{place}: ", problem))

    def _current_stamp(self) -> tuple[int, ...]:
        found = os.stat(self.path)
        return found.st_ino, found.st_size, found.st_mtime_ns

    @contextmanager
    def _naming_errors(self) -> Iterator[None]:
        try:
            yield
        except (OSError, EOFError, zlib.error, lzma.LZMAError, zstd.ZstdError) as error:
            if isinstance(error, OSError) and error.errno is not None:
                raise self.error(f"cannot be opened: {error.strerror}; check the path") from error
            raise self.error(f"is cut short or damaged ({error}); download or copy it again") from error

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The bytes, decompressed."""
        with self._naming_errors(), open(self.path, "rb") as file:
            start = file.peek(8)
            unpack = next((unpack for magic, unpack in _COMPRESSIONS.items() if re.match(magic, start)), nullcontext)
            with unpack(file) as data:  # type: ignore[operator]
                yield cast("IO[bytes]", data)
            if self._current_stamp() != self._stamp:
                raise self.error("changed while it was being read; run again once it is complete")


def detect_encoding(file: InputFile) -> str:
    """What a byte-order mark or the zeros of UTF-16 show; else UTF-8, unless only Windows-1252 fits."""
    for mark, encoding in _MARKS.items():
        if file.start.startswith(mark):
            return encoding
    even, odd = file.start[::2].count(0), file.start[1::2].count(0)
    if max(even, odd) > len(file.start) / 8 and min(even, odd) <= max(even, odd) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    with file.open() as data:
        # The first letter beyond ASCII decides, however far down it is.
        while (block := data.read(1 << 20)) and block.isascii():
            if len(block) > MAX_LINE - 1 and b"\n" not in block and b"\r" not in block:
                break
        block += data.read(4)
    first = re.search(rb"[\x80-\xff]{1,4}", block)
    if not first or first[0].decode("utf-8", "replace")[0] != "\ufffd":
        return "utf-8"
    # UTF-8 with a stray byte must be refused: as Windows-1252, its other letters would be garbled.
    letters = re.sub(r"[\x00-\x7f]+", "", block.decode("utf-8", "replace"))
    return "cp1252" if 2 * letters.count("\ufffd") > len(letters) else "utf-8"


def _too_long(file: InputFile, line: int) -> BackboneError:
    return file.error(
        f"is longer than the limit of {MAX_LINE:,} characters; an edge list has one edge on each line", line
    )


def _as_utf8(file: InputFile, encoding: str, size: int) -> Iterator[bytes]:
    """Blocks that end with a line, unless it is too long, and with LF for every line end. There is at least one."""
    decoder, rest = codecs.getincrementaldecoder(encoding)(), b""
    with file.open() as data:
        # The first block is short, so that a sample is quick.
        raw = data.read(min(size, 1 << 18))
        while True:
            following = data.read(size)
            try:
                is_ready = encoding == "utf-8" and raw.isascii() and not decoder.getstate()[0]
                text = raw if is_ready else decoder.decode(raw, not following).encode()
            except UnicodeError as error:
                problem = Message(f"is not {encoding} text ({error}); name its encoding with ", Setting("encoding"))
                raise file.error(problem) from error
            # A CR at the very end may be half of a CRLF.
            end = max(last := text.rfind(b"\n"), text.rfind(b"\r", last + 1, -1)) + 1
            if not following or (not end and len(rest) > 4 * MAX_LINE):
                end = len(text)
            if end or not following:
                block, rest = rest + memoryview(text)[:end], b""
                yield block.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in block else block
            if not following:
                return
            rest, raw = rest + text[end:], following


def text_blocks(file: InputFile, encoding: str, size: int) -> Iterator[tuple[int, bytes]]:
    """The number of a line, and that line and some more as UTF-8."""
    number = 1
    for block in _as_utf8(file, encoding, size):
        if b"\0" in block:
            remedy = Message("if it is text, name its encoding with ", Setting("encoding"))
            raise file.error(Message("is not in a format that is read; ", remedy))
        yield number, block
        number += _native.count_lines(block)


def as_lines(file: InputFile, number: int, text: bytes) -> pl.DataFrame:
    """The `line` number and the `text` of each line of a block."""
    texts: pl.Series = pl.Series("text", [text.decode().removesuffix("\n")]).str.split("\n")[0].alias("text")
    lines = texts.to_frame().with_row_index("line").with_columns(pl.col("line").cast(pl.Int64) + number)
    for line, _ in lines.filter(pl.col("text").str.len_chars() > MAX_LINE).head(1).rows():
        raise _too_long(file, line)
    # A byte-order mark can follow wherever files were joined, and DOS ends a file with ^Z.
    return lines.with_columns(pl.col("text").str.strip_chars("\ufeff\x1a"))


def line_blocks(file: InputFile, encoding: str, size: int) -> Iterator[pl.DataFrame]:
    return (as_lines(file, number, text) for number, text in text_blocks(file, encoding, size))
