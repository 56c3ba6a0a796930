import csv
import io
import random
from datetime import datetime

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trailscope.reading.fastcsv.scanner import Scanner
from trailscope.reading.fastcsv.stamps import Stamps

NUMBERS = st.just("") | st.from_regex(r"-?[0-9]{1,7}(\.[0-9]{0,8})?", fullmatch=True)
TEXTS = st.text('ab,"é', max_size=3) | st.text("abcé日,;\"' 1.", max_size=40).map(lambda text: f"n{text}x")


def scan(run, names, wanted):
    return Scanner(",", names, wanted).read([run], len(run))


@given(st.lists(st.tuples(TEXTS, NUMBERS, TEXTS), min_size=1), st.sampled_from(["\n", "\r\n"]))
def test_the_scanner_agrees_with_the_csv_module(rows, ending):
    out = io.StringIO()
    csv.writer(out, lineterminator=ending).writerows(rows * 2)
    found = scan(out.getvalue().encode(), ("a", "n", "b"), {"n": pl.Float64, "b": pl.Categorical})
    assert found.rows() == [(a or None, float(number) if number else None, b or None) for a, number, b in rows * 2]


def test_numbers_of_every_length_are_read_to_the_last_bit():
    chance, cells = random.Random(0), []
    for size in [*range(1, 16)] * 20:
        digits = "".join(chance.choices("0123456789", k=size))
        cells += [digits, *(f"{chance.choice(['', '-'])}{digits[:at]}.{digits[at:]}" for at in range(size + 1))]
    found = scan("\n".join([*cells, ""]).encode(), ("n",), {"n": pl.Float64})
    assert found["n"].to_list() == list(map(float, cells))


@pytest.mark.parametrize(
    "line",
    [
        b"a,1,2",
        b"abc",
        b"a\n1,2,3",
        b'"a\nb",1',
        b'"a"b,1',
        b' "a",1',
        b'5" gun,1',
        b"\xff,1",
        b"a\rb,1",
        b"a,\xff",
        b"a" * 600_000 + b",1",
    ]
    + [
        b"a," + cell for cell in b"1e3 0.1234567890123456 1234567890123456 1.2.3 1.23456789.1 --1 1- 1:2 1/2 -.".split()
    ],
    ids=lambda line: repr(line[:22]),
)
def test_the_scanner_gives_up_at_anything_irregular_and_then_carries_on(line):
    scanner, run = Scanner(",", ("a", "n"), {"n": pl.Float64}), b"a,1\n" * 40 + line + b"\n"
    assert scanner.read([run], len(run)) is None
    assert scanner.read([b'"5"" gun",2\n', b"a,1\n"], 16).rows() == [('5" gun', 2), ("a", 1)]


def test_the_scanner_copes_with_more_texts_than_it_can_remember():
    texts = pl.select(a=(pl.int_range(150_000) % 70_000).cast(pl.String))
    scanner, run = Scanner(",", ("a",), {}), texts.write_csv(include_header=False).encode()
    assert all(scanner.read([run], len(run)).equals(texts) for _ in range(2))


@given(
    st.lists(st.none() | st.datetimes(datetime(1001, 1, 1), datetime(9997, 1, 1)), min_size=1),
    st.sampled_from(["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M", "%Y%m%d %H%M%S", "%m/%d/%Y %H:%M:%S UTC"]),
)
def test_times_agree_with_strptime(times, pattern):
    cells = [time.strftime(pattern) if time else "" for time in [*times, datetime(2000, 2, 29), datetime(1900, 3, 1)]]
    found = scan("\n".join([*cells, ""]).encode(), ("t",), {"t": Stamps(pattern, None)})
    assert found["t"].to_list() == [datetime.strptime(cell, pattern) if cell else None for cell in cells]


@pytest.mark.parametrize(
    "cell", ["2023-02-29 10:00", "2023-13-01 10:00", "2023-01-01 24:00", "2023-01-01T10:00", "2023-01-01 1x:00", "soon"]
)
def test_times_that_do_not_fit_the_pattern_stay_text(cell):
    found = scan(f"2023-01-01 10:00\n{cell}\n".encode(), ("t",), {"t": Stamps("%Y-%m-%d %H:%M", None)})
    assert found["t"].to_list() == ["2023-01-01 10:00", cell]
