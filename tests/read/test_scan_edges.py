"""Edge lists as people save them."""

import bz2
import gzip
import json
import random
import sys
import time

import openpyxl
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import polars_backbone as pb
from polars_backbone._read.detect import open_reader
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.stream import InputFile, zstd
from polars_backbone._read.text.table import TextTable

EDGES = [("a", "b", 3), ("a", "c", 40), ("b", "c", 5)]
NUMBERED = [(1, 2, 3), (1, 3, 40), (2, 3, 5)]


@pytest.fixture
def scan(tmp_path):
    def read(contents, **options):
        (tmp_path / "a [1].txt").write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return pb.scan_edges(tmp_path / "a [1].txt", **options).collect()

    return read


@pytest.mark.parametrize(
    ("text", "edges"),
    [
        ("a,b,3\na,c,40\nb,c,5", EDGES),
        ("a  b\t3\n a\tc   40 \nb c 5\n", EDGES),
        ("1 2\t3\t99\n1 3\t40\t98\n2 3\t5\t97\n", NUMBERED),
        ("a\t\tb\t\t3\na\t\tc\t\t40\nb\t\tc\t\t5\n", EDGES),
        ("% sym weighted\n% 3 3 3\n1 2  3\n1 3  40\n2 3  5\n", NUMBERED),
        (
            "# Nodes: 3 Edges: 3\n# FromNodeId  ToNodeId  EdgeW\n1\t2\t3\n#note\n1\t3\t40\n# 9\t9\t9\n2\t3\t5\n",
            NUMBERED,
        ),
        ("# weight, target, source\n3,b,a\n40,c,a\n5,c,b\n", EDGES),
        ("#weight,target,source\n3,b,a\n40,c,a\n5,c,b\n", EDGES),
        ("Routes of 2024\n\n From ; TO ; Count \n\na;b;3\n;;\na;c;40\nb;c;5\n\n", EDGES),
        ("Routes,,\nmade on,2024,\nsrc,dst,value\na,b,3\na,c,40\nb,c,5\n", EDGES),
        ("Routes of 2024\norigin destination count\na b 3\na c 40\nb c 5\n", EDGES),
        ("sep=|\nsource|target|weight|count\na|b|3|0\na|c|40|0\nb|c|5|0\n", EDGES),
        ('"source" "target" "weight"\n"1" "a" "b" 3\n"2" "a" "c" 40\n"3" "b" "c" 5\n', EDGES),
        ('source,target,weight,\n"a", "b" ,3,\na,c,"40",\nb,c,5,\n', EDGES),
        ("%%MatrixMarket matrix coordinate integer general\n%\n3 3 3\n1 2 3\n1 3 40\n2 3 5\n", NUMBERED),
        (
            '{"from":"a","to":"b","count":3}\n\n{"to":"c","from":"a","count":4e1}\n{"from":"b","to":"c","count":5,"x":[1]}',
            EDGES,
        ),
        (
            "New York\tLos Angeles\t3\nSan Jose\tNew York\t4\n",
            [("New York", "Los Angeles", 3), ("San Jose", "New York", 4)],
        ),
        ('source,target,weight\n"a,\n# ""b""",5" disk,1\n', [('a,\n# "b"', '5" disk', 1)]),
        ("#x,#y,1\n#y,z,2\n# note\n", [("#x", "#y", 1), ("#y", "z", 2)]),
        ("007,7,1\n7,+7,2\n", [("007", "7", 1), ("7", "+7", 2)]),
        ("NA,NULL,1\nnan,TRUE,NA\n,b,\n", [("NA", "NULL", 1), ("nan", "TRUE", None), (None, "b", None)]),
        (f"{2**64 - 1},0,{2**63 - 1}\n1,2,5.0\n", [(2**64 - 1, 0, 2**63 - 1), (1, 2, 5)]),
        ("source,target,weight\n", []),
        ("Flights from A to B\nsource target weight\na b 3\na c 40\nb c 5\n", EDGES),
        ("From,2020,To,2021\nsource,target,weight\na,b,3\na,c,40\nb,c,5\n", EDGES),
        ("source,target,weight,2020\na,b,3,1\na,c,40,1\nb,c,5,1\n", EDGES),
        ("from,to,2\nto,be,3\n", [("from", "to", 2), ("to", "be", 3)]),
        ("source,target,weight\na,b,3\nsource,target,weight\na,c,40\nb,c,5\n", EDGES),
        ("%MatrixMarket matrix coordinate integer general\n3 3 3\n1 2 3\n1 3 40\n2 3 5\n", NUMBERED),
        ("% ours\n%%MatrixMarket matrix coordinate integer general\n3 3 3\n1 2 3\n1 3 40\n2 3 5\n", NUMBERED),
        pytest.param("# \n\n% \n\n" * 60 + "1 2 3\n1 3 40\n2 3 5\n", NUMBERED, id="padded comments"),
        pytest.param("%  \n" * 60 + "1 2 3\n1 3 40\n2 3 5\n", NUMBERED, id="padded KONECT comments"),
    ],
)
def test_forms(scan, text, edges):
    assert scan(text).select("source", "target", "weight").rows() == edges


