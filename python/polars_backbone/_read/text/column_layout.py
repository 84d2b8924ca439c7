"""Makes named columns of a grid of fields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from polars_backbone._errors import BackboneError, MissingColumnError
from polars_backbone._io.attributes import unique_names
from polars_backbone._messages import Message, Setting, either, warning
from polars_backbone._plan.dialect import WHITESPACE
from polars_backbone._read.options import Block, ReadOptions, Roles
from polars_backbone._read.roles import find_roles, is_header
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.fields import tidy
from polars_backbone._read.text.header import (
    Row,
    TableStart,
    find_header,
    is_adjacency_list,
    is_numbering,
    number_columns,
    usual_width,
    with_null_values_as_na,
)
from polars_backbone._read.text.numbers import pattern

MAX_COLUMNS = 10_000
SAMPLE_ROWS = 500
#: By separator, a field that could be the rest of the number before it: the 234 of `1,234` or `1 234`.
_REST_OF_NUMBER: dict[str | None, str] = {",": r"^[0-9]+(\.[0-9]+)?$", WHITESPACE: r"^[0-9]{3}([.,][0-9]+)?$"}
_FIELDS = pl.col("fields")


def _default_name(column: int) -> str:
    return f"column_{column + 1}"


def _ragged_rows_warning(file: InputFile) -> Message:
    return warning(
        f"The rows of {file.name} differ in length, and each was read as one edge between its first two "
        "fields. If it lists each node's neighbours, use from_networkx(networkx.read_adjlist(path)) in Python."
    )


class Grid(Protocol):
    """Rows of fields, which have no meaning yet."""

    file: InputFile
    separator: str | None
    #: A sample: the first rows, and the number of each.
    rows: list[Row]
    lines: list[int]

    def cells(self) -> Iterator[pl.DataFrame]:
        """The `line` and the tidied `fields` of every row."""
        ...


@dataclass(frozen=True)
class ColumnLayout:
    """The names and roles of a grid's columns, and where its edges start."""

    file: InputFile
    names: list[str]
    roles: Roles
    #: The columns that have only a default name, and no role.
    nameless: set[str]
    #: The lines up to this one are titles or the header.
    last_skipped: int
    #: The reader shares this list, and `block` may add to it.
    notices: list[Message]
    header: Row | None
    #: False if the user has no use for weights.
    wants_weight: bool

    @classmethod
    def find(
        cls,
        file: InputFile,
        lines: Sequence[int],
        rows: Sequence[Row],
        options: ReadOptions,
        commented_header: Row | None = None,
    ) -> ColumnLayout:
        """From a sample of `rows` and their `lines`. `commented_header` is a comment above them that has names."""
        rows = [with_null_values_as_na(row, options) for row in rows]
        start = find_header(file, rows, options) if rows else TableStart(header=None, first_edge=0)
        notices = _title_notices(file, lines, rows, start)
        body = rows[start.first_edge :]
        body_lines = lines[start.first_edge :]

        header = commented_header if start.header is None else rows[start.header]
        width = usual_width(body) if body else len(header or ())
        if start.header is None and header is not None and (len(header) != width or options.header is False):
            header = None
        if header is not None and len(header) == width - 1 and all(row[-1] is not None for row in body):
            # R writes the number of each row, but no name for those numbers.
            _check_row_numbers(file, body_lines, body, width)
            header = [None, *header]
            notices.append(
                Message(f"The header of {file.name} is one name short, so its first column was read as row numbers.")
            )
        if header is not None:
            width = len(header)
        if width == 0:
            raise file.error("has no rows and no header; check that it is the right file")

        default_names = [_default_name(column) for column in range(width)]
        if header is None:
            names, roles = _roles_by_position(file, default_names, body, options)
            notices += _headerless_warnings(file, body_lines, body, options)
        else:
            names = unique_names([name or default for name, default in zip(header, default_names, strict=True)])
            roles = _roles_by_name(file, names, body, options)
        return cls(
            file=file,
            names=names,
            roles=roles,
            nameless=(set(names) & set(default_names)) - set(roles.names()),
            last_skipped=lines[start.first_edge - 1] if start.first_edge else 0,
            notices=notices,
            header=header,
            wants_weight=options.weight is not False,
        )

    def block(self, lines: pl.DataFrame, separator: str | None, *, quotes: bool) -> Block:
        """Makes columns of the `fields` of some lines."""
        lines = lines.filter(pl.col("line") > self.last_skipped)
        names = self.names
        misfits = self._lines_of_wrong_width(lines)
        if self.header is None:
            has_extras = self._has_harmless_extras(separator)
            names = names + self._extra_names(misfits.filter(has_extras))
            misfits = misfits.filter(~has_extras)
        if not misfits.is_empty():
            raise self._wrong_width(*misfits.select("line", "fields").row(0))

        # Until the end the columns go by number, since Polars would read a name such as `^a$` as a pattern.
        columns = range(len(names))
        rows = lines.select(_FIELDS.list.get(column, null_on_oob=True).alias(str(column)) for column in columns)
        rows = rows.select(tidy(pl.col(str(column)), quotes=quotes) for column in columns)
        is_edge = rows.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        if self.header is not None:
            is_edge &= ~self._repeats_header(self.header, rows, lines["line"])
        rows = rows.filter(is_edge)
        rows.columns = names
        return Block(rows, lines["line"].filter(is_edge))

    def _lines_of_wrong_width(self, lines: pl.DataFrame) -> pl.DataFrame:
        """Spare empty fields are fine, and so are blank lines and missing fields after the roles."""
        width = len(self.names)
        needed = max(map(self.names.index, self.roles.names())) + 1
        too_short_or_long = lines.filter(~_FIELDS.list.len().is_between(needed, width))
        # These are the spare fields of a long line, and all the fields of a short one.
        suspects = _FIELDS.list.slice(pl.when(_FIELDS.list.len() > width).then(width).otherwise(0))
        return too_short_or_long.filter(suspects.list.eval(tidy(pl.element()).is_not_null()).list.any())

    def _extra_could_be_weight(self) -> bool:
        return self.header is None and self.wants_weight and len(self.names) == 2

    def _has_harmless_extras(self, separator: str | None) -> pl.Expr:
        """Without a header, more fields may follow an edge, unless they could be its weight or a part of that."""
        width = len(self.names)
        has_extras = _FIELDS.list.len().is_between(width + 1, MAX_COLUMNS)
        first_extra = _FIELDS.list.get(width, null_on_oob=True)
        if self._extra_could_be_weight():
            return has_extras & ~tidy(first_extra).str.contains(pattern(".")).fill_null(False)
        if self.names[-1] == self.roles.weight and separator in _REST_OF_NUMBER:
            return has_extras & ~first_extra.str.contains(_REST_OF_NUMBER[separator]).fill_null(False)
        return has_extras

    def _extra_names(self, long_lines: pl.DataFrame) -> list[str]:
        """Names for the extra fields. If there are no weights, warns once that this could be an adjacency list."""
        if long_lines.is_empty():
            return []
        ragged_rows = _ragged_rows_warning(self.file)
        if self.roles.weight is None and ragged_rows not in self.notices:
            self.notices.append(ragged_rows)
        longest = long_lines.select(_FIELDS.list.len().max()).item()
        return [_default_name(column) for column in range(len(self.names), longest)]

    def _wrong_width(self, line: int, fields: Row) -> BackboneError:
        width = len(self.names)
        if len(fields) <= width:
            remedy = Message("complete or remove the line")
        elif self._extra_could_be_weight():
            remedy = Message("give every row a weight, or pass over the weights with ", Setting("weight", False))
        else:
            remedy = Message("quote values that hold the separator")
        shown = [field[:40] for field in fields[:8] if field is not None]
        problem = f"has {len(fields)} fields where others have {width}: {shown}; "
        return self.file.error(Message(problem, remedy, ", or set ", Setting("separator")), line)

    def _repeats_header(self, header: Row, rows: pl.DataFrame, lines: pl.Series) -> pl.Series:
        """Files that were joined end to end repeat their header. With only two columns, that could be an edge."""
        matches = [pl.nth(column).eq_missing(name) for column, name in enumerate(header)]
        is_repeat = rows.select(pl.all_horizontal(matches)).to_series()
        if rows.width == 2 and is_repeat.any():
            problem = "repeats the header; remove the line, or rename the columns if it is an edge"
            raise self.file.error(problem, lines.filter(is_repeat)[0])
        return is_repeat


