"""Pajek's networks, and its projects, which hold several with their partitions and vectors."""

from __future__ import annotations

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

from polars_backbone._io.attributes import Attributes, unique_names
from polars_backbone._messages import Message, Setting
from polars_backbone._read.graphs.gml import referenced_character
from polars_backbone._read.graphs.parsed import GraphError, ParsedGraph
from polars_backbone._read.text.numbers import is_missing, is_number

_EDGE_SECTIONS = ("*arcs", "*edges", "*arcslist", "*edgeslist", "*links", "*matrix")
#: Each of these has a value for every vertex, under a `*Vertices` of its own.
_VALUE_SECTIONS = ("*partition", "*vector", "*permutation", "*cluster", "*hierarchy")

#: A field in quotes, such as "New York", or else a bare one.
_FIELD = re.compile(r'"(.*?)"(?=\s|$)|(\S+)')
#: A line up to the last quote that can close a field.
_TO_LAST_CLOSING_QUOTE = re.compile(r'.*"(?=\s|$)')
#: The start of `*Arcs :2 "likes"`, however the colon is spaced.
_KEYWORD_AND_COLON = re.compile(r"^(\*\w+)\s*:\s*")
#: &#233;
_CHARACTER_REFERENCE = re.compile(r"&#[0-9]{1,8};")
#: The name of a drawing option, such as the c of `c Blue`, or times, such as [1-5].
_OPTION_OR_TIMES = re.compile(r"[A-Za-z]+|\[.*")


@dataclass(slots=True)
class _Line:
    number: int
    fields: list[str]

    def error(self, problem: str) -> GraphError:
        return GraphError(f"line {self.number}, {' '.join(self.fields)[:60]!r}: {problem}", "correct that line")


class _Section(NamedTuple):
    #: In lower case, such as "*arcs".
    keyword: str
    heading: _Line
    lines: list[_Line]


def _fields(line: str) -> list[str]:
    # After the last closing quote all fields are bare. `_FIELD` would search to the end from each quote there.
    with_quotes = _TO_LAST_CLOSING_QUOTE.match(line)
    if with_quotes is None:
        return line.split()
    fields = [quoted or bare for quoted, bare in _FIELD.findall(with_quotes[0])]
    return fields + line[with_quotes.end() :].split()


def _sections(text: str) -> list[_Section]:
    sections: list[_Section] = []
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if line.startswith("*"):
            fields = _fields(_KEYWORD_AND_COLON.sub(r"\1 :", line))
            sections.append(_Section(fields[0].lower(), _Line(number, fields), []))
        elif line and sections and not line.startswith(("%", "#")):
            sections[-1].lines.append(_Line(number, _fields(line)))
    return sections


def _is_weight(field: str) -> bool:
    """Whatever is not a drawing option or times counts as a weight, so that a faulty one is reported."""
    return is_number(field) or is_missing(field) or not _OPTION_OR_TIMES.fullmatch(field)


