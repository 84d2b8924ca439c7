"""The interactive page, opened from disk in a real browser."""

import os
import shutil
from pathlib import Path

import networkx as nx
import pytest
from playwright.sync_api import sync_playwright
from samples import edges_of, random_edges, random_memberships

import polars_backbone as pb

pytestmark = pytest.mark.usefixtures("in_tmp_path")

MARKUP = ["</script><b>x", '<img src="nowhere" onerror="window.ran=1">', "$a$ &amp; %{x}", '<a href="a">b</a>']
EDGES = edges_of(
    [*((name, "hub", 900) for name in MARKUP), *((name, str(far), 1) for name in MARKUP for far in range(5))]
)
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


@pytest.fixture
def browse():
    """Opens a file, and fails the test on any error in the page or any request for something else."""
    if not (program := os.environ.get("BACKBONE_BROWSER") or shutil.which("chromium")):
        pytest.skip("Chromium is not on the PATH, and BACKBONE_BROWSER does not name a browser")
    with sync_playwright() as playwright:
        page, faults = playwright.chromium.launch(executable_path=program, args=QUIET).new_page(offline=True), []
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("request", lambda request: request.is_navigation_request() or faults.append(request.url))

        page.set_viewport_size({"width": 1200, "height": 1000})

        def browse(name):
            page.goto(Path(name).resolve().as_uri())
            page.wait_for_selector(".scatterlayer .trace", state="attached")
            return page

        yield browse
    assert faults == []


def count_lines(page):
    return page.locator(".scatterlayer path.js-line").count()


def hover(page, x, y):
    """What appears at a point of the data."""
    at = page.evaluate(
        """([x, y]) => {
            const plot = document.getElementById("network"), frame = plot.getBoundingClientRect();
            const {xaxis, yaxis} = plot._fullLayout;
            return [frame.x + xaxis._offset + xaxis.l2p(x), frame.y + yaxis._offset + yaxis.l2p(y)];
        }""",
        [x, y],
    )
    page.mouse.move(0, 0)
    page.wait_for_selector(".hovertext", state="detached")
    page.mouse.move(*at)
    page.wait_for_selector(".hovertext")
    return page.locator(".hovertext tspan.line").all_text_contents()


def test_the_page_works_and_ids_are_only_text(command, browse):
    EDGES.write_parquet(name := "<i>edges&amp;.parquet")
    command("extract", name, "-o", "out.csv", "--plot", "page.html", "--quiet")
    page = browse("page.html")
    assert set(MARKUP[::2]) <= set(page.locator(".annotation-text").all_text_contents())
    assert page.title() == page.inner_text("h1") == f"The backbone of {name}"
    text = page.inner_text("body")
    for part in [
        "Kept 4 of 24 edges",
        f"extract '{name}' -o out.csv",
        "(Kirkley 2025)",
        "Physical Review X 15, 031013",
    ]:
        assert part in text

    traces = page.evaluate("document.getElementById('network').data")
    seen = [
        hover(page, x, y)
        for trace in traces
        if trace["name"] in ("node", "backbone") and "hovertext" in trace
        for x, y in zip(trace["x"], trace["y"], strict=True)
    ]
    for id_ in MARKUP:
        assert [id_, "1 of its 6 edges are in the backbone"] in seen
        assert [f"{id_} → hub", "weight 900"] in seen
    assert page.locator("body b, body i, body img, svg a").count() == 0
    assert page.evaluate("window.ran") is None

    assert count_lines(page) == 24
    for button, lines in [("Backbone only", 4), ("Whole network", 24)]:
        page.locator(".updatemenu-button", has_text=button).click()
        page.wait_for_function(f"document.querySelectorAll('.scatterlayer path.js-line').length == {lines}")

    width = "(([left, right]) => right - left)(document.getElementById('network').layout.xaxis.range)"
    before = page.evaluate(width)
    page.mouse.move(500, 300)
    page.mouse.down()
    page.mouse.move(700, 450, steps=5)
    page.mouse.up()
    page.wait_for_function(f"{width} < {before / 2}")


def test_a_title_is_only_text(browse):
    pb.plot.interactive(EDGES, title=MARKUP[0]).write_html("page.html", config={"displaylogo": False})
    assert browse("page.html").locator(".gtitle tspan.line").first.text_content() == MARKUP[0]


@pytest.mark.parametrize(
    ("flags", "phrases"),
    [
        (
            "--method disparity --correction fdr --alpha 0.2",
            ["(Serrano, Boguñá and Vespignani 2009)", "level of 0.2", "Benjamini"],
        ),
        (
            "--method noise-corrected --n-edges 9 --connected",
            ["(Coscia and Neffke 2017)", "a fixed number", "reconnect"],
        ),
        ("--method top-k --k 2 --undirected", ["k = 2", "either end"]),
        ("--distances --max-fraction 1 --merge sum", ["reciprocal", "exponential", "at most 100%", "summing"]),
    ],
)
def test_the_methods_paragraph_follows_the_flags(command, flags, phrases):
    random_edges(1, 300, 25).write_csv("in.csv")
    command("extract", "in.csv", "-o", "out.csv", "--plot", "page.html", *flags.split())
    methods = Path("page.html").read_text(encoding="utf-8").rpartition("For a methods section")[2]
    assert [phrase for phrase in phrases if phrase not in methods] == []


def test_a_projection_has_a_page(command, browse):
    (table := random_memberships(3)).write_csv("in.csv")
    command(
        "project", "in.csv", "-o", "out.csv", "--plot", "page.html", "--method=sdsm", "--correction=none", "--alpha=0.5"
    )
    page = browse("page.html")
    assert count_lines(page) == len(pb.project(table, "sdsm", correction=None, alpha=0.5)) > 0
    assert "stochastic degree sequence model (Neal 2014)" in page.inner_text("body")


@pytest.mark.parametrize("has_positions", [True, False])
def test_positions_come_from_a_graph_file(command, browse, has_positions):
    graph = nx.karate_club_graph()
    for node in graph:
        graph.nodes[node].update(x=1000.0 + node * has_positions, y=float(node**2 * has_positions))
    nx.write_graphml(graph, "in.graphml")
    command("extract", "in.graphml", "-o", "out.csv", "--plot", "page.html", "--connected")
    nodes = browse("page.html").evaluate("document.getElementById('network').data.at(-1)")
    places = sorted(zip(nodes["x"], nodes["y"], strict=True))
    assert (places == [(1000 + node, node**2) for node in graph], len(set(places))) == (has_positions, 34)
