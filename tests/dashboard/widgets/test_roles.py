from tests.dashboard.apps import open_app, pictures, visit_of

ROWS = "\n".join(f"{'ab'[at % 2]},{'cd'[at // 4]},2024-05-01 10:0{at}:00,10.{at},50.00{at}" for at in range(8))
FILE = ("ships.csv", f"id,<b>fleet</b>,time,lon,lat\n{ROWS}\n".encode())


def roles(app):
    return [box for box in app.selectbox if box.label.startswith("Role of column")]


def test_home_shows_a_picture_beside_the_first_rows_under_their_roles():
    app = open_app("home", files=[FILE])
    assert len(pictures(app)) == 1
    assert [box.value for box in roles(app)] == ["id", "", "time", "lon", "lat"]
    cells = [each.value for each in app.markdown if each.value.startswith('<div class="ts-column')]
    assert "<b>&lt;b&gt;fleet&lt;/b&gt;</b>" in cells[1]
    assert "<div>50.003</div>" in cells[4]


def test_a_role_is_changed_where_it_stands():
    app = open_app("home", files=[FILE])
    roles(app)[1].set_value("id").run()
    assert set(visit_of(app).upload.data.table["id"]) == {"c", "d"}
    assert [box.value for box in roles(app)][:2] == ["", "id"]
    roles(app)[3].set_value("lat").run()
    assert [box.value for box in roles(app)][3:] == ["lat", "lon"]
    assert visit_of(app).upload.data.bounds()[0] == 50
    roles(app)[2].set_value("").run()
    assert "time" not in visit_of(app).upload.data.report.columns


def test_a_role_that_cannot_be_leaves_the_data_and_can_be_put_right():
    app = open_app("home", files=[FILE])
    before = visit_of(app).upload
    roles(app)[1].set_value("lon").run()
    assert app.error
    assert visit_of(app).upload is before
    roles(app)[3].set_value("lon").run()
    assert not app.error
