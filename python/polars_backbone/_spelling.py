"""Messages name flags in the command, and arguments in Python.

Each is written once. The readers' name flags, and the core's and the option checks' name arguments.
The user's own text is left alone, so it must be in quotes, or a file's name that was `noted`.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

#: The public function that is running, and the names of the files that it has met.
_CALL: ContextVar[tuple[str, set[str]] | None] = ContextVar("call", default=None)
_QUOTED = r"""(?<!\w)(?:'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*")(?!\w)"""

#: A pattern and its replacement. Of those that match at one place, the first wins.
_Rules = dict[str, str | Callable[[re.Match[str]], str]]

_WITH_VALUES = "source|target|weight|by|labels|sheet|separator|encoding|decimal|merge|model|method|direction|identical"
_AS_ARGUMENTS: _Rules = {
    r"--no-(header|comments|matrix)": r"\1=False",
    r"--(header|comments|matrix|directed|connected)": r"\1=True",
    r"--undirected": "directed=False",
    r"--null": "null_values=",
    r"--identical (\d*\.?\d+)": r"identical=\1",
    r"--overlap": "weigh_by_overlap",
    r"set --(source|target|weight|labels) to": r"set \1 to",
    r"--(by|labels|merge|model|method|direction) (?!(?:to|or|and|is)\b)(\w+)": r'\1="\2"',
    rf"--({_WITH_VALUES}) ({_QUOTED})": r"\1=\2",
    rf"--({_WITH_VALUES})": r"\1=",
    r'merge by "count"': 'use merge="count"',
    # Python has no argument for the rest.
    r"--[a-z][a-z-]*": r"the command's \g<0>",
}
_IN_FUNCTION: dict[str, _Rules] = {
    "scan_edges": {r"the weights with --merge count": "the weights with weight=False"},
    "backbone_parquet": {r"or to a position(?: from 1 to \d+)?": r'\g<0>, as text such as "1"'},
}
#: What only `scan_edges` takes.
_READING = r"--(?:no-)?(?:header|comments|matrix|null|labels|sheet|separator|encoding|decimal)"

_AS_FLAGS: _Rules = {
    r"^(?:max_fraction|prior_rate|memory_limit|temp_dir|alpha|k|delta|cutoff|reinforcement|n_edges|max_roots|seed"
    r"|identical|separator|encoding|decimal|output)(?= must )": lambda found: "--" + found[0].replace("_", "-"),
    r"^source, target and weight must": "--source, --target and --weight must",
    rf"^(flag|score) ({_QUOTED})": r"--\1 \2",
    r"by must not include": "--by must not include",
    r"set (source|target|weight|by) to one of": r"set --\1 to one of",
    r"name another column as the weight": "choose another --weight",
    r'merge by "count"': "use --merge count",
    # Only extract has --model auto.
    r'(use|has) the "(\w+)"(?: or "auto")? model': r"\1 --model \2",
    r'^direction "both"': "--direction both",
    r'use (?:direction )?"out" or "in"': "use --direction out or --direction in",
    r"use the absolute value": "add --absolute",
}
_IN_PROJECT: _Rules = {
    r"^source, target and weight must be": "--node and --group must be",
    r"correct it, or choose another --weight": "put a 1 in each cell that is a membership",
    r"--source": "--node",
    r"--target": "--group",
    r'the "top_k" method with a small k': "--method top-k with a small --k",
    r"max_group_size": "--max-group-size",
}


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


@contextmanager
def calling(function: str) -> Iterator[None]:
    """Around a public function or the command, up to where its messages are spelled."""
    token = _CALL.set((function, set()))
    try:
        yield
    finally:
        _CALL.reset(token)


def noted(name: str) -> str:
    """A file's name, which messages show without quotes."""
    if call := _CALL.get():
        call[1].add(name)
    return name


def for_python(message: str) -> str:
    function, _ = _CALL.get() or ("", None)
    spelled = _rewritten(message, _IN_FUNCTION.get(function, {}) | _AS_ARGUMENTS)
    if function == "backbone_parquet" and _rewritten(message, {_READING: ""}) != message:
        return f"{spelled.removesuffix('.')}. Give that to scan_edges(path, ...), and its result to {function}."
    return spelled


def for_command(message: str, command: str | None = None) -> str:
    return _rewritten(message, (_IN_PROJECT if command == "project" else {}) | _AS_FLAGS)


def _rewritten(message: str, rules: _Rules) -> str:
    patterns = {re.compile(rf"(?<![^\s(]){pattern}(?![\w-])"): new for pattern, new in rules.items()}
    ours = "|".join(pattern.pattern for pattern in patterns)
    # A plain name, such as "a", may be a part of our own words too.
    _, names = _CALL.get() or ("", ())
    odd = [name for name in names if name in message and re.search(f"{ours}|['\"]", name)]
    theirs = "|".join([*map(re.escape, sorted(odd, key=len, reverse=True)), _QUOTED])

    def spell(part: re.Match[str]) -> str:
        for pattern, new in patterns.items():
            if part["theirs"] is None and (found := pattern.match(message, part.start())):
                return found.expand(new) if isinstance(new, str) else new(found)
        return part[0]

    return re.sub(f"(?P<theirs>{theirs})|{ours}", spell, message)
