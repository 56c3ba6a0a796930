"""The frame, colour, theme and size of saved pictures, from the library and the commands. The data is simulated."""

import base64
import json
import re
import struct

import numpy as np
import polars as pl
import pytest
from PIL import Image

import trailscope as ts
from trailscope.api.recipes import Recipe, Step
from trailscope.cli import main
from trailscope.draw import colours
from trailscope.draw.map.opening import opened
from trailscope.draw.map.world import box_of

NOTE = "follow the dense part of the data; 1 of 9 tracks reaches beyond it."
SMALL = ["--size", "500x400"]


def walks(name, lon, lat, count):
    return [
        (f"{name}{w}", f"2024-05-01 09:{s}0:00", lon + s / 200, lat + w * s / 900, "ab"[w % 2], w + s)
        for w in range(count)
        for s in range(6)
    ]


def written(path, rows):
    pl.DataFrame(rows, ["id", "time", "lon", "lat", "team", "load"], orient="row").write_csv(path)
    return str(path)


@pytest.fixture
def far(tmp_path):
    """Eight walks in Leiden, and one in Naples."""
    return written(tmp_path / "far.csv", walks("l", 4.49, 52.16, 8) + walks("n", 14.25, 40.85, 1))


@pytest.fixture
def apart(tmp_path):
    return written(tmp_path / "apart.csv", walks("l", 4.49, 52.16, 6) + walks("n", 14.25, 40.85, 4))


def header_of(report):
    message = base64.b64decode(re.search(r"showInReport\(document.getElementById\('map'\), '([^']+)'", report)[1])
    return json.loads(message[4 : 4 + struct.unpack("<I", message[:4])[0]])


MAPS = [["simplify"], ["bundle", "--method", "kdeeb"], ["density"], ["compare", "--method=input", "--method=density"]]


@pytest.mark.parametrize("command", MAPS, ids=lambda command: command[0])
def test_every_map_opens_on_the_dense_part_and_says_so_once(command, far, tmp_path, capsys):
    assert main([*command, far, "-o", str(tmp_path / "map.html")]) == 0
    assert capsys.readouterr().err.count(NOTE) == 1
    header = header_of((tmp_path / "map.html").read_text())
    assert 4.48 < header["box"][0] < header["box"][2] < 4.53
    assert sum(NOTE in legend["title"] for legend in header["legends"]) == 1


def test_automatic_values_are_those_of_the_dense_part_and_no_trail_is_lost(far, tmp_path):
    alone = written(tmp_path / "alone.csv", walks("l", 4.49, 52.16, 8))
    assert ts.density(far).params.radius == pytest.approx(ts.density(alone).params.radius)
    found, wanted = ts.bundle(far, "kdeeb"), ts.bundle(alone, "kdeeb")
    assert found.params.radius == pytest.approx(wanted.params.radius, rel=0.02)
    assert len(found.trails) == 9
    assert NOTE in found.notes[-1]
    assert not any("unbundled" in note for note in found.notes)


def test_an_archive_gets_the_same_frame_and_note(far):
    stored, held = ts.density(ts.scan(far)), ts.density(far)
    assert (stored.transform, stored.picture_notes) == (held.transform, held.picture_notes)
    stored, held = ts.bundle(ts.scan(far), "kdeeb"), ts.bundle(far, "kdeeb")
    assert (stored.params, stored.metrics["ink"], stored.notes) == (held.params, held.ink, held.notes)


def test_density_beyond_its_grid_is_still_drawn(far, tmp_path):
    ts.density(far).save(tmp_path / "naples.png", frame=(14.24, 40.84, 14.29, 40.86), size=500)
    red, _, blue = np.asarray(Image.open(tmp_path / "naples.png"), int)[50:250].T
    assert (red - blue > 80).sum() > 200


def test_an_older_recipe_keeps_the_values_that_far_trails_gave_it(far):
    data, step = ts.read(far), Step(call="density", parameters={})
    stored = json.loads(Recipe(page="density", steps=(step,)).to_json())
    assert Recipe.from_json(json.dumps(stored).encode()).run(step, data).params.radius < 100
    del stored["selection"]["wide"]
    assert Recipe.from_json(json.dumps(stored | {"version": 1}).encode()).run(step, data).params.radius > 5000


