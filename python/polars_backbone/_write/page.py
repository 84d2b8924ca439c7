"""One web page with an interactive picture, which opens without a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from typing import Any

#: The browser is told to fetch nothing, whatever the page holds.
_POLICY = "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval'; style-src 'unsafe-inline'; img-src data: blob:"
_STYLE = """
body { font: 16px/1.5 Helvetica, Arial, sans-serif; color: #1f2933; margin: auto; padding: 0 1em 2em;
       max-width: 70em; }
h1 { font-size: 1.3em; text-align: center; overflow-wrap: anywhere; }
h2 { font-size: 1.05em; margin: 1.4em 0 0.3em; }
section { max-width: 46em; margin: auto; overflow-wrap: anywhere; }
p { margin: 0.4em 0; }
pre { white-space: pre-wrap; background: #f3f5f7; padding: 0.7em; }
.hint { color: #52606d; font-size: 0.85em; text-align: center; }
"""
_HINT = "Drag to zoom in, and double-click to zoom out. Hover over a node, or the middle of an edge, for its details."


@dataclass(frozen=True)
class Account:
    """What the page says, as plain text."""

    title: str
    summary: Sequence[str]
    command: str
    methods: str
    references: Sequence[str]


def page(figure: Any, account: Account) -> str:
    """The HTML of a page that has the Plotly `figure`, and the `account` below it."""
    title = escape(account.title)
    lines = [
        '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
        f"<title>{title}</title><style>{_STYLE}</style></head><body>",
        f"<h1>{title}</h1>",
        _figure_html(figure),
        f'<p class="hint">{_HINT}</p>',
    ]
    sections = {
        "Summary": _paragraphs(account.summary),
        "The command that made it": f"<pre>{escape(account.command)}</pre>",
        "For a methods section": _paragraphs([account.methods]),
        "References": _paragraphs(account.references),
    }
    for heading, body in sections.items():
        if body:
            lines.append(f"<section><h2>{heading}</h2>{body}</section>")
    lines.append("</body></html>\n")
    return "\n".join(lines)


def _figure_html(figure: Any) -> str:
    config = {
        "displaylogo": False,
        "responsive": True,
        "showSendToCloud": False,
        "modeBarButtonsToRemove": ["select2d", "lasso2d"],
    }
    html: str = figure.to_html(full_html=False, include_plotlyjs=True, div_id="network", config=config)
    return html


def _paragraphs(texts: Sequence[str]) -> str:
    return "".join(f"<p>{escape(text)}</p>" for text in texts)
