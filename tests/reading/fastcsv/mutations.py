"""Seeded, mutated CSV files, read with the scanner and without: `python -m tests.reading.fastcsv.mutations FROM TO`."""

import csv
import io
import random
import sys
from collections import Counter
from datetime import datetime, timedelta

import pytest
from polars.testing import assert_frame_equal

from trailscope import TrailscopeError, threads
from trailscope.reading.assemble import ordering
from trailscope.reading.fastcsv import runs
from trailscope.reading.fastcsv.profiles import Profiles
from trailscope.reading.fastcsv.scanner import Scanner
from trailscope.reading.formats.csv import delimited
from trailscope.reading.options import ReadOptions
from trailscope.reading.reader import load

BYTES = [bytes([byte]) for byte in b'"""\r\n\n,;\t -.0e#\0\x1a\xff\\'] + [
    b'""',
    b"\r\n",
    b"\xef\xbb\xbf",
    b"\xc2\xa0",
    b"\xc3",
]
CELLS = ["", " ", "-", ".", "-.", "-0", "1.", ".5", "+1", "1e3", "nan", "inf", "NA", "\\N", "1,5", "0.1234567890123456"]
CELLS += [' "text"', '"text" ', '""', '"1"', '"a,b"', '"a\nb"', 'a"b', '"', "x" * 70, "é" * 9, "#", "LAT", "007"]
CELLS += [
    "2023-02-30T10:00:00",
    "2023-03-26T02:30:00",
    "2023-01-13T24:00:00",
    "2023-01-13T10:00:60",
    "0999-01-13T10:00:00",
]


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


def trips(chance):
    rows = ["id,start_time,start_lon,start_lat,end_lon,end_lat,count,kind"]
    for trip in range(500):
        ends = ",".join(f"{base + chance.random():.{chance.randrange(1, 9)}f}" for base in (10, 50, 10, 50))
        rows.append(f"{trip},2023-03-26 0{trip % 5}:{trip % 60:02}:00,{ends},{trip % 7},{chance.choice('AB')}")
    return "\n".join([*rows, ""])


def lone_fixes(chance):
    """Tracks of one fix each, for which attributes are placed by another rule."""
    rows = ["id,time,lon,lat,name,flag,size"]
    for fix in range(400):
        ship = fix % 20
        size = ship + (fix == 333) * chance.choice([0, 1, 0.5])
        rows.append(f"{ship},2023-01-{fix // 20 + 1:02} 10:00:00,{10 + fix / 100},50,S{ship},F{ship % 3},{size}")
    return "\n".join([*rows, ""])


def measurements(chance):
    rows = [f"{chance.random():.4f},{row % 9},{chance.choice('ABC')}" for row in range(1000)]
    return "\n".join(["weight,count,grade", *rows, ""])


def mutated(text, chance):
    """Most of the text stays sound, so that the scanner gets runs to take."""
    lines = text.encode().splitlines(keepends=True)
    separator = max((b",", b";", b"\t"), key=lines[0].count)
    for _ in range(chance.choice([0, 1, 2, 4, 8])):
        row = chance.randrange(1, len(lines))
        line = lines[row]
        at = chance.randrange(len(line) + 1)
        if chance.random() < 0.6:
            body = line.rstrip(b"\r\n")
            cells = body.split(separator)
            cells[chance.randrange(len(cells))] = chance.choice(CELLS).encode()
            lines[row] = separator.join(cells) + line[len(body) :]
        else:
            lines[row] = (
                line[:at] + chance.choice(BYTES) * chance.choice([0, 1, 1, 70]) + line[at + chance.randrange(3) :]
            )
    content = b"".join(lines)
    return content[: len(content) - chance.choice([0, 0, 1, 2, 9])]


def outcome(content, options):
    try:
        return load(("file.csv", content), options=options)
    except TrailscopeError as error:
        return str(error)


def check(seed, taken):
    """Both ways give the same data and report, or the same refusal. `taken` counts what the scanner did."""
    chance = random.Random(seed)
    content = mutated(chance.choice([harbour] * 4 + [trips, lone_fixes, measurements])(chance), chance)
    options = ReadOptions(timezone=chance.choice([None, "Europe/Oslo"]))
    read, tracks = Scanner.read, Profiles.tracks

    def counted_read(*arguments):
        rows = read(*arguments)
        taken["refused" if rows is None else "scanned"] += 1
        return rows

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "RUN_BYTES", chance.choice([3000, 15_000]))
        general = outcome(content, options)
        patch.setattr(runs, "SCANNED_BYTES", 0)
        patch.setattr(ordering, "KERNEL_ROWS", 1)
        patch.setattr(Scanner, "read", counted_read)
        patch.setattr(Profiles, "tracks", lambda *arguments: taken.update(["profiles"]) or tracks(*arguments))
        with threads.using(seed % 3 + 1):
            fast = outcome(content, options)
    if isinstance(general, str) or isinstance(fast, str):
        assert fast == general
        return
    assert fast.report == general.report
    assert_frame_equal(fast.report.rejects, general.report.rejects)
    for part in ["frame"] if general.kind == "table" else ["table", "points"]:
        assert_frame_equal(getattr(fast, part), getattr(general, part), check_exact=True)
    assert fast.digest == general.digest


def main(first, last):
    taken = Counter()
    for seed in range(first, last):
        try:
            check(seed, taken)
        except BaseException as error:
            error.add_note(f"seed {seed}")
            raise
    assert min(taken["scanned"], taken["refused"]) > last - first, taken
    assert taken["profiles"] > (last - first) / 3, taken


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