@pytest.mark.parametrize(
    ("separator", "written", "weights"),
    [
        (",", ["1e+05", ".5", "+2"], [100_000.0, 0.5, 2.0]),
        (";", ["1,5", "1.234,25", "7"], [1.5, 1234.25, 7.0]),
        (",", ['"1,234"', '"12,345"'], [1234, 12345]),
        (";", ["1.234.567", "1.000"], [1_234_567, 1000]),
        ("\t", ["1,234.5", "1,000"], [1234.5, 1000.0]),
        (";", ["1 234", "1'000", "1\u00a0000"], [1234, 1000, 1000]),
        (" ", ["0,125", "2"], [0.125, 2.0]),
    ],
)
def test_numbers(scan, separator, written, weights):
    found = scan("\n".join(separator.join(["a", "b", weight]) for weight in written))["weight"]
    assert found.equals(pl.Series("weight", weights), check_dtypes=True)


def test_the_last_line_can_change_types_and_the_encoding(scan):
    body = "".join(f"{row},{row + 1},7\n" for row in range(100_000))
    assert scan(body + "1,2,1e+05\n").schema == dict.fromkeys(["source", "target", "weight"], pl.Int64)
    found = scan((body + '"é",007,.5\n').encode("cp1252"))
    assert (found.row(0), found.row(-1)) == (("0", "1", 7.0), ("é", "007", 0.5))


