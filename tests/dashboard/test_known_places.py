"""Uploads that are placed by a built-in list."""

import json

from tests.dashboard.widgets.test_upload import control, press
from tests.release.calls import command
from tests.release.visitor import Visitor


def written(folder, name, text):
    (folder / name).write_text(text)
    return folder / name


def test_flows_between_places_open_alone_and_the_form_changes_the_list(tmp_path):
    visitor = Visitor("flows", tmp_path)
    visitor.upload("upload", written(tmp_path, "od.csv", ",CA,DE,IN\nCA,0,4,2\nDE,1,0,5\nIN,3,7,0\n"))
    assert "set places to countries" in " ".join(visitor.notices)
    control(visitor.app, "places").set_value("countries")
    press(visitor.app, "Read again")
    visitor._run()
    assert not visitor.notices
    recipe = written(tmp_path, "recipe.json", json.dumps(visitor.recipe))
    assert "list of countries" in command("run", recipe, "--json", "-o", tmp_path / "out.csv")
