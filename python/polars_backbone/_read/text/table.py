"""Text files as one typed table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

import polars as pl

from polars_backbone._errors import BackboneError
from polars_backbone._messages import Message, Setting, warning
from polars_backbone._plugin import column
from polars_backbone._read.options import Block, Reader, ReadOptions
from polars_backbone._read.text.column_types import IntegerRange, LenientIntegers, PlainIntegers, WeightColumn
from polars_backbone._read.text.delimited import Delimited
from polars_backbone._read.text.numbers import LIKE_MISSING
from polars_backbone._read.text.regular import Allowed, RawBlock, any_text, only_words, parse_regular

#: Gephi's Type column holds "Directed" or "Undirected". A third value shows that a column is something else.
_MAX_EDGE_TYPES = 3


class TextTable:
    """Reads the files through once to infer the types, since even the last line can change one.

    That seldom happens. So `keep` is called with the index of each block's file, and its rows in the types so
    far. If no type changed later, `is_kept` is true and the caller need not read the files again.
    """

    def __init__(
        self,
        readers: Sequence[Reader],
        options: ReadOptions,
        on_rows: Callable[[int], None] = lambda _: None,
        keep: Callable[[int, pl.DataFrame], None] | None = None,
    ) -> None:
        self.readers = readers
        self.roles = readers[0].roles
        self.row_count = 0
        self.is_kept = keep is not None
        self.schema = pl.Schema()
        self._null_values = list(options.null_values)
        #: The first few values in Gephi's Type column, in lower case.
        self._edge_types: set[str] = set()
        #: No rows, but every column so far, in the type that the readers give it.
        self._empty = pl.DataFrame()
        #: The columns that have had a value.
        self._filled: set[str] = set()
        self._integers: defaultdict[str, PlainIntegers] = defaultdict(PlainIntegers)
        # Ids must keep their spelling where they refer to a list of nodes.
        lists_nodes = any(reader.nodes is not None for reader in readers)
        id_integers = PlainIntegers if lists_nodes else LenientIntegers
        self._ids = id_integers()
        self._integers[self.roles.source] = self._ids
        # In a one-mode network the two ends hold the same nodes, so they take the same type.
        self._integers[self.roles.target] = id_integers() if options.is_two_mode else self._ids
        #: One for each file, since each may have its own decimal mark.
        self._weights: list[WeightColumn] = []
        #: The decimal mark under which each file's rows were kept.
        self._kept_marks: dict[int, str] = {}
        #: For the columns of nodes and groups, the words such as NA that they hold.
        self._missing_words: dict[str, set[str]] = {}
        if options.is_two_mode:
            self._missing_words = {self.roles.source: set(), self.roles.target: set()}

        for file, reader in enumerate(readers):
            self._check_roles(reader)
            if self.roles.weight is not None:
                self._weights.append(WeightColumn(reader, self.roles.weight, options.decimal))
            self._read_through(file, on_rows, keep)
        self.schema = self._inferred_schema()
        self.is_undirected = self._edge_types == {"undirected"} or all(reader.is_undirected for reader in readers)
        self.notices = self._notices()

    def batches(self, file: int) -> Iterator[pl.DataFrame]:
        """Reads a file again, in the final types."""
        return (self._typed(file, block) for block in self._blocks(file))

    def _check_roles(self, reader: Reader) -> None:
        if reader.roles != self.roles:
            raise BackboneError(
                f"{reader.name}: has its edges in {reader.roles.names()}, but {self.readers[0].name} has them in "
                f"{self.roles.names()}; give the files the same columns"
            )

    def _read_through(
        self, file: int, on_rows: Callable[[int], None], keep: Callable[[int, pl.DataFrame], None] | None
    ) -> None:
        for block in self._blocks(file):
            self.row_count += len(block)
            self._note_missing_words(block.rows if isinstance(block, Block) else block)
            # The core parses only blocks that cannot change a type, so those need no look.
            if isinstance(block, Block):
                self._infer_from(self.readers[file], self._with_nulls(block))
                self.is_kept = self.is_kept and self._types_are_unchanged(file)
            if keep is not None and self.is_kept:
                keep(file, self._typed(file, block))
            on_rows(self.row_count)

    def _note_missing_words(self, rows: pl.DataFrame) -> None:
        for name, words in self._missing_words.items():
            # Polars would read a name such as `^a$` as a pattern.
            values = rows[name].alias("")
            if values.dtype == pl.String:
                words.update(values.filter(values.is_in(LIKE_MISSING)).unique())

    def _missing_word_warnings(self) -> list[Message]:
        """As a group, NA joins all who have none. It stays a name all the same, since it is Namibia's code too."""
        warnings = []
        for name, words in self._missing_words.items():
            # Among integers, such a word has been read as missing.
            if self.schema[name] != pl.String:
                continue
            for word in sorted(words - set(self._null_values)):
                effect = "is one node" if name == self.roles.source else "is a group, which joins its members"
                doubt = f"{word!r} in column {name!r} {effect}; if it stands for a missing value, add "
                warnings.append(warning(doubt, Setting("null_values", word), " to leave out those rows."))
        return warnings

    def _notices(self) -> list[Message]:
        notices = [notice for reader in self.readers for notice in reader.notices]
        notices += self._ids.notices(self.readers[0].name)
        notices += self._missing_word_warnings()
        files_disagree = len({reader.is_undirected for reader in self.readers}) > 1
        if self._edge_types == {"undirected", "directed"} or files_disagree:
            notices.append(Message("Only some of the edges are said to be undirected, so that was not applied."))
        return notices

    def _with_nulls(self, block: Block) -> Block:
        """The block with null in place of the user's `null_values`."""
        if not self._null_values:
            return block
        texts = pl.selectors.string().as_expr()
        return Block(block.rows.with_columns(texts.replace(self._null_values, None)), block.lines)

    def _blocks(self, file: int) -> Iterator[Block | pl.DataFrame]:
        """A frame for each block that the core parsed, and a `Block` of text for each other."""

        def parse(block: RawBlock) -> pl.DataFrame | None:
            if any(spelling.encode() in block.text for spelling in self._null_values):
                return None
            return parse_regular(block, [self._allowed(file, name) for name in block.names])

        reader = self.readers[file]
        return reader.blocks_or_parsed(parse) if isinstance(reader, Delimited) else reader.blocks()

    def _allowed(self, file: int, name: str) -> Allowed:
        """What the core may accept in a column, since it would change nothing that is inferred so far."""
        if name not in self._filled:
            return only_words([])
        if name == self.roles.weight:
            return self._weights[file].allowed()
        integers = self._integers[name]
        if integers.are_all_integers:
            return integers.allowed() if integers.dtype(pl.String).is_integer() else only_words([])
        if self._is_edge_type(name) and self._edge_types in ({"undirected"}, {"directed"}):
            (edge_type,) = self._edge_types
            return only_words([edge_type, edge_type.title()])
        return any_text()

    def _types_are_unchanged(self, file: int) -> bool:
        """Whether the types and the decimal mark are those in which the earlier rows were kept."""
        try:
            schema = self._inferred_schema()
            mark = self._weights[file].under_chosen_mark().decimal if self._weights else "."
        except BackboneError:
            # The decimal mark is in doubt, but a later line may still show it.
            return False
        if not self.schema:
            self.schema = schema
        return schema == self.schema and mark == self._kept_marks.setdefault(file, mark)

    def _is_edge_type(self, name: str) -> bool:
        return name.casefold() == "type" and name not in self.roles.names()

    def _infer_from(self, reader: Reader, block: Block) -> None:
        try:
            self._empty = pl.concat([self._empty, block.rows.clear()], how="diagonal_relaxed")
        except pl.exceptions.PolarsError as error:
            raise BackboneError(f"{reader.name}: changes the type of a column ({error}); give each one type") from error
        for values in block.rows:
            if values.count():
                self._filled.add(values.name)
            if self._is_edge_type(values.name) and values.dtype == pl.String:
                self._note_edge_types(values)
            if values.name == self.roles.weight:
                self._weights[-1].add(block)
            elif reader.is_untyped or values.name in self.roles.names():
                self._integers[values.name].add_text(values)
            else:
                # The format has types, so the column keeps the one that it came with.
                self._integers[values.name].are_all_integers = False

    def _note_edge_types(self, values: pl.Series) -> None:
        if len(self._edge_types) < _MAX_EDGE_TYPES:
            self._edge_types |= set(values.drop_nulls().str.to_lowercase().unique().head(_MAX_EDGE_TYPES))

    def _inferred_schema(self) -> pl.Schema:
        nameless = set.intersection(*(reader.nameless for reader in self.readers))
        unused = nameless - self._filled
        schema = pl.Schema({name: dtype for name, dtype in self._empty.schema.items() if name not in unused})
        for name in schema:
            if name == self.roles.weight:
                schema[name] = self._weight_dtype()
            elif self._integers[name].are_all_integers and (name in self._filled or name in self.roles.names()):
                schema[name] = self._integers[name].dtype(pl.String)()
        return schema

    def _weight_dtype(self) -> pl.DataType:
        by_file = [weights.under_chosen_mark().integers for weights in self._weights]
        overall = IntegerRange(
            are_all_integers=all(integers.are_all_integers for integers in by_file),
            least=min(integers.least for integers in by_file),
            greatest=max(integers.greatest for integers in by_file),
        )
        return overall.dtype(pl.Float64)()

    def _typed(self, file: int, block: Block | pl.DataFrame) -> pl.DataFrame:
        if isinstance(block, pl.DataFrame):
            return self._cast_to_schema(block)
        rows = pl.concat([self._empty, self._with_nulls(block).rows], how="diagonal_relaxed")
        return rows.select(self._parsed(file, name, dtype).alias(name) for name, dtype in self.schema.items())

    def _cast_to_schema(self, rows: pl.DataFrame) -> pl.DataFrame:
        if rows.schema == self.schema:
            return rows
        values = {name: column(name) if name in rows else pl.lit(None) for name in self.schema}
        return rows.select(values[name].cast(dtype).alias(name) for name, dtype in self.schema.items())

    def _parsed(self, file: int, name: str, dtype: pl.DataType) -> pl.Expr:
        if name == self.roles.weight:
            return self._weights[file].parse(column(name), type(dtype))
        if dtype.is_integer():
            return self._integers[name].parse(column(name)).cast(dtype)
        return column(name).cast(dtype)