class _Network:
    """One network of a file, as its sections are read."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.graph = ParsedGraph()
        #: None until `*Vertices` is read.
        self.vertex_count: int | None = None
        #: In a two-mode network, the vertices up to this number are of the first kind. Otherwise it is 0.
        self._first_mode_count = 0
        #: The names of the relations, by their numbers.
        self._relation_names: dict[str, str] = {}

    def _vertex(self, field: str, line: _Line) -> str:
        with suppress(ValueError):
            number = abs(int(field))
            if number and (self.vertex_count is None or number <= self.vertex_count):
                return str(number)
        raise line.error(f"there is no vertex {field[:20]}")

    def read_vertices(self, section: _Section) -> None:
        counts = section.heading.fields[1:]
        try:
            self.vertex_count = int(counts[0])
            self._first_mode_count = int(counts[1]) if len(counts) > 1 else 0
        except (ValueError, IndexError):
            raise section.heading.error("the number of vertices should follow") from None
        for line in section.lines:
            self._read_vertex(line)

    def _read_vertex(self, line: _Line) -> None:
        """A number, and then perhaps a label, coordinates and drawing options."""
        number, *rest = line.fields
        label = rest.pop(0) if rest else ""
        attributes: Attributes = {}
        if label:
            attributes["label"] = _CHARACTER_REFERENCE.sub(referenced_character, label)
        position = {}
        with suppress(ValueError):
            for axis, field in zip("xyz", rest, strict=False):
                position[axis] = float(field)
        self.graph.nodes[self._vertex(number, line)] = attributes | position
        # NetworkX gives every vertex a shape, which is not worth a notice.
        self._note_left_out([field for field in rest[len(position) :] if field != "ellipse"])

    def _note_left_out(self, fields: list[str]) -> None:
        """Only the first fields that are left out get a notice."""
        if any(fields) and not self.graph.notices:
            self.graph.notices.append(f"has drawing options or times, such as {fields[0][:20]!r}, which were left out")

    def read_edges(self, section: _Section) -> None:
        # The keyword may be followed by a count, as in `*Arcs 78`, or a relation, as in `*Arcs :2 "likes"`.
        _, *arguments = section.heading.fields
        count_or_relation = arguments[0] if arguments else ""
        shared: Attributes = {}
        if count_or_relation.startswith(":"):
            relation = count_or_relation.removeprefix(":")
            shared["relation"] = relation
            if any(arguments[1:]):
                self._relation_names[relation] = " ".join(arguments[1:]).strip()
        if section.keyword == "*matrix":
            self._read_matrix(section, shared)
            return
        is_list = section.keyword.endswith("list")
        is_directed = not section.keyword.startswith("*edges")
        if not is_list:
            self.graph.check_edge_count(count_or_relation, len(section.lines))
        for line in section.lines:
            fields = line.fields
            attributes = shared
            # A line may name its own relation, as in `2: 1 3`.
            if fields[0].endswith(":"):
                attributes = {"relation": fields[0].removesuffix(":")}
                fields = fields[1:]
            if len(fields) < (1 if is_list else 2):
                raise line.error("too few fields")
            if is_list:
                targets = fields[1:]
            else:
                targets = [fields[1]]
                attributes = self._weight_attribute(fields[2:]) | attributes
            if not targets:
                continue
            source = self._vertex(fields[0], line)
            for target in targets:
                self.graph.add(source, self._vertex(target, line), dict(attributes), is_directed=is_directed)

    def _weight_attribute(self, after_ends: list[str]) -> Attributes:
        """The weight among the fields after an edge's ends, if there is one. The other fields are left out."""
        # igraph writes NaN for an edge that has no weight.
        if after_ends and after_ends[0].lower() == "nan":
            del after_ends[0]
        attributes = {}
        if after_ends and _is_weight(after_ends[0]):
            attributes["weight"] = after_ends.pop(0)
        self._note_left_out(after_ends)
        return attributes

    def _read_matrix(self, section: _Section, shared: Attributes) -> None:
        """In a two-mode network, the rows are the vertices of the first kind and the columns are the others."""
        first_mode_count = self._first_mode_count
        width = (self.vertex_count or 0) - first_mode_count
        height = first_mode_count or width
        cell_count = sum(len(line.fields) for line in section.lines)
        if cell_count and (width <= 0 or cell_count != width * height):
            raise section.heading.error(f"{cell_count:,} cells follow, but *Vertices asks for {height} by {width}")
        # A row of the matrix may span several lines.
        cells = ((line, cell) for line in section.lines for cell in line.fields)
        for index, (line, cell) in enumerate(cells):
            with suppress(ValueError):
                if float(cell) == 0:
                    continue
            row, column = divmod(index, width)
            source = self._vertex(str(row + 1), line)
            target = self._vertex(str(first_mode_count + column + 1), line)
            self.graph.add(source, target, {"weight": cell} | shared, is_directed=not first_mode_count)

    def finish(self) -> None:
        self._name_relations()
        if self._first_mode_count:
            self.graph.first_mode = {node for node in self.graph.every_node() if int(node) <= self._first_mode_count}
        self.graph.name_nodes_by_label()

    def _name_relations(self) -> None:
        """Replaces the numbers of the relations with their names. If there is only one, it is dropped."""
        related = [attributes for _, _, attributes in self.graph.arcs + self.graph.edges if "relation" in attributes]
        count = len({attributes["relation"] for attributes in related})
        for attributes in related:
            number = attributes.pop("relation")
            if count > 1:
                attributes["relation"] = self._relation_names.get(number, number)
        if count > 1:
            self.graph.notices.append(
                Message(f"has {count} relations; ", Setting("by", "relation"), " judges each on its own")
            )


def _read_networks(text: str) -> tuple[list[_Network], Counter[str]]:
    """At least one network, and the number of lines that were skipped under each keyword."""
    networks = [_Network("1")]
    skipped = Counter[str]()
    next_name = ""
    previous_keyword = ""
    for section in _sections(text):
        keyword = section.keyword
        if keyword == "*network":
            next_name = " ".join(section.heading.fields[1:])
        if keyword == "*vertices" and previous_keyword not in _VALUE_SECTIONS:
            if networks[-1].vertex_count is not None:
                networks.append(_Network(str(len(networks) + 1)))
            if next_name:
                networks[-1].name = next_name
                next_name = ""
            networks[-1].read_vertices(section)
        elif keyword in _EDGE_SECTIONS:
            networks[-1].read_edges(section)
        elif section.lines:
            skipped[previous_keyword if keyword == "*vertices" else keyword] += len(section.lines)
        previous_keyword = keyword
    for network in networks:
        network.finish()
    return networks, skipped


def _merged(networks: list[_Network]) -> ParsedGraph:
    """One graph of several networks, in which each edge has its network's name."""
    merged = ParsedGraph()
    names = unique_names([network.name for network in networks])
    for name, network in zip(names, networks, strict=True):
        graph = network.graph
        for _, _, attributes in graph.arcs + graph.edges:
            attributes["network"] = name
        merged.nodes |= graph.nodes
        merged.first_mode |= graph.first_mode
        merged.arcs += graph.arcs
        merged.edges += graph.edges
        merged.notices += graph.notices
        merged.repeated_labels += graph.repeated_labels
        merged.warnings += graph.warnings
    problem = f"holds {len(networks)} networks, which are judged as one unless "
    merged.warnings.append(Message(problem, Setting("by", "network"), " is given"))
    return merged


def pajek(text: str) -> ParsedGraph:
    networks, skipped = _read_networks(text)
    first = networks[0]
    if first.vertex_count is None and not first.graph.arcs and not first.graph.edges and skipped:
        raise GraphError("it holds no network", "name the .net or .paj file that has the edges")
    graph = first.graph if len(networks) == 1 else _merged(networks)
    for keyword, count in skipped.items():
        sentence = f"has {count:,} lines under {keyword[:40]!r}, which were left out"
        if keyword in _VALUE_SECTIONS:
            graph.notices.append(sentence)
        else:
            graph.warnings.append(sentence)
    return graph
