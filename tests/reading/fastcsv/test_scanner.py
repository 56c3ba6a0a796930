import csv
import io
import random
from datetime import datetime, timedelta

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from tests.reading.samples import read
from trailscope import threads
from trailscope.reading.assemble import ordering
from trailscope.reading.fastcsv.profiles import Profiles
from trailscope.reading.fastcsv.scanner import Scanner
from trailscope.reading.formats.csv import delimited
from trailscope.reading.input.raw_table import Stamps

NUMBERS = st.just("") | st.from_regex(r"-?[0-9]{1,7}(\.[0-9]{0,8})?", fullmatch=True)
TEXTS = st.text('ab,"é', max_size=3) | st.text("abcé日,;\"' 1.", max_size=40).map(lambda text: f"n{text}x")


def scan(run, names, wanted):
    return Scanner(",", names, wanted).scan([run], len(run))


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
    [b"a,1,2", b"abc", b"a\n1,2,3", b'"a\nb",1', b'"a"b,1', b"\xff,1", b"a\rb,1", b"a,\xff", b"a" * 600_000 + b",1"]
    + [b"a," + cell for cell in b"1e3 0.1234567890123456 1234567890123456 1.2.3 1.23456789.1 --1 1- 1:2 1/2".split()],
    ids=lambda line: repr(line[:22]),
)
def test_the_scanner_gives_up_at_anything_irregular_and_then_carries_on(line):
    scanner, run = Scanner(",", ("a", "n"), {"n": pl.Float64}), b"a,1\n" * 40 + line + b"\n"
    assert scanner.scan([run], len(run)) is None
    assert scanner.scan([b'5" gun,2\n', b"a,1\n"], 13).rows() == [('5" gun', 2), ("a", 1)]


def test_the_scanner_copes_with_more_texts_than_it_can_remember():
    texts = pl.select(a=(pl.int_range(150_000) % 70_000).cast(pl.String))
    scanner, run = Scanner(",", ("a",), {}), texts.write_csv(include_header=False).encode()
    assert all(scanner.scan([run], len(run)).equals(texts) for _ in range(2))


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


def harbour(chance):
    """AIS with the usual faults, in one of several layouts."""
    pattern = chance.choice(["%Y-%m-%dT%H:%M:%S", "%d/%m/%Y %H:%M:%S", "%Y-%m-%d %H:%M:%SZ"])
    names = ["ALBA", 'THE "ONE", II', " padded ", "", "Ærø", "A NAME OF MORE THAN SIXTEEN BYTES"]
    fleet = [[chance.choice(names), chance.choice([30, 70, 0, ""]), 0, chance.choice([0, 12.5]), 7] for _ in range(12)]
    rows, restless = [], chance.choice([0, 0.01, 0.01])
    for step in range(900):
        ship = chance.randrange(len(fleet))
        if chance.random() < restless:
            fleet[ship][2] = chance.choice([0, 1, 5, 15])
        when = datetime(2023, 1, 13) + timedelta(seconds=10 * step + chance.randrange(300) + 9000 * (step > 600))
        place = chance.choices([(40.5, round(-74 + step / 1e4, 5)), (91, 181), ("", ""), (10, 10)], [97, 1, 1, 1])[0]
        motion = chance.choice([3.5, 102.3, -40.1, ""]), chance.choice([511, 20, -60.5])
        rows += [[100 + ship, when.strftime(pattern), *place, *motion, *fleet[ship]]] * chance.choice([1] * 30 + [2])
    header = ["MMSI", "BaseDateTime", "LAT", "LON", "SOG", "COG", "VesselName", "VesselType", "Status", "Draft", "Crew"]
    odd = [[""] * 11, [""] * 10 + [1], header, [*rows[0], "more"], [*rows[1][:2], 91, 181, *rows[1][4:-1], 0.5]]
    odd += [[*rows[2][:at], cell, *rows[2][at + 1 :]] for at, cell in [(1, "soon"), (1, ""), (6, "a\nb"), (9, "deep")]]
    for row in chance.sample(odd, chance.choice([0, 4, 5])):
        rows.insert(chance.randrange(300, len(rows)), row)
    out, turn = io.StringIO(), chance.choice([0, 6, 8])
    writer = csv.writer(out, delimiter=chance.choice(",;\t"), lineterminator=chance.choice(["\n", "\r\n"]))
    writer.writerows(row[turn:11] + row[:turn] + row[11:] for row in [header, *rows])
    return out.getvalue()


@pytest.mark.parametrize("seed", range(16))
def test_the_fast_path_and_the_general_path_give_the_same(monkeypatch, seed):
    chance = random.Random(seed)
    text, zone = harbour(chance), chance.choice([None, "Europe/Oslo"])
    general, table, tables = read(text, timezone=zone), Profiles.table, []
    monkeypatch.setattr(Profiles, "table", lambda *arguments: tables.append(table(*arguments)) or tables[-1])
    monkeypatch.setattr(delimited, "RUN_BYTES", chance.choice([3000, 15_000]))
    monkeypatch.setattr(delimited, "SCANNED_BYTES", 0)
    monkeypatch.setattr(ordering, "KERNEL_ROWS", 1)
    with threads.using(seed % 3 + 1):
        fast = read(text, timezone=zone)
    assert len(tables) == 1
    assert_frame_equal(fast.table, general.table, check_exact=True)
    assert_frame_equal(fast.points, general.points, check_exact=True)
    assert_frame_equal(fast.report.rejects, general.report.rejects)
    assert (fast.report, fast.digest) == (general.report, general.digest)