@pytest.mark.parametrize(
    ("text", "message", "options", "first"),
    [
        ("a;b;1,234\na;c;7\n", "line 1.*'1,234'.*decimal=", {"decimal": ","}, ("a", "b", 1.234)),
        ("a;b;1.234\na;c;7\n", "line 1.*'1.234'.*decimal=", {"decimal": ","}, ("a", "b", 1234)),
        ("from,to,count,value\na,b,1,2\n", "'count', 'value'.*weight=", {"weight": "VALUE"}, ("a", "b", 1, 2)),
        ("x,y,z\na,b,1\n", "set source to.*'x', 'y', 'z'", {"source": "y", "target": 1, "weight": "3"}, ("b", "a", 1)),
        ("#a,b,1\nc,d,2\ne,f,3\n", "line 1.*comments=True", {"comments": False}, ("#a", "b", 1)),
        ("#a,b,1\nc,d,2\ne,f,3\n", "line 1.*comments=True", {"comments": True}, ("c", "d", 2)),
        ("sender,recipient\na,b\nb,a\n", "header=True", {"header": True, "source": 1, "target": 2}, ("a", "b")),
        ("a,b,-\nb,c,2\nc,d,3\n", "header=True", {"header": False, "weight": False}, ("-", "a", "b")),
        ("1,x\n1,2\n2,3\n", "header=True", {"header": False}, ("1", "x")),
        ("the,cat\nfrom,to\nto,the\n", "'from', 'to'.*header=True", {"header": False}, ("the", "cat")),
        ("u v 2024\n1 2 3\n2 3 4\n", "header=True", {"header": True, "source": 1, "target": 2, "weight": 3}, (1, 2, 3)),
        ("who,whom,\na,b,\nb,a,\n", "header=True", {"header": True, "source": 1, "target": 2}, ("a", "b")),
        (b"\xeb,b,1\n" + "é,è,1\n".encode(), "encoding=", {"encoding": "cp1252"}, ("ë", "b", 1)),
        ("a:b:1\nb:c:2\n", "separator=", {"separator": ":"}, ("a", "b", 1)),
        ("é,b,1\n".encode() + "ő,b,1\n".encode("cp1250"), "encoding=", {"encoding": "latin-1"}, ("Ã©", "b", 1)),
    ],
)
def test_an_ambiguous_file_names_the_argument_that_settles_it(scan, text, message, options, first):
    with pytest.raises(pb.BackboneError, match=message):
        scan(text)
    found = scan(text, **options)
    assert (found.row(0) if "count" in found.columns else found.select(sorted(found.columns)).row(0)) == first


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        ("source,target,weight\na,b,1\na,c,heavy\n", "line 3: the weight 'heavy' in column 'weight'"),
        ("a;b;1,5\na;c;2.5\n", "line 2.*one decimal mark"),
        ("source,target,weight\na,b,1\na,c,2\na,d,1,234\n", "line 4: has 4 fields"),
        ("source,target,weight\na,b,1,5\na,c,2,5\n", "line 2: has 4 fields"),
        ("1 2\n1 3 4\n2 3 5\n3 4 6\n", "line 1: has 2 fields"),
        ("a,b,1\nb,c,2\nc,d", "line 3: has 2 fields"),
        ('a,b,1\n"b,c,2\nc,d,3\n', "line 2: has a quote that is never closed"),
        ("", "no rows and no header"),
        ("%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 3\n", "announces 2"),
        ('{"source":1,"target":2}\n{"source":', "line 2.*not a JSON object"),
        (gzip.compress(b"a,b,1\n" * 999, mtime=0)[:-12], "cut short"),
        ("1 2 {'weight': 3}\n", "from_networkx.*read_edgelist"),
        ('# ours\n{"source":1,"target":2}\n', "line 1.*not a JSON object"),
        ('{"source":1,"target":2,"weight":NaN}\n', "line 1: has NaN.*null"),
        ("source,target\na,b\nsource,target\nb,c\n", "line 3: repeats the header"),
        ("x" * 3_000_000, "line 1: is longer than the limit"),
        ("a,b,1\n" * 100_000 + "x" * 3_000_000 + "\n", "line 100001: is longer than the limit"),
        ("1," * 20_000, "columns, above the limit"),
        (b"PK\x03\x04 and no more", "not a readable xlsx"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(scan, contents, message):
    with pytest.raises(pb.BackboneError, match=message) as refusal:
        scan(contents)
    assert "a [1].txt" in str(refusal.value)


def test_other_columns_come_along_and_names_are_never_patterns(scan):
    found = scan("*,^a.*$,weight,weight,year,km\nx,y,1,2,2020,1.50\n", source="*", target="^a.*$", weight=4)
    assert found.to_dicts() == [{"source": "x", "target": "y", "weight_2": 1, "weight": 2, "year": 2020, "km": "1.50"}]


def test_a_header_can_name_a_column_by_its_year(scan):
    assert scan("source,target,2020,2021\na,b,1,4\nb,c,2,5\n", weight="2021").row(0) == ("a", "b", 1, 4)


@pytest.mark.parametrize("separator", [",", "\t"])
def test_names_that_end_in_numbers_are_not_split(scan, separator):
    pairs = [("Route 1", "Route 2"), ("Route 2", "Route 66")]
    assert scan("\n".join(map(separator.join, pairs))).rows() == pairs


def test_too_many_columns_are_refused_quickly(scan):
    start = time.process_time()
    with pytest.raises(pb.BackboneError, match="columns, above the limit"):
        scan(("a," * 400_000 + "\n") * 2)
    assert time.process_time() - start < 4


def test_a_log_without_weights_can_be_counted(scan):
    log = scan("2B,1,AER,NAN\n2B,2,AER,NAN\n", source=3, target=4)
    assert pb.merge_edges(log, "count").rows() == [("AER", "NAN", 2)]
    with pytest.raises(pb.BackboneError, match="count"):
        pb.backbone(log)


@pytest.mark.parametrize("engine", ["in-memory", "streaming"])
def test_the_scan_takes_part_in_lazy_queries(tmp_path, engine):
    edges = pl.select(source=pl.int_range(90_000) % 50, target=pl.int_range(90_000), weight=pl.int_range(90_000) % 97)
    edges.write_csv(tmp_path / "in.csv")
    for query in (
        lambda t: t.head(70_000).filter(source=3).select("target"),
        lambda t: t.filter(source=3).head(9),
        pb.backbone,
        lambda t: t.select(pl.len()),
    ):
        assert_frame_equal(query(pb.scan_edges(tmp_path / "in.csv")).collect(engine=engine), query(edges))


def test_columnar_files(tmp_path):
    edges = pl.DataFrame(EDGES, ["From", "To", "Count"], orient="row")
    for write in (edges.write_parquet, edges.write_ipc):
        write(tmp_path / "a [1]")
        assert pb.scan_edges(tmp_path / "a [1]").select("source", "target", "weight").collect().rows() == EDGES


def test_xlsx(tmp_path, monkeypatch):
    book = openpyxl.Workbook()
    for row in [["Routes"], [], [None, "From", "To", "Count"], [None, "007", 7, 1 / 3], [None, True, " b ", 2]]:
        book.active.append(row)
    book.create_sheet("Read me").append(["Notes are not edges."])
    book.save(tmp_path / "in.xlsx")
    assert pb.scan_edges(tmp_path / "in.xlsx").collect().rows() == [("007", "7", 1 / 3), ("TRUE", "b", 2.0)]
    book.create_sheet("more").append([1, 2, 3])
    book.save(tmp_path / "in.xlsx")
    with pytest.raises(pb.BackboneError, match="sheet="):
        pb.scan_edges(tmp_path / "in.xlsx")
    assert pb.scan_edges(tmp_path / "in.xlsx", sheet="more").collect().rows() == [(1, 2, 3)]
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r"polars-backbone\[excel\]"):
        pb.scan_edges(tmp_path / "in.xlsx")


