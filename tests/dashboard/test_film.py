from tests.dashboard.apps import open_app
from tests.release.calls import SHIPS
from trailscope.api import animate
from trailscope.dashboard.app import film


def downloads(app):
    return [each.proto.label for each in app.get("download_button")]


def test_a_page_makes_its_film_only_when_asked(monkeypatch):
    drawn, playback_film = [], animate.playback_film
    monkeypatch.setattr(animate, "playback_film", lambda *given: drawn.append(given) or playback_film(*given))
    monkeypatch.setattr(film, "_DURATIONS", (0.1, 0.2))
    app = open_app("tracks", files=[("ships.csv", SHIPS.read_bytes())])
    assert app.selectbox("film-show").options == ["Playback", "Morph", "Density"]
    assert downloads(app).count("kepler.gl trips") == 3
    assert not drawn
    app.button("film-make").click().run()
    [(scene, setting)] = drawn
    assert (len(scene.panels), setting.params.frames) == (2, 4)
    assert any(label.startswith("Save the film") for label in downloads(app))
