"""The result and the picture, for the commands that write a network."""

from __future__ import annotations

import os
from collections.abc import Iterator

import polars as pl

from polars_backbone import _native
from polars_backbone._cli.flags import Flags
from polars_backbone._cli.reporting.paragraph import Paragraph
from polars_backbone._cli.reporting.spelling import command_line
from polars_backbone._columns import Columns
from polars_backbone._io.attributes import Attributes
from polars_backbone._io.paths import COLUMNAR_SUFFIXES, TEXT_SUFFIXES, as_path, shown
from polars_backbone._io.stores import Stores
from polars_backbone._messages import Message, warning
from polars_backbone._plan.plan import Format
from polars_backbone._write.destination import Destination
from polars_backbone._write.graphs import GRAPH_SUFFIXES, write_graph
from polars_backbone._write.page import Account, page
from polars_backbone._write.pictures import PAGE, picture_at, save
from polars_backbone._write.text import write_text
from polars_backbone.plot._interactive import live_figure
from polars_backbone.plot._network import still_figure
from polars_backbone.plot._scene import Scene


class Outputs:
    """Bad names are refused at once."""

    def __init__(self, flags: Flags) -> None:
        self._inputs = flags["inputs"]
        self._guards_formulas = flags["guard_formulas"]
        self._temp_dir = flags["temp_dir"]
        self.result = Destination(as_path("output", flags["output"]), Stores())
        self.is_standard_output = flags["output"] == "-"
        known = COLUMNAR_SUFFIXES + TEXT_SUFFIXES + GRAPH_SUFFIXES
        if self.result.suffix not in known:
            raise ValueError(f"the output {shown(flags['output'])!r} must end in one of {', '.join(known)}, or be -")
        self.picture = picture_at(flags["picture"], may_be_page=True)
        self.has_page = self.picture is not None and self.picture.suffix == PAGE

    @property
    def format(self) -> Format:
        if self.result.suffix in _native.IPC_SUFFIXES:
            return "ipc"
        return "parquet" if self.result.suffix in COLUMNAR_SUFFIXES else "for_polars"

    def write(
        self, batches: Iterator[pl.DataFrame], columns: Columns, nodes: dict[str, Attributes], *, directed: bool
    ) -> list[Message]:
        """Returns any notices."""
        if self.result.suffix in GRAPH_SUFFIXES:
            return write_graph(batches, columns, directed, nodes, self.result, self._temp_dir)
        if self.format == "for_polars":
            formulas = write_text(batches, self.result, guard=self._guards_formulas)
            if self._guards_formulas or not formulas:
                return []
            return [warning(f"a spreadsheet would run {formulas:,} cells as formulas; --guard-formulas prevents that.")]
        rows = pl.concat(batches, rechunk=False)
        with self.result.open() as file:
            if self.format == "parquet":
                rows.write_parquet(file)
            else:
                rows.write_ipc(file, compression="uncompressed", compat_level=pl.CompatLevel.oldest())
        return []

    def draw(self, scene: Scene, summary: list[str], methods: Paragraph) -> list[Message]:
        """Returns any notices."""
        if self.picture is None:
            return []
        if not self.has_page:
            return save(still_figure(scene, scene.label_count), self.picture)
        account = Account(self._title(), summary, command_line({}), methods.text, methods.references)
        text = page(live_figure(scene), account)
        with self.picture.open() as file:
            file.write(text.encode(errors="replace"))
        return []

    def _title(self) -> str:
        name = os.path.basename(shown(self._inputs[0]).rstrip("/"))
        return f"The backbone of {name}" if len(self._inputs) == 1 and name != "-" else "The backbone"
