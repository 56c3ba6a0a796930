import json

import pytest

from tests.builders import voyages_csv
from tests.dashboard.apps import messages, open_app, pictures, unescaped

SHIPS = [("ships.csv", voyages_csv())]
GATE = "Both=-73.9,40.4,-73.9,40.2"


def text(app):
    return " ".join(unescaped(each.value) for each in [*app.markdown, *app.caption] if "<style>" not in each.value)


def row(*cells):
    return "".join(f"<td>{cell}</td>" for cell in cells)


def test_it_opens_on_the_harbour_with_a_ranked_table_and_a_gate():
    app = open_app("lanes")
    assert len(pictures(app)) == 1
    assert "<th>Lane</th><th>Passes</th>" in text(app)
    assert "The Narrows" in text(app)
    assert not app.warning


def test_a_picked_lane_shows_its_counts_hours_and_ways():
    app = open_app("lanes", {"category": "kind", "lane": "1"}, SHIPS)
    shown = text(app)
    assert "24 passes by 24 movers: 24 east, 0 west" in shown
    assert "ferry 50%" in shown
    assert "Lane 1: passes" in shown
    assert row("its start", "lane 2", 12) in shown


def test_typed_gates_are_counted_and_a_bad_line_is_explained():
    app = open_app("lanes", files=SHIPS)
    app.text_area(key="lanes:gates").set_value(f"{GATE}\nDot=1,2,1,2\nnonsense\n10,10,11,11").run()
    assert row("Both", 24, "24 east", "0 west", 24) in text(app)
    for expected in ("The gate Dot has no length", "but got 'nonsense'", "Nothing crosses Gate 2"):
        assert expected in messages(app)


@pytest.mark.parametrize(
    ("link", "expected"),
    [
        ({"compare": "values", "category": "kind"}, row(12, 12, "+0")),
        ({"compare": "hours", "before.hours": "1-3", "after.hours": "3-7"}, row("3.0", "3.0", "+0.0")),
        (
            {
                "compare": "periods",
                "before.period": json.dumps(["2024-05-01T00:00:00", "2024-05-01T02:00:00"]),
                "after.period": json.dumps(["2024-05-01T02:00:00", "2024-05-01T04:00:00"]),
            },
            row(5, 6, "+1"),
        ),
    ],
)
def test_two_subsets_are_compared_on_lanes_and_gates(link, expected):
    app = open_app("lanes", link | {"gates": GATE}, SHIPS)
    assert "<th>Lane</th><th>Before</th><th>After</th><th>Change</th>" in text(app)
    assert row("0 west", 24) + expected in text(app)


def test_a_period_with_no_data_gets_a_message():
    assert "holds none of the data's time" in messages(open_app("lanes", {"compare": "weekend"}, SHIPS))


def test_no_lanes_get_a_plain_answer():
    app = open_app("lanes", {"fdeb.min_movers": "100"}, SHIPS)
    assert "There are no lanes" in messages(app)
    assert len(pictures(app)) == 1


@pytest.mark.parametrize(("sample", "way"), [("us-flights", "<th>Comes from</th>"), ("coquimbo", "<td>lane ")])
def test_flights_and_matched_trips_have_lanes(sample, way):
    app = open_app("lanes", {"sample": sample, "lane": "1"})
    assert way in text(app)
    assert not app.warning