NAMES = ["007", "NA", "NULL", "nan", "TRUE", "Zoë", "São Paulo", "a,b", "x;y", 'the "best"', "p|q", "1.50", "n€"]


def random_file(dice):
    """A table, and the bytes of one way to save it."""
    separator = dice.choice([",", "\t", ";", "|", None, "json"])
    nodes = dice.choice([list(range(-3, 40)), NAMES])
    comma = separator not in (",", "json") and dice.random() < 0.5
    is_real = dice.random() < 0.5
    rows = [
        (dice.choice(nodes), dice.choice(nodes), dice.randrange(1, 10**7) / 4 if is_real else dice.randrange(10**7))
        for _ in range(dice.randrange(4, 60))
    ]
    rows += [(nodes[1], nodes[5], 0.25 if is_real else 1_000_000)]
    header = dice.choice([["source", "target", "weight"], ["FROM", "To", "Count"], ["src", "dst", "value"]])

    def field(value):
        text = str(value)
        if any(mark in text for mark in ('"', separator or " ")) or dice.random() < 0.05:
            text = '"' + text.replace('"', '""') + '"'
        return " " * dice.randrange(2) + text + " " * dice.randrange(2)

    def line(values):
        return "".join(field(value) + (separator or dice.choice([" ", "\t", " \t "])) for value in values)[:-1]

    def number(weight):
        text = dice.choice([str(weight), f"{weight:,}", f"{weight:.9e}"])
        return text.translate(str.maketrans(",.", ".,")) if comma else text

    if separator == "json":
        lines = [json.dumps(dict(zip(header, row, strict=True)), ensure_ascii=False) for row in rows]
    else:
        lines = [line([source, target, number(weight)]) for source, target, weight in rows]
        lines[-1] = line([*rows[-1][:2], f"{rows[-1][2]:.2f}".replace(".", "," if comma else ".")])
        lines.insert(dice.randrange(len(lines)), dice.choice(["", "# a comment", "% 1 2 3", "   "]))
        lines[:0] = dice.choice([[], [line(header)], ["# " + line(header)], ["Edges, saved by us", "", line(header)]])
    text = dice.choice(["\n", "\r\n", "\r"]).join(lines + [""] * dice.randrange(2))
    data = text.encode(dice.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]))
    return rows, dice.choice([bytes, gzip.compress, zstd.compress, bz2.compress])(data), text


@pytest.mark.parametrize("seed", range(6))
def test_random_tables_in_random_forms(tmp_path, seed):
    dice = random.Random(seed)
    for _ in range(60):
        rows, data, text = random_file(dice)
        (tmp_path / "in").write_bytes(data)
        assert pb.scan_edges(tmp_path / "in").collect().rows() == rows, text
    # Blocks that end anywhere, even inside a line, give the same rows.
    reader = open_reader(InputFile(str(tmp_path / "in")), ReadOptions(block_size=17))
    assert pl.concat(TextTable([reader], ReadOptions()).batches(0)).rows() == rows, text


@pytest.mark.parametrize("seed", range(4))
def test_random_bytes_give_a_result_or_a_clean_error(scan, seed):
    dice, outcomes = random.Random(seed), set()
    for case in range(150):
        data = bytearray(random_file(dice)[case % 2 + 1].encode() if case % 2 else random_file(dice)[1])
        for _ in range(3):
            data[dice.randrange(len(data))] = dice.choice(b'\n,"#{1 ' + dice.randbytes(2))
        jumble = bytes(dice.choices(b'\n\n,,;\t "#%{}:.1a', k=dice.randrange(40)))
        try:
            outcomes.add(type(scan(dice.choice([bytes(data), jumble, dice.randbytes(dice.randrange(99))]))))
        except pb.BackboneError:
            outcomes.add(pb.BackboneError)
    assert outcomes == {pl.DataFrame, pb.BackboneError}