def _title_notices(file: InputFile, lines: Sequence[int], rows: Sequence[Row], start: TableStart) -> list[Message]:
    title_count = start.first_edge if start.header is None else start.header
    if title_count == 0:
        return []
    last = title_count - 1
    skipped = "column numbers" if is_numbering(rows[last]) else "title"
    return [Message(f"Skipped the {skipped} of {file.name}, up to line {lines[last]}.")]


def _check_row_numbers(file: InputFile, lines: Sequence[int], body: Sequence[Row], width: int) -> None:
    """A header may be one name short only if the first column numbers the rows."""
    first_column = [row[0] for row in body]
    if all(str(field).isdecimal() for field in first_column) and len(set(first_column)) == len(body):
        return
    line = next(line for line, row in zip(lines, body, strict=True) if len(row) == width)
    raise file.error(f"has {width} fields, but the header has {width - 1}; quote values that hold the separator", line)


def _headerless_warnings(
    file: InputFile, lines: Sequence[int], body: Sequence[Row], options: ReadOptions
) -> list[Message]:
    warnings = []
    if is_adjacency_list(body):
        warnings.append(_ragged_rows_warning(file))
    if options.header is None and len(body) > 1 and usual_width(body) > 2 and is_numbering(body[0]):
        doubt = f"Line {lines[0]} of {file.name} was read as an edge, but could number the columns; "
        warnings.append(warning(doubt, either("header"), " settles that."))
    return warnings


