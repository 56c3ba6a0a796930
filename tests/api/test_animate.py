import json
import sys
from datetime import UTC, datetime, timedelta
from functools import cache

import numpy as np
import polars as pl
import pytest
from PIL import Image, ImageSequence

import trailscope as ts
from tests.release.calls import EDGES, NODES, ROADS, SHIPS, TABLE, TRIPS, command
from trailscope import threads, work
from trailscope.write import film as writing
from trailscope.write import picture_options

START = datetime(2024, 5, 1, tzinfo=UTC)
SHORT = {"duration": 1, "fps": 6}


def tracks(hours, x=(0, 1000)):
    """Planar tracks that cross from left to right, each between two of these hours."""
    rows = [
        (str(ship), float(x[0] + (x[1] - x[0]) * k / 8), 300.0 * ship, START + timedelta(hours=a + (b - a) * k / 8))
        for ship, (a, b) in enumerate(hours)
        for k in range(9)
    ]
    return ts.read(pl.DataFrame(rows, ["id", "x", "y", "time"], orient="row"), crs="planar")


@cache
def graph():
    return ts.read(EDGES, nodes=NODES)


def decoded(path):
    """The frames as RGB, and how many seconds they last."""
    if path.suffix == ".mp4":
        import imageio_ffmpeg

        about, *frames = imageio_ffmpeg.read_frames(str(path))
        assert (about["codec"], about["pix_fmt"][:7]) == ("h264", "yuv420p")
        return [np.frombuffer(each, np.uint8).reshape(*about["size"][::-1], 3) for each in frames], about["duration"]
    with Image.open(path) as film:
        found = [(np.array(each.convert("RGB")), each.info["duration"]) for each in ImageSequence.Iterator(film)]
    return [frame for frame, _ in found], sum(lasts for _, lasts in found) / 1000


def filmed(film, folder, name="film.gif", **options):
    film.save(folder / name, **{"size": (400, 300)} | options)
    return decoded(folder / name)[0]


def different(frames):
    return len({frame.tobytes() for frame in frames})


@pytest.mark.parametrize("kind", ["gif", "webp", "mp4"])
def test_ten_seconds_decode_to_200_different_frames_though_most_hours_are_quiet(kind, tmp_path):
    if kind == "mp4":
        pytest.importorskip("imageio_ffmpeg")
    path = tmp_path / f"film.{kind}"
    ts.animate(tracks([(0, 1), (23, 24)])).save(path, size=(401, 241))
    frames, seconds = decoded(path)
    assert (len(frames), different(frames), seconds) == (200, 200, 10)
    assert frames[0].shape == ((240, 400, 3) if kind == "mp4" else (241, 401, 3))
    assert list(tmp_path.iterdir()) == [path]


def test_a_film_is_1280_by_720_unless_another_size_is_given(tmp_path):
    film = ts.animate(tracks([(0, 1)]), duration=1, fps=2)
    assert filmed(film, tmp_path, size=None)[0].shape == (720, 1280, 3)
    assert filmed(film, tmp_path, size=480)[0].shape == (270, 480, 3)


def test_the_head_is_where_its_track_is_at_each_frames_time(tmp_path):
    film = ts.animate(tracks([(0, 2)]), duration=1, fps=5)
    heads = []
    for frame in filmed(film, tmp_path):
        is_head = np.abs(frame[70:230].astype(int) - (0xD8, 0x1E, 0x5B)).sum(axis=2) < 60
        heads.append(np.flatnonzero(is_head.sum(axis=0) >= 3).mean())
    assert np.diff(heads) == pytest.approx([(heads[-1] - heads[0]) / 4] * 4, abs=1.5)
    assert heads[-1] - heads[0] > 330
    assert film.to_polars()["time"].to_list() == [START + timedelta(minutes=30 * k) for k in range(5)]


