"""What can be told from the start of an XML document."""

from __future__ import annotations

from typing import IO
from xml.parsers import expat

from polars_backbone._read.stream import InputFile


class _RootFoundError(Exception):
    pass


def root_of(file: InputFile, data: IO[bytes]) -> str | None:
    """The name of the first element, or None if this is not XML. Entities are refused, since they can be bombs."""

    def refuse(*_: object) -> None:
        raise file.error("declares XML entities, which are not expanded; save it again without its DOCTYPE")

    def stop(name: str, _: object) -> None:
        raise _RootFoundError(name)

    parser = expat.ParserCreate()
    parser.EntityDeclHandler, parser.StartElementHandler = refuse, stop
    try:
        parser.ParseFile(data)
    except _RootFoundError as found:
        return str(found).rpartition(":")[2]
    except (expat.ExpatError, ValueError, LookupError):
        pass
    return None
