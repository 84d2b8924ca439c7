"""Makes named columns of a grid of fields."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Protocol

import polars as pl

from polars_backbone._errors import MissingColumnError
from polars_backbone._io.attributes import unique_names
from polars_backbone._messages import Message, Setting, either, warning
from polars_backbone._read.options import WHITESPACE, Block, ReadOptions, Roles
from polars_backbone._read.roles import find_roles, is_header
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text.fields import tidy
from polars_backbone._read.text.header import (
    Row,
    find_header,
    is_adjacency_list,
    is_numbering,
    number_columns,
    usual_width,
)
from polars_backbone._read.text.numbers import pattern

MAX_COLUMNS = 10_000
SAMPLE_ROWS = 500
_REST_OF_NUMBER: dict[str | None, str] = {",": r"^[0-9]+(\.[0-9]+)?$", WHITESPACE: r"^[0-9]{3}([.,][0-9]+)?$"}


def _numbered(place: int) -> str:
    return f"column_{place + 1}"


def _about_lengths(file: InputFile) -> Message:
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
    file: InputFile
    names: list[str]
    roles: Roles
    nameless: set[str]
    #: The lines up to this one are titles or the header.
    last_skipped: int
    notices: list[Message]
    header: Row | None
    #: False if the user has no use for weights.
    wants_weight: bool

    @classmethod
    def find(
        cls, file: InputFile, lines: Sequence[int], rows: Sequence[Row], options: ReadOptions, remark: Row | None = None
    ) -> ColumnLayout:
        """`remark` is the comment above the first row, which may be the header."""
        rows = [["NA" if field in options.null_values else field for field in row] for row in rows]
        header, first = find_header(file, rows, options) if rows else (None, 0)
        titles = lines[: first if header is None else header]
        skipped_part = "column numbers" if titles and is_numbering(rows[len(titles) - 1]) else "title"
        notices = [Message(f"Skipped the {skipped_part} of {file.name}, up to line {titles[-1]}.")] if titles else []
        body = rows[first:]
        given = remark if header is None else rows[header]
        width = usual_width(body) if body else len(given or ())
        if header is None and given is not None and (len(given) != width or options.header is False):
            given = None
        if given is not None and len(given) == width - 1 and all(row[-1] is not None for row in body):
            if not all(str(row[0]).isdecimal() for row in body) or len({row[0] for row in body}) < len(body):
                problem = f"has {width} fields, but the header has {len(given)}; quote values that hold the separator"
                raise file.error(
                    problem, next(line for line, row in zip(lines[first:], body, strict=True) if len(row) == width)
                )
            # R writes the number of each row, but no name for those numbers.
            given = [None, *given]
            notices.append(
                Message(f"The header of {file.name} is one name short, so its first column was read as row numbers.")
            )
        if given is not None:
            width = len(given)
        if width == 0:
            raise file.error("has no rows and no header; check that it is the right file")

        numbered = list(map(_numbered, range(width)))
        names = unique_names([name or number for name, number in zip(given or [None] * width, numbered, strict=True)])
        if given is not None:
            roles = _by_name(file, names, body, options)
        else:
            names, roles = _by_position(file, names, body, options)
            if is_adjacency_list(body):
                notices.append(_about_lengths(file))
            if options.header is None and width > 2 and len(body) > 1 and is_numbering(body[0]):
                doubt = f"Line {lines[first]} of {file.name} was read as an edge, but could number the columns; "
                notices.append(warning(doubt, either("header"), " settles that."))
        skipped = lines[first - 1] if first else 0
        nameless = set(names) & set(numbered) - set(roles.names())
        return cls(file, names, roles, nameless, skipped, notices, given, options.weight is not False)

    def block(self, lines: pl.DataFrame, separator: str | None, *, quotes: bool) -> Block:
        """Makes columns of `fields`. Spare empty fields are fine, and so are missing ones after the roles."""
        fields, width = pl.col("fields"), len(self.names)
        lines = lines.filter(pl.col("line") > self.last_skipped)
        needed = max(map(self.names.index, self.roles.names())) + 1
        odd = lines.filter(~fields.list.len().is_between(needed, width))
        odd = odd.filter(
            fields.list.slice(pl.when(fields.list.len() > width).then(width).otherwise(0))
            .list.eval(tidy(pl.element()).is_not_null())
            .list.any()
        )
        names = self.names
        could_be_weight = self.header is None and self.wants_weight and width == 2
        if self.header is None:
            # Fields may trail the edge, unless they could be its weight, or the rest of that, as in 1,234.
            rest = _REST_OF_NUMBER.get(separator) if names[-1] == self.roles.weight else None
            rest = pattern(".") if could_be_weight else rest
            next_field = fields.list.get(width, null_on_oob=True)
            next_field = tidy(next_field) if could_be_weight else next_field
            trails = fields.list.len().is_between(width + 1, MAX_COLUMNS)
            trails &= ~next_field.str.contains(rest).fill_null(False) if rest else pl.lit(True)
            longest = odd.filter(trails).select(fields.list.len().max()).item() or width
            names, odd = names + [_numbered(place) for place in range(width, longest)], odd.filter(~trails)
            if longest > width and self.roles.weight is None and _about_lengths(self.file) not in self.notices:
                self.notices.append(_about_lengths(self.file))
        for line, found in odd.select("line", "fields").head(1).rows():
            if len(found) <= width:
                remedy = Message("complete or remove the line")
            elif could_be_weight:
                remedy = Message("give every row a weight, or pass over the weights with ", Setting("weight", False))
            else:
                remedy = Message("quote values that hold the separator")
            shown = [field[:40] for field in found[:8] if field is not None]
            problem = f"has {len(found)} fields where others have {width}: {shown}; "
            raise self.file.error(Message(problem, remedy, ", or set ", Setting("separator")), line)
        width = len(names)
        columns = (fields.list.get(place, null_on_oob=True).alias(str(place)) for place in range(width))
        rows = lines.select(columns).select(tidy(pl.col(str(place)), quotes=quotes) for place in range(width))
        is_edge = rows.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        if self.header is not None:
            # Files that were joined end to end repeat their header.
            same = (pl.nth(place).eq_missing(name) for place, name in enumerate(self.header))
            is_repeat = rows.select(pl.all_horizontal(same)).to_series()
            if width == 2 and is_repeat.any():
                problem = "repeats the header; remove the line, or rename the columns if it is an edge"
                raise self.file.error(problem, lines["line"].filter(is_repeat)[0])
            is_edge &= ~is_repeat
        rows = rows.filter(is_edge)
        rows.columns = names
        return Block(rows, lines["line"].filter(is_edge))


def _by_name(file: InputFile, names: list[str], body: Sequence[Row], options: ReadOptions) -> Roles:
    try:
        return find_roles(file.name, names, options)
    except MissingColumnError as error:
        is_numeric = (
            len(body) > 1 and len(number_columns(body)) == usual_width([list(filter(None, row)) for row in body]) > 2
        )
        if is_numeric and options.matrix is None and options.source is None and not is_header(names, options):
            raise MissingColumnError(
                Message(error.message, "; if it is a matrix, add ", Setting("matrix", True))
            ) from None
        raise


def _by_position(
    file: InputFile, names: list[str], body: Sequence[Row], options: ReadOptions
) -> tuple[list[str], Roles]:
    """Without a header: the first three columns that are in use. They are named for their roles."""
    used = [place for place in range(len(names)) if any(len(row) > place and row[place] for row in body)]
    has_weight = len(used) > 2 and used[2] in number_columns(body)
    roles = find_roles(file.name, names, options, [names[place] for place in used[: 2 + has_weight]])
    renamed = dict(zip(roles.names(), ["source", "target", "weight"], strict=False))
    return [renamed.get(name, name) for name in names], Roles("source", "target", roles.weight and "weight")


def check_width(file: InputFile, line: int, width: int) -> None:
    if width > MAX_COLUMNS:
        raise file.error(
            f"has {width:,} columns, above the limit of {MAX_COLUMNS:,}; an edge list has one edge on each line", line
        )