def test_a_morph_runs_from_the_input_to_the_bundles(tmp_path):
    bundled = ts.bundle(graph(), "kdeeb")
    film = ts.animate(bundled, duration=4, fps=20)
    frames = filmed(film, tmp_path, size=(400, 330))
    ink = [(frame[60:250, :, 2].astype(int) - frame[60:250, :, 0] > 25).sum() for frame in frames]
    assert (film.params.show, different(frames)) == ("morph", 80)
    assert ink[-1] < 0.9 * ink[0]
    assert ink[0] == ink[5]


def test_density_keeps_one_scale_so_that_a_quiet_hour_is_paler(tmp_path):
    rows = tracks([(0, 1), (5, 6)]).to_polars().with_columns(y=0.0, weight=pl.when(id="0").then(1.0).otherwise(50.0))
    film = ts.animate(
        ts.read(rows.drop("trail"), crs="planar", columns={"weight": "weight"}),
        show="density",
        radius=40,
        window=0.5,
        duration=1,
        fps=13,
    )
    frames = [frame[70:220].astype(int) for frame in filmed(film, tmp_path)]
    reds = [(frame[..., 0] - frame[..., 1]).max() for frame in frames]
    assert reds[6] <= 2
    assert reds[11] > reds[1] + 40


def test_dots_show_the_direction_of_flows_when_asked(tmp_path):
    film = ts.animate(graph(), show="direction", **SHORT)
    assert different(filmed(film, tmp_path)) == 6
    assert film.to_polars().columns == ["frame", "second"]
    assert "no times" in " ".join(film.notes)


@pytest.mark.parametrize(
    "make",
    [
        lambda: ts.animate(ts.compare(SHIPS, ["input", "kdeeb"]), **SHORT),
        lambda: ts.animate(ts.lanes(SHIPS, "kdeeb"), **SHORT),
        lambda: ts.animate(ts.density(SHIPS, composition="direction"), **SHORT),
        lambda: ts.animate(ts.density(SHIPS), show="playback", **SHORT),
        lambda: ts.animate(SHIPS, "kdeeb", show="density", **SHORT),
        lambda: ts.animate(TRIPS, show="density", **SHORT),
        lambda: ts.animate(TRIPS, roads=ROADS, **SHORT),
    ],
)
def test_every_result_with_a_map_moves(make, tmp_path):
    frames = filmed(make(), tmp_path, size=(500, 420), theme="dark")
    assert different([frame[90:300] for frame in frames]) >= 3
    assert frames[0][0, 0].max() < 40


def test_the_film_does_not_depend_on_the_number_of_threads():
    film, options = (
        ts.animate(SHIPS, "kdeeb", show="morph", **SHORT),
        picture_options.PictureOptions.of("a.gif", size=500),
    )
    with threads.using(1):
        alone = film.formats()["gif"].draw(options)
    with threads.using(3):
        assert film.formats()["gif"].draw(options) == alone


def test_a_sample_is_named_and_a_hasty_film_says_so():
    film = ts.animate("sample:harbour-week")
    assert film.params.title == "New York harbour, a week"
    assert "too quick to follow" in film.notes[-1]


def untimed():
    return ts.read(ts.read(SHIPS).to_polars().select("id", lon="x", lat="y"))


def one_moment():
    return ts.read(pl.DataFrame({"id": ["a", "b"], "lon": [1.0, 2], "lat": [3.0, 4], "time": [START] * 2}))


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: ts.animate(untimed()), "no times"),
        (lambda: ts.animate(untimed(), "fdeb", show="playback"), "no times"),
        (lambda: ts.animate(graph()), "no times.*morph or direction"),
        (lambda: ts.animate(graph(), show="density"), "no times"),
        (lambda: ts.animate(one_moment(), "fdeb"), "single moment"),
        (lambda: ts.animate(one_moment(), show="density"), "single moment"),
        (lambda: ts.animate("missing.csv", duration=400), "8,000 frames in a film is past the limit of 7,500"),
        (lambda: ts.animate(SHIPS, duration=0.01), "fewer than two frames"),
        (lambda: ts.animate(SHIPS, show="direction"), "Set show to playback"),
        (lambda: ts.animate(SHIPS, radius=5), "no parameter 'radius'"),
        (lambda: ts.animate(ts.simplify(SHIPS), show="morph"), "Only bundles morph"),
        (lambda: ts.animate(ts.simplify(SHIPS), "fdeb"), "a result already"),
        (lambda: ts.animate(ts.density(SHIPS, preset="anomalies")), "one present"),
        (lambda: ts.animate(ts.scan(SHIPS)), "in memory"),
        (lambda: ts.animate(ts.star(TABLE, fit="none")), "no map"),
    ],
)
def test_what_cannot_be_filmed_is_refused_before_any_bundling(make, said, monkeypatch):
    monkeypatch.setattr("trailscope.api.animate.bundle", None)
    with pytest.raises(ts.TrailscopeError, match=said):
        make()


