from datetime import UTC, datetime

import pytest

from tests.reading.formats import inputs
from tests.reading.formats.inputs import MMSI, PATHS, SECONDS, position_reports, sentences, tag_block, voyage
from tests.reading.samples import by_id, lines_of, read
from trailscope.reading.formats import raw_ais
from trailscope.reading.options import ReadOptions
from trailscope.reading.rejects import dropped_rows

SHIPS = {str(MMSI[name]): path for name, path in PATHS.items()}


def spelled(second, pattern):
    return datetime.fromtimestamp(second, UTC).strftime(pattern)


STAMPS = {
    "tag block": lambda second, sentence: tag_block(f"s:r17,c:{second}") + sentence,
    "in milliseconds": lambda second, sentence: tag_block(f"c:{second}000,t:1600000000") + sentence,
    "tag block above": lambda second, sentence: tag_block(f"c:{second}") + "\n" + sentence,
    "after": lambda second, sentence: f"{sentence},d-081,S0993,r003669945,{second}",
    "before": lambda second, sentence: f"{second}.000 {sentence}",
    "ISO date": lambda second, sentence: spelled(second, "[%Y-%m-%dT%H:%M:%SZ] ") + sentence,
    "day first": lambda second, sentence: spelled(second, "%d.%m.%Y %H:%M:%S;") + f'"{sentence}"',
    "Gatehouse": lambda second, sentence: spelled(second, "$PGHP,1,%Y,%m,%d,%H,%M,%S,0,219,,,1,2F*00\n") + sentence,
    "own GPS": lambda second, sentence: spelled(second, "$GPRMC,%H%M%S,A,5400,N,700,E,0,0,%d%m%y,,*00\n") + sentence,
}


@pytest.mark.parametrize("way", STAMPS)
def test_times_of_arrival(way):
    found = read("\n".join(STAMPS[way](*report) for report in position_reports()))
    assert (by_id(found), found.seconds().tolist(), found.report.dropped) == (SHIPS, SECONDS * 2, {})


def test_static_messages_describe_all_fixes_of_their_vessel(monkeypatch):
    monkeypatch.setattr(raw_ais, "_BATCH_ROWS", 3)
    found = read(inputs.ais_log())
    assert found.table.select("name", "type", "length").rows() == [("NORDWIND", "Cargo", 100), ("MOEWE", None, None)]
    assert (found.speed_unit, set(found.per_point("sog")), found.report.rows_read) == ("kn", {5.5}, 6)
    assert "Static AIS messages, which describe the vessels: 2." in found.report.notes


def test_interleaved_parts_and_a_new_destination():
    fixes = [sentence for _, sentence in position_reports()]
    mixed = [part for parts in zip(voyage("a", 1), voyage("b", 2, shipname="SUEDWIND"), strict=True) for part in parts]
    found = read("\n".join([*fixes[:2], *mixed, *fixes[2:4], *voyage("a", 1, destination="KIEL"), *fixes[4:]]))
    assert found.table["name"].to_list() == ["NORDWIND", "SUEDWIND"]
    assert found.points["destination"].to_list() == ["EMDEN", "EMDEN", "KIEL", "EMDEN", "EMDEN", "EMDEN"]


def test_every_line_is_read_or_counted():
    fixes = [sentence for _, sentence in position_reports()]
    faults = {
        "damaged AIS sentence": [fixes[0].replace(",A,", ",B,"), fixes[0][:30]],
        "a part of the AIS message is missing": [voyage(sequence=1)[1], voyage(sequence=2)[0]],
        "base station or aid to navigation": sentences(type=4, mmsi=2_110_000, lon=7, lat=54),
        "AIS message of a type with no vessel's position": sentences(type=10, mmsi=MMSI["a"], dest_mmsi=MMSI["b"]),
        "not an AIS sentence": ["$SDDBT,20.1,f,6.1,M,3.3,F*00"],
        "position not available": sentences(type=1, mmsi=MMSI["a"], lon=181, lat=91),
    }
    text = "\n".join(["# receiver 2", *fixes, "", *(line for lines in faults.values() for line in lines)])
    found = read(text)
    assert (by_id(found), found.report.dropped) == (SHIPS, {reason: len(lines) for reason, lines in faults.items()})
    assert dropped_rows(("data.csv", text.encode()), ReadOptions(), found.report)["line"].to_list() == [*range(9, 17)]


def test_sentences_that_ran_together():
    found = read("".join(tag_block(f"c:{second}") + sentence for second, sentence in position_reports()))
    assert (by_id(found), found.seconds().tolist()) == (SHIPS, SECONDS * 2)


def test_long_range_reports_have_codes_of_their_own():
    lines = [sentences(type=27, mmsi=MMSI["a"], lon=7, lat=54 + at, speed=speed)[0] for at, speed in enumerate([9, 63])]
    found = read("\n".join(lines))
    assert (lines_of(found), found.points["sog"].to_list()) == ([[[7, 54], [7, 55]]], [9, None])


def test_a_table_that_quotes_its_sentences_stays_a_table():
    rows = [f'k,{at},50,"{sentence}"' for at, (_, sentence) in enumerate(position_reports())]
    assert list(by_id(read("\n".join(["id,lon,lat,raw", *rows])))) == ["k"]
