import pytest

from tests.dashboard.apps import messages, open_app, unescaped, visit_of
from tests.reading.samples import GEOJSON, PICTURE, TRACKS, utc


def drop(app, *files, label="Upload your own data"):
    box = next(box for box in app.file_uploader if box.label == label)
    box.set_value([(name, text.encode() if isinstance(text, str) else text, "text/csv") for name, text in files]).run()
    assert not app.exception
    return app


def press(app, label):
    app.session_state["upload-options"] = label == "Read again" and not app.error
    next(button for button in app.button if button.label == label).click().run()
    assert not app.exception


def control(app, name):
    if not any(button.label == "Read again" for button in app.button):
        app.session_state["upload-options"] = True
        app.run()
    return next(widget for widget in [*app.selectbox, *app.number_input] if widget.key.endswith(f"-{name}"))


def data(app):
    return visit_of(app).upload.data


@pytest.fixture
def app():
    return drop(open_app("home"), ("ships.csv", TRACKS + "<b>c</b>,soon,1,2,,\n"))


def test_the_report_counts_rows_and_shows_each_guess(app):
    assert "6 rows read, 5 kept · 2 tracks" in [fold.label for fold in [*app.expander, *app.status]]
    assert any("<td>missing or unreadable time</td><td>1</td><td>7</td>" in text.value for text in app.markdown)
    assert control(app, "separator").options[0] == "Auto: comma"
    assert control(app, "role-lat").options[0] == "Auto: lat"


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "**x**.csv is empty"), ("a,b\n1,2\n", "No coordinates were found"), (PICTURE, "is a picture")],
)
def test_a_bad_upload_is_explained_and_the_data_stays(app, content, message):
    before = data(app)
    drop(app, ("**x**.csv", content))
    assert message in messages(app)
    assert "**" not in app.error[0].value
    assert data(app) is before
    press(app, "Dismiss")
    assert not app.error


def test_a_guess_can_be_overruled_and_a_bad_choice_changes_nothing(app):
    control(app, "role-id").set_value("name")
    control(app, "max_gap").set_value(10.0)
    press(app, "Read again")
    assert data(app).table["id"].to_list() == ["Møn"] * 2 + ["Ærø"] * 3
    before = data(app)
    control(app, "role-lat").set_value("time")
    press(app, "Read again")
    assert "No row of ships.csv can be used" in messages(app)
    assert data(app) is before


def test_columns_can_be_named_when_none_were_found(app):
    drop(app, ("odd.csv", "p,q\n10,50\n11,51\n"))
    control(app, "role-lon").set_value("p")
    control(app, "role-lat").set_value("q")
    press(app, "Read again")
    assert (data(app).coords.tolist(), messages(app)) == ([[10, 50], [11, 51]], "")


def test_doubts_are_asked_and_answered_in_one_click(app):
    drop(app, ("t.csv", "7,01/06/2018 10:00,12.511,55.921\n7,01/06/2018 10:01,12.512,55.922\n"))
    assert "either order" in messages(app)
    press(app, "Month first")
    press(app, "Swap them")
    assert (data(app).points["time"][0], data(app).coords[0].tolist()) == (utc(2018, 1, 6, 10), [55.921, 12.511])
    assert messages(app) == ""


def test_planar_data_is_offered_a_place_on_the_map(app):
    drop(app, ("t.csv", "x,y\n10,50\n11,51\n"))
    assert not data(app).plane.geographic
    press(app, "Longitude and latitude")
    assert data(app).plane.geographic


def test_an_edge_table_asks_for_its_nodes_or_a_layout(app):
    drop(app, ("edges.csv", "source,target\na,b\n"))
    assert ("node table" in messages(app), data(app).kind) == (True, "tracks")
    press(app, "Lay it out")
    assert (data(app).kind, data(app).plane.geographic) == ("graph", False)
    drop(app, ("nodes.csv", "id,lon,lat\na,1,50\nb,2,51\n"), label="Node table")
    assert data(app).coords.tolist() == [[1, 50], [2, 51]]


def test_rows_without_coordinates_can_be_taken_as_a_table(app):
    drop(app, ("t.csv", "a,b\n1,2\n"))
    press(app, "Use it as a table")
    assert (data(app).kind, visit_of(app).page) == ("table", "star")


def test_roads_are_added_and_removed():
    app = open_app("routes", files=[("t.csv", b"lon1,lat1,lon2,lat2\n8,50,8.1,50\n")])
    drop(app, ("roads.geojson", GEOJSON), label="Road network")
    assert "roads.geojson: 3 road lines" in [unescaped(fold.label) for fold in [*app.expander, *app.status]]
    press(app, "Remove the roads")
    assert visit_of(app).roads is None


def test_a_second_visitor_sees_nothing_of_the_first(app):
    assert visit_of(open_app("home")).upload is None
