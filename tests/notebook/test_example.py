import nbformat

from tests.browser.jupyter import private_folders
from tests.installing import ROOT, run
from trailscope.notebook.display import PNG, WIDGET

EXAMPLE = ROOT / "docs/example.ipynb"
RUN = """
import sys, nbclient, nbformat
notebook = nbformat.read(sys.argv[1], 4)
notebook.cells.append(nbformat.v4.new_code_cell("print(ts.__file__)"))
nbformat.write(nbclient.execute(notebook), "done.ipynb")
"""


def test_the_example_is_stored_without_outputs():
    notebook = nbformat.read(EXAMPLE, 4)
    nbformat.validate(notebook)
    assert not any(cell.get("outputs") for cell in notebook.cells)


def test_the_example_runs_on_the_installed_wheel_in_an_empty_folder(installed, tmp_path_factory, tmp_path):
    env = installed.env | private_folders(tmp_path_factory.mktemp("jupyter"))
    run(installed.python, "-c", RUN, EXAMPLE, cwd=tmp_path, env=env)
    outputs = [output for cell in nbformat.read(tmp_path / "done.ipynb", 4).cells for output in cell.get("outputs", ())]
    assert outputs[-1].text.startswith(str(installed.package))
    assert not [output.text for output in outputs if output.get("name") == "stderr" and "Warning" in output.text]
    pictures = [output.data for output in outputs if PNG in output.get("data", ())]
    assert [WIDGET in forms for forms in pictures] == [True] * 5 + [False]
    assert (tmp_path / "done.ipynb").stat().st_size < 250_000 * len(pictures)  # with the widgets' state
    assert {path.name for path in tmp_path.iterdir()} == {"done.ipynb", "lanes.gpkg", "harbour.html"}