def _has_only_numbers(body: Sequence[Row]) -> bool:
    """Whether there are several rows, of more than two columns that all hold numbers."""
    if len(body) < 2:
        return False
    filled_width = usual_width([list(filter(None, row)) for row in body])
    return filled_width > 2 and len(number_columns(body)) == filled_width


def _roles_by_name(file: InputFile, names: list[str], body: Sequence[Row], options: ReadOptions) -> Roles:
    try:
        return find_roles(file.name, names, options)
    except MissingColumnError as error:
        could_be_matrix = options.matrix is None and options.source is None and not is_header(names, options)
        if could_be_matrix and _has_only_numbers(body):
            raise MissingColumnError(
                Message(error.message, "; if it is a matrix, add ", Setting("matrix", True))
            ) from None
        raise


def _roles_by_position(
    file: InputFile, names: list[str], body: Sequence[Row], options: ReadOptions
) -> tuple[list[str], Roles]:
    """Without a header, the roles default to the first columns in use. Those are renamed for their roles."""
    used = [column for column in range(len(names)) if any(len(row) > column and row[column] for row in body)]
    has_weight = len(used) > 2 and used[2] in number_columns(body)
    defaults = used[:3] if has_weight else used[:2]
    roles = find_roles(file.name, names, options, [names[column] for column in defaults])
    new_roles = Roles("source", "target", None if roles.weight is None else "weight")
    new_names = dict(zip(roles.names(), new_roles.names(), strict=True))
    return [new_names.get(name, name) for name in names], new_roles


def check_width(file: InputFile, line: int, width: int) -> None:
    if width > MAX_COLUMNS:
        raise file.error(
            f"has {width:,} columns, above the limit of {MAX_COLUMNS:,}; an edge list has one edge on each line", line
        )