def test_specks_are_said_to_be_specks_and_inspect_gives_their_areas(apart, tmp_path, capsys):
    assert main(["simplify", apart, "-o", str(tmp_path / "map.svg")]) == main(["inspect", apart]) == 0
    printed = capsys.readouterr()
    assert "specks" in printed.err
    assert "Naples 40 %" in (tmp_path / "map.svg").read_text()
    area = re.search(r"Naples +40 % of fixes +(--area=\S+)", printed.out)[1]
    assert main(["simplify", apart, area, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["points_before"] == 24


@pytest.mark.parametrize("command", [*MAPS, ["star"]], ids=lambda command: command[0])
def test_every_picture_takes_a_theme_and_a_size(command, far, tmp_path):
    paper = colours.theme(dark=True).paper
    for kind in ("png", "svg", "html"):
        assert main([*command, far, "-o", str(tmp_path / f"x.{kind}"), "--theme", "dark", *SMALL]) == 0
    image = Image.open(tmp_path / "x.png")
    assert (image.size, colours.hex_of(image.getpixel((0, 0)))) == ((500, 400), paper)
    svg, html = (tmp_path / "x.svg").read_text(), (tmp_path / "x.html").read_text()
    assert 'width="500" height="400"' in svg[:200]
    assert paper in svg
    assert f"background: {paper}" in html
    assert '"height":400' in html[-20_000:] if command == ["star"] else header_of(html)["height"] == 400


@pytest.mark.parametrize(
    ("colour", "legend"),
    [("team", ">team<"), ("column:load", ">load<"), ("axis", "NE–SW"), ("displacement", "Moved (m)")],
)
def test_trails_take_the_dashboards_colours(colour, legend, far, tmp_path):
    for result in (ts.bundle(far, "kdeeb"), ts.compare(far, ["input", "kdeeb"])):
        result.save(tmp_path / "x.svg", colour=colour)
        assert legend in (tmp_path / "x.svg").read_text()


def test_a_shade_a_ramp_and_a_stars_column_are_colours_too(far, tmp_path):
    def saved(result, **options):
        result.save(tmp_path / "x.svg", size=500, **options)
        return (tmp_path / "x.svg").read_text()

    assert colours.SHADES["fire"][0][1] in saved(ts.simplify(far), colour="fire")
    assert saved(ts.density(far), colour="magma") == saved(ts.density(far, ramp="magma")) != saved(ts.density(far))
    assert saved(ts.star(far), colour="load") == saved(ts.star(far, colour="load")) != saved(ts.star(far))


def test_a_frame_shows_all_or_a_box_and_counts_what_it_leaves_out(far):
    scene = ts.simplify(far).scene()
    assert np.ptp(box_of(opened(scene, "all").fit)[::2]) > 9
    naples = opened(scene, (14.0, 40.0, 15.0, 41.0))
    assert box_of(naples.fit)[::2] == pytest.approx((14, 15))
    assert naples.legends[-1].title == "8 of 9 tracks reach beyond this frame."


def test_a_frame_may_cross_longitude_180(tmp_path):
    scene = ts.simplify(written(tmp_path / "fiji.csv", walks("f", 179.9, -17, 3))).scene()
    assert np.ptp(box_of(opened(scene, (179.0, -18.0, -179.0, -16.0)).fit)[::2]) == pytest.approx(2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("bundle -o x.csv --theme dark", "Only a picture has a theme"),
        ("bundle --size 900", "--size is for a picture"),
        ("bundle -o x.png --colour tema", "no colour or column 'tema'"),
        ("bundle -o x.png --size big", "cannot be read"),
        ("bundle -o x.png --frame 1,2,3", "must be auto, all or"),
        ("bundle -o x.png --frame 4,53,5,52", "encloses nothing"),
        ("bundle -o x.png --frame 5,52,4,53", "west beyond its east"),
        ("bundle -o x.png --frame 4,520,5,530", "not in degrees"),
        ("bundle -o x.png --frame 52,4,53,5", "misses the data"),
        ("density -o x.png --colour team", "Choose from yellow-red"),
        ("density -o x.png --colour magma --composition direction", "colours of its own"),
    ],
)
def test_an_option_that_cannot_apply_is_refused_before_the_work(arguments, message, far, monkeypatch, capsys):
    command, *flags = arguments.split()
    monkeypatch.setattr(f"trailscope.cli.{command}.{command}", lambda *_, **__: pytest.fail("The work began."))
    assert main([command, far, *flags]) == 2
    assert message in capsys.readouterr().err


def test_the_library_refuses_them_too_and_writes_nothing(far, tmp_path):
    for result, name, options in [
        (ts.simplify(far), "x.geojson", {"size": 900}),
        (ts.simplify(far), "x.png", {"theme": "blue"}),
        (ts.simplify(far), "x.png", {"colour": "displacement"}),
        (ts.simplify(ts.scan(far)), "x.csv", {"theme": "light"}),
        (ts.star(far), "x.png", {"frame": "all"}),
        (ts.star(far), "x.png", {"colour": "tema"}),
    ]:
        with pytest.raises(ts.TrailscopeError):
            result.save(tmp_path / name, **options)
    assert [path.name for path in tmp_path.iterdir()] == ["far.csv"]


def test_a_report_on_another_frame_still_says_what_its_figures_follow(far, tmp_path):
    ts.simplify(far).save(tmp_path / "x.html", frame=(14, 40, 15, 41))
    assert NOTE in (tmp_path / "x.html").read_text()
