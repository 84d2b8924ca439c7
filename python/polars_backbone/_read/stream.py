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
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import IO, Any

import polars as pl

from polars_backbone import _native
from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting
from polars_backbone._plan.dialect import WHITESPACE

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MAX_LINE = 1 << 20
#: Past this many times its packed size, a file may hold only `MAX_LONG_TEXT` bytes in lines longer than `LONG_LINE`.
MAX_EXPANSION = 100
MAX_LONG_TEXT = 32 << 20
LONG_LINE = 1 << 10
#: A character takes up to this many bytes in UTF-8.
_MAX_CHARACTER_BYTES = 4
#: This much of a file's start is kept, to tell its format by.
_START_BYTES = 4096
#: The first block is short, so that a sample is quick to read.
_FIRST_BLOCK_BYTES = 1 << 18

#: An Arrow IPC stream starts with this continuation marker.
ARROW_STREAM_MAGIC = b"\xff\xff\xff\xff"
#: The function that opens each kind of compressed file, by a pattern for its first bytes.
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b": gzip.open,
    # Zstandard may start with a skippable frame.
    rb"\x28\xb5\x2f\xfd|[P-_]\*M\x18": zstd.open,
    rb"BZh\d1AY": bz2.open,
    rb"\xfd7zXZ": lzma.open,
}
#: UTF-32 comes first, since its little-endian mark starts with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
#: What decoding puts in place of a byte that is not valid.
_REPLACEMENT_CHARACTER = "\ufffd"


def _decompressor(start: bytes) -> Callable[..., Any]:
    for magic, decompress in _DECOMPRESSORS.items():
        if re.match(magic, start):
            return decompress
    return nullcontext


class InputFile:
    """A local file that can be read any number of times.

    If it is a temporary copy, `name` is what the user calls the original, and `home` is the workspace that has
    the copy. Holding on to the workspace keeps the copy from being removed. `packed_size` is the size
    that a copy had in its zip.
    """

    def __init__(self, path: str, name: str | None = None, home: object = None, packed_size: int | None = None) -> None:
        self.name = name or path
        self.path = os.path.abspath(path)
        self._home = home
        with self._naming_errors():
            self._stamp = self._current_stamp()
            self.packed_size: int = packed_size or os.path.getsize(self.path)
        with self.open() as data:
            #: The first bytes, decompressed.
            self.start = data.read(_START_BYTES)
            self.is_compressed = not isinstance(data, io.BufferedReader)

    @property
    def has_columnar_start(self) -> bool:
        return self.start.startswith((b"PAR1", b"ARROW1", ARROW_STREAM_MAGIC))

    @property
    def is_empty(self) -> bool:
        """Whether the file has nothing but a byte-order mark and a few blanks."""
        return len(self.start) < 16 and not self.start.removeprefix(codecs.BOM_UTF8).strip()

    def error(self, problem: str | Message, line: int | None = None) -> BackboneError:
        place = self.name if line is None else f"{self.name}, line {line}"
        return BackboneError(Message(f"{place}: ", problem))

    def _current_stamp(self) -> tuple[int, ...]:
        """Changes when the file is replaced or written to."""
        status = os.stat(self.path)
        return status.st_ino, status.st_size, status.st_mtime_ns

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
            decompress = _decompressor(file.peek(8))
            with decompress(file) as data:
                yield data
            if self._current_stamp() != self._stamp:
                raise self.error("changed while it was being read; run again once it is complete")


class _LongLines:
    """Notices a small packed file that unpacks to very long lines. Unlike more rows, long ids must fit in memory.

    A sparse matrix has long lines and packs as well, so there the cells between each `cell_separator` are measured.
    """

    def __init__(self, file: InputFile, cell_separator: str | None = None) -> None:
        self._free_bytes = MAX_EXPANSION * file.packed_size
        self._long_bytes = 0
        self._other_ends = [b"\r"]
        if cell_separator == WHITESPACE:
            self._other_ends += [b" ", b"\t"]
        elif cell_separator is not None:
            self._other_ends.append(cell_separator.encode())

    @property
    def are_too_many(self) -> bool:
        return self._long_bytes > MAX_LONG_TEXT

    def add(self, block: bytes) -> None:
        self._free_bytes -= len(block)
        if self._free_bytes >= 0:
            return
        for end in self._other_ends:
            block = block.replace(end, b"\n")
        # Each step skips to the last line end in reach, so short lines cost little.
        start = 0
        while start + LONG_LINE < len(block):
            line_end = block.rfind(b"\n", start, start + LONG_LINE + 1)
            if line_end < 0:
                line_end = block.find(b"\n", start)
                if line_end < 0:
                    line_end = len(block)
                self._long_bytes += line_end - start
            start = line_end + 1


def detect_encoding(file: InputFile) -> str:
    """What a byte-order mark or the zeros of UTF-16 show; else UTF-8, unless only Windows-1252 fits."""
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if file.start.startswith(mark):
            return encoding
    if utf16 := _utf16_without_mark(file.start):
        return utf16
    return "cp1252" if _is_windows_1252(_first_block_beyond_ascii(file)) else "utf-8"


def _utf16_without_mark(start: bytes) -> str | None:
    """In UTF-16, each ASCII character has a zero byte, and always on the same side."""
    even_zeros = start[::2].count(0)
    odd_zeros = start[1::2].count(0)
    fewer, more = sorted([even_zeros, odd_zeros])
    if more > len(start) / 8 and fewer <= more / 8:
        return "utf-16-be" if even_zeros > odd_zeros else "utf-16-le"
    return None


