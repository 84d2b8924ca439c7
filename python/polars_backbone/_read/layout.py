"""Finds the header, the first edge and the columns in a grid of fields."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._read.fields import tidy
from polars_backbone._read.form import Block, Form, Roles
from polars_backbone._read.numbers import is_missing, is_number
from polars_backbone._read.roles import find_roles, is_header, unique_names
from polars_backbone._read.stream import InputFile

MAX_COLUMNS = 10_000
SAMPLE_ROWS = 500

Row = Sequence[str | None]


def usual_width(rows: Sequence[Row]) -> int:
    """The commonest number of fields. A tie goes to the later rows, since titles come first."""
    return Counter(len(row) for row in reversed(rows)).most_common(1)[0][0]


def number_columns(rows: Sequence[Row]) -> list[int]:
    """The columns that hold numbers in most of the later rows."""
    width = usual_width(rows)
    full = [row for row in rows if len(row) == width]
    filled = ([row[column] for row in full if not is_missing(row[column])] for column in range(width))
    later = (fields[len(fields) // 2 :][-50:] for fields in filled)
    return [column for column, fields in enumerate(later) if 2 * sum(map(is_number, fields)) > len(fields)]


def _filled(row: Row) -> int:
    return sum(field is not None for field in row)


def _ids(rows: Sequence[Row]) -> set[str]:
    """What stands in the first two filled fields, where the nodes usually are."""
    return {field for row in rows for field in islice(filter(None, row), 2)}


def _find_header(file: InputFile, rows: Sequence[Row], form: Form) -> tuple[int | None, int]:
    """The place of the header among `rows`, if there is one, and of the first edge."""
    width, numeric = usual_width(rows), number_columns(rows)
    tabular = [place for place, row in enumerate(rows) if _filled(row) >= 2]
    if not tabular:
        raise file.error("has only one column; name what stands between its columns with --separator")

    def is_edge(row: Row) -> bool:
        fields = [row[column] for column in numeric if column < len(row)]
        fits = any(map(is_number, fields)) and (is_number(fields[-1]) or is_missing(fields[-1]))
        return fits or (len(row) == width and all(map(is_missing, fields)))

    def has_numbers(place: int) -> bool:
        return any(is_number(field) for column, field in enumerate(rows[place]) if column in numeric)

    def recurs(place: int) -> bool:
        """Whether the row starts with a node that later rows have too, as a header or title would not."""
        return not _ids(rows[place : place + 1]).isdisjoint(_ids(rows[place + 1 :]))

    def doubt(place: int) -> BackboneError:
        return file.error(
            f"has {list(rows[place][:8])}, which could be a header or an edge; add --header or --no-header"
        )

    first = next((place for place in tabular if is_edge(rows[place])), tabular[-1])
    if form.header is False:
        return None, tabular[0]
    # A title above a header can look like an edge. A header can have numbers, such as years, but only at the top.
    named = [
        place
        for place in tabular[:20]
        if is_header(rows[place], form) and (not has_numbers(place) or (place <= first and not recurs(place)))
    ]
    if named:
        # A title such as "Flights from A to B" has the usual names too, but fits the columns less well.
        header = min(named, key=lambda place: (has_numbers(place), abs(len(rows[place]) - width)))
        # In a network of words, "from,to" can be one edge among others.
        if form.header is None and not numeric and first < header and recurs(first):
            raise doubt(header)
        return header, header + 1
    above = [place for place in tabular if place < first and abs(len(rows[place]) - width) <= 1]
    if above:
        # A first edge with a faulty weight must not vanish as a header.
        if form.header is None and recurs(above[-1]):
            raise doubt(above[-1])
        return above[-1], above[-1] + 1
    if form.header:
        return first, first + 1
    below = _ids(rows[first + 1 :])
    # Such as "from_id to_id 2024" above nodes that are all numbered.
    stands_out = all(map(str.isdecimal, below)) and not any(map(is_number, _ids([rows[first]])))
    if below and _ids([rows[first]]) and not recurs(first) and (stands_out or not numeric):
        raise doubt(first)
    return None, first


@dataclass(frozen=True)
class Layout:
    file: InputFile
    names: list[str]
    roles: Roles
    nameless: set[str]
    #: The lines up to this one are titles or the header.
    last_skipped: int
    notices: list[str]
    header: Row | None

    @classmethod
    def find(
        cls, file: InputFile, lines: Sequence[int], rows: Sequence[Row], form: Form, remark: Row | None = None
    ) -> Layout:
        """`remark` is the comment above the first row, which may be the header."""
        header, first = _find_header(file, rows, form) if rows else (None, 0)
        titles = lines[: first if header is None else header]
        notices = [f"Skipped the title of {file.name}, up to line {titles[-1]}."] if titles else []
        body = rows[first:]
        given = remark if header is None else rows[header]
        width = usual_width(body) if body else len(given or ())
        if header is None and given is not None and (len(given) != width or form.header is False):
            given = None
        if given is not None and len(given) == width - 1 and all(row[-1] is not None for row in body):
            if not all(str(row[0]).isdecimal() for row in body) or len({row[0] for row in body}) < len(body):
                problem = f"has {width} fields, but the header has {len(given)}; quote values that hold the separator"
                raise file.error(
                    problem, next(line for line, row in zip(lines[first:], body, strict=True) if len(row) == width)
                )
            # R writes the number of each row, but no name for those numbers.
            given = [None, *given]
            notices.append(f"The header of {file.name} is one name short, so its first column was read as row numbers.")
        if given is not None:
            width = len(given)
        if width == 0:
            raise file.error("has no rows and no header; check that it is the right file")

        numbered = [f"column_{place + 1}" for place in range(width)]
        names = unique_names([name or number for name, number in zip(given or [None] * width, numbered, strict=True)])
        if given is not None:
            roles = find_roles(file.name, names, form)
        else:
            names, roles = _by_position(file, names, body, form)
        skipped = lines[first - 1] if first else 0
        return cls(file, names, roles, set(names) & set(numbered) - set(roles.names()), skipped, notices, given)

    def block(self, lines: pl.DataFrame, *, quotes: bool) -> Block:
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
        for line, found in odd.select("line", "fields").head(1).rows():
            remedy = "quote values that hold the separator" if len(found) > width else "complete or remove the line"
            shown = [field[:40] for field in found[:8] if field is not None]
            raise self.file.error(
                f"has {len(found)} fields where others have {width}: {shown}; {remedy}, or set --separator", line
            )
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
        rows.columns = self.names
        return Block(rows, lines["line"].filter(is_edge))


def _by_position(file: InputFile, names: list[str], body: Sequence[Row], form: Form) -> tuple[list[str], Roles]:
    """Without a header: the first three columns that are in use. They are named for their roles."""
    used = [place for place in range(len(names)) if any(len(row) > place and row[place] for row in body)]
    has_weight = len(used) > 2 and used[2] in number_columns(body)
    roles = find_roles(file.name, names, form, [names[place] for place in used[: 2 + has_weight]])
    renamed = dict(zip(roles.names(), ["source", "target", "weight"], strict=False))
    return [renamed.get(name, name) for name in names], Roles("source", "target", roles.weight and "weight")


def check_width(file: InputFile, line: int, width: int) -> None:
    if width > MAX_COLUMNS:
        raise file.error(
            f"has {width:,} columns, above the limit of {MAX_COLUMNS:,}; an edge list has one edge on each line", line
        )