def test_a_bad_file_or_size_is_refused_before_any_drawing(tmp_path, monkeypatch):
    film = ts.animate(SHIPS)
    monkeypatch.setattr("trailscope.api.animate.playback_film", pytest.fail)
    monkeypatch.setitem(sys.modules, "imageio_ffmpeg", None)
    for name, size, said in [
        ("film.mp4", None, r"trailscope\[video\]"),
        ("film.avi", None, ".gif, .webp, .mp4"),
        ("film.gif", 8000, "past the limit"),
        ("missing/film.gif", None, "Cannot write"),
    ]:
        with pytest.raises(ts.TrailscopeError, match=said):
            film.save(tmp_path / name, size=size)
    assert "mp4" not in film.formats()
    assert "trailscope[video]" in command("animate", "missing.csv", "-o", tmp_path / "film.mp4", status=2)
    assert not list(tmp_path.iterdir())


class Interrupting(work.Watcher):
    def progress(self, fraction, text):
        if fraction > 0.3:
            raise KeyboardInterrupt


@pytest.mark.parametrize("kind", ["gif", "webp", "mp4"])
def test_an_interrupted_film_leaves_the_old_file_and_no_encoder(kind, tmp_path):
    import psutil

    if kind == "mp4":
        pytest.importorskip("imageio_ffmpeg")
    film, path = ts.animate(tracks([(0, 1)]), duration=1), tmp_path / f"film.{kind}"
    path.write_bytes(b"old")
    with work.watched_by(Interrupting()), pytest.raises(KeyboardInterrupt):
        writing.write_film(path, film.params, lambda: lambda number: np.full((90, 160, 4), number, np.uint8))
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], b"old")
    assert not [each for each in psutil.Process().children() if "ffmpeg" in each.name()]


@pytest.mark.parametrize(("encoder", "said"), [(sys.executable, "could not write the film"), ("missing", "not start")])
def test_a_failing_encoder_leaves_no_file(encoder, said, tmp_path, monkeypatch):
    pytest.importorskip("imageio_ffmpeg")
    monkeypatch.setenv("IMAGEIO_FFMPEG_EXE", encoder)
    with pytest.raises(ts.TrailscopeError, match=said):
        ts.animate(tracks([(0, 1)]), **SHORT).save(tmp_path / "film.mp4", size=400)
    assert not list(tmp_path.iterdir())


def test_the_command_makes_the_same_film_as_the_library(tmp_path):
    flags = "--method kdeeb --radius 900 --where type=Cargo --duration 1 --fps 4 --colour type --theme dark --size 600"
    printed = command("animate", SHIPS, *flags.split(), "--title", "Cargo", "--json", "-o", tmp_path / "command.webp")
    cargo = ts.select(SHIPS, where={"type": "Cargo"})
    film = ts.animate(cargo, "kdeeb", radius=900, duration=1, fps=4, title="Cargo")
    film.save(tmp_path / "library.webp", colour="type", theme="dark", size=600)
    assert (tmp_path / "command.webp").read_bytes() == (tmp_path / "library.webp").read_bytes()
    assert json.loads(printed)["frames"] == 4
    assert "Name the film with -o" in command("animate", SHIPS, status=2)