def _first_block_beyond_ascii(file: InputFile) -> bytes:
    """The first letter beyond ASCII decides the encoding, however far down it is."""
    long_lines = _LongLines(file)
    with file.open() as data:
        while True:
            block = data.read(MAX_LINE)
            if not block or not block.isascii():
                break
            # A file with such a long line will be refused anyway.
            if len(block) >= MAX_LINE and b"\n" not in block and b"\r" not in block:
                break
            # So will this one, unless it is a matrix. The labels above that have been seen by now.
            long_lines.add(block)
            if long_lines.are_too_many:
                break
        # The block may end in the middle of a character.
        return block + data.read(_MAX_CHARACTER_BYTES)


def _is_windows_1252(block: bytes) -> bool:
    """Whether the first letter beyond ASCII is not valid UTF-8, and most of the others are not either."""
    first_letter = re.search(rb"[\x80-\xff]{1,4}", block)
    if not first_letter or not first_letter[0].decode("utf-8", "replace").startswith(_REPLACEMENT_CHARACTER):
        return False
    # UTF-8 with a stray byte must be refused: as Windows-1252, its other letters would be garbled.
    beyond_ascii = re.sub(r"[\x00-\x7f]+", "", block.decode("utf-8", "replace"))
    return 2 * beyond_ascii.count(_REPLACEMENT_CHARACTER) > len(beyond_ascii)


def _end_of_last_line(text: bytes) -> int:
    """The position after the last line end, or 0 if there is none."""
    last_lf = text.rfind(b"\n")
    # A CR at the very end does not count, since it may be half of a CRLF.
    last_cr = text.rfind(b"\r", last_lf + 1, -1)
    return max(last_lf, last_cr) + 1


def _is_mid_character(decoder: codecs.IncrementalDecoder) -> bool:
    pending_bytes, _ = decoder.getstate()
    return bool(pending_bytes)


def _with_lf(block: bytes) -> bytes:
    if b"\r" not in block:
        return block
    return block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _as_utf8(file: InputFile, encoding: str, size: int) -> Iterator[bytes]:
    """At least one block of whole lines, which end in LF. Only a line that is too long is cut."""
    decoder = codecs.getincrementaldecoder(encoding)()
    unfinished_line = b""
    with file.open() as data:
        raw = data.read(min(size, _FIRST_BLOCK_BYTES))
        while True:
            following = data.read(size)
            is_last = not following
            try:
                is_utf8_already = encoding == "utf-8" and raw.isascii() and not _is_mid_character(decoder)
                text = raw if is_utf8_already else decoder.decode(raw, is_last).encode()
            except UnicodeError as error:
                problem = Message(f"is not {encoding} text ({error}); name its encoding with ", Setting("encoding"))
                raise file.error(problem) from error
            end = _end_of_last_line(text)
            is_too_long = end == 0 and len(unfinished_line) > _MAX_CHARACTER_BYTES * MAX_LINE
            if is_last or is_too_long:
                end = len(text)
            if end or is_last:
                block = unfinished_line + memoryview(text)[:end]
                unfinished_line = b""
                yield _with_lf(block)
            if is_last:
                return
            unfinished_line += text[end:]
            raw = following


def text_blocks(
    file: InputFile, encoding: str, size: int, cell_separator: str | None = None
) -> Iterator[tuple[int, bytes]]:
    """Blocks of whole lines in UTF-8, each after the number of its first line. A matrix gives its `cell_separator`."""
    first_line = 1
    long_lines = _LongLines(file, cell_separator)
    for block in _as_utf8(file, encoding, size):
        if b"\0" in block:
            remedy = Message("if it is text, name its encoding with ", Setting("encoding"))
            raise file.error(Message("is not in a format that is read; ", remedy))
        long_lines.add(block)
        if long_lines.are_too_many:
            raise file.error(
                f"unpacks to over {MAX_EXPANSION} times its size, and to more than the limit of {MAX_LONG_TEXT >> 20} "
                f"MiB in lines longer than {LONG_LINE:,} bytes; if it is the right file, unpack it first"
            )
        yield first_line, block
        first_line += _native.count_lines(block)


def as_lines(file: InputFile, first_line: int, text: bytes) -> pl.DataFrame:
    """The `line` number and the `text` of each line of a block."""
    texts: pl.Series = pl.Series("text", [text.decode().removesuffix("\n")]).str.split("\n")[0].alias("text")
    lines = texts.to_frame().with_row_index("line").with_columns(pl.col("line").cast(pl.Int64) + first_line)
    too_long = lines.filter(pl.col("text").str.len_chars() > MAX_LINE)
    if not too_long.is_empty():
        problem = f"is longer than the limit of {MAX_LINE:,} characters; an edge list has one edge on each line"
        raise file.error(problem, too_long["line"][0])
    # A byte-order mark can follow wherever files were joined, and DOS ends a file with ^Z.
    return lines.with_columns(pl.col("text").str.strip_chars("\ufeff\x1a"))


def line_blocks(file: InputFile, encoding: str, size: int, cell_separator: str | None = None) -> Iterator[pl.DataFrame]:
    for first_line, text in text_blocks(file, encoding, size, cell_separator):
        yield as_lines(file, first_line, text)
