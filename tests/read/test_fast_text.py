"""Polars' CSV reader and the careful one give the same rows, or the same error."""

import random

import polars as pl
import pytest
from polars.testing import assert_frame_equal
from samples import random_edges, with_ids

import polars_backbone as pb
from polars_backbone._read.detect import open_reader
from polars_backbone._read.options import ReadOptions
from polars_backbone._read.stream import InputFile
from polars_backbone._read.text import table

IDS = [
    list(range(40)),
    list(range(-9, 9)),
    ["1.0", "2.0", "33.0"],
    ["a", "Zoë", "x^", "New York", "a,b", 'say "so"', "007"],
]
WEIGHTS = [[1, 20, 300], [1.5, 0.25, 1e-7, 3], ["2.0", "7.0"], ["1,5", "2,25"], ["1.000", "25.500"]]
ODD = [
    *(
        "",
        " ",
        "NA",
        "nan",
        "inf",
        "007",
        "+7",
        "-0",
        "-3",
        "2.0",
        "2.5",
        "1e3",
        "1e999",
        "1,234",
        "1.234.567",
        "x",
        "?",
    ),
    *(
        str(2**63),
        str(2**64),
        "9" * 18,
        "9" * 17 + ".0",
        " 5",
        "5 ",
        "\u00a0a",
        "a\u2003",
        "#a",
        "% a",
        "\ufeffa",
        "a\x1a",
        "a\rb",
    ),
    *('"', '""', '"5"', '" a"', '"a', 'a"', '"a"b', '"a\nb"', '"#a"', ";", "\t", "|", "\n", "\n\n", "Directed"),
]


def random_text(dice):
    separator = dice.choice([",", ",", "\t", ";", "|", " "])
    ids, header = dice.choice(IDS), ["source", "target", "weight", "Type", "year"][: dice.randint(2, 5)]
    columns = [ids, ids, dice.choice(WEIGHTS), ["Undirected"], dice.choice([[2020, 2021], [""], IDS[3]])][: len(header)]
    always_quotes = dice.random() < 0.15

    def field(value):
        text = str(value)
        return '"' + text.replace('"', '""') + '"' if always_quotes or '"' in text or separator in text else text

    rows = [[field(dice.choice(values)) for values in columns] for _ in range(dice.randrange(30, 70))]
    for _ in range(dice.choice([0, 1, 1, 2, 4])):
        row = dice.choice(rows[12:])
        row[dice.randrange(len(row))] = dice.choice(ODD)
    if dice.random() < 0.3:
        rows[dice.randrange(12, len(rows))] = dice.choice([header, [""] * len(header), rows[0][:-1], [*rows[0], "5"]])
    if dice.random() < 0.8:
        rows.insert(0, header)
    lines = [separator.join(row) for row in rows]
    return dice.choice(["\n", "\r\n"]).join(lines + [""] * dice.randrange(2))


def outcome(path, options):
    try:
        kept, readers = [], [open_reader(InputFile(str(path)), options)]
        read = table.TextTable(readers, options, keep=lambda _, rows: kept.append(rows))
        rows = pl.concat(read.batches(0))
        if read.is_kept:
            assert_frame_equal(pl.concat(kept), rows, check_exact=True)
        return rows.schema, repr(rows.rows()), read.row_count
    except pb.BackboneError as error:
        return str(error)


@pytest.mark.parametrize("seed", range(4))
def test_random_tables_sound_and_damaged(tmp_path, monkeypatch, seed):
    dice, verdicts, errors = random.Random(seed), [], 0
    parse_regular = table.parse_regular

    def watched(*block):
        rows = parse_regular(*block)
        verdicts.append(rows is not None)
        return rows

    for _ in range(30):
        text = random_text(dice)
        (tmp_path / "in").write_bytes(text.encode())
        options = ReadOptions(block_size=dice.randrange(100, 200))
        monkeypatch.setattr(table, "parse_regular", watched)
        fast = outcome(tmp_path / "in", options)
        monkeypatch.setattr(table, "parse_regular", lambda *_: None)
        assert fast == outcome(tmp_path / "in", options), text
        errors += isinstance(fast, str)
    assert 0.3 < sum(verdicts) / len(verdicts) < 0.9
    assert 0 < errors < 22


@pytest.mark.parametrize("dtype", [pl.Int64, pl.String])
@pytest.mark.parametrize("real", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"quote_style": "non_numeric"}, {"separator": "\t", "line_terminator": "\r\n"}], ids=str
)
def test_ordinary_files_are_split_carefully_only_at_their_start(tmp_path, monkeypatch, dtype, real, options):
    edges = with_ids(random_edges(1, 100_000, 9000, real=real), dtype)
    edges = edges.with_columns(
        pl.when(pl.int_range(pl.len()) % 50 != place).then(name) for place, name in enumerate(edges.columns, 9)
    )
    edges.write_csv(tmp_path / "in", **options)
    parsed, parse_regular = [], table.parse_regular
    monkeypatch.setattr(table, "parse_regular", lambda *block: parsed.append(parse_regular(*block)) or parsed[-1])
    assert_frame_equal(pb.scan_edges(tmp_path / "in").collect(), edges, check_exact=True)
    assert sum(len(rows) for rows in parsed if rows is not None) > 2 * 70_000
