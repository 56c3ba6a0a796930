from pathlib import Path, PureWindowsPath

import click

from trailscope import progress_bar
from trailscope.api.inputs import as_polygons
from trailscope.api.own import as_drawing
from trailscope.api.recipes import MAX_BYTES, Recipe, RecipeInput
from trailscope.cli.common import PATH, json_flag, road_files_flag
from trailscope.cli.outputs import finish, output, suiting_picture
from trailscope.cli.selecting import selection_flags
from trailscope.errors import TrailscopeError
from trailscope.methods.selection.params import Selection
from trailscope.model.data import Data
from trailscope.model.roads import Roads


@click.command("run")
@click.argument("path", metavar="RECIPE", type=PATH)
@click.argument("files", metavar="[FILE]...", nargs=-1, type=PATH)
@output
@click.option("--step", type=click.IntRange(1), help="The step to run, from 1.  [default: the last, the main result]")
@click.option("--nodes", type=PATH, help="The node table, if it has moved.")
@road_files_flag
@click.option("--avoid", type=PATH, help="The file of polygons, if it has moved.")
@click.option("--drawing", "drawings", type=PATH, multiple=True, help="The file of a drawing, if it has moved.")
@click.option("--crs", help="Read the input in this CRS instead of the recipe's.")
@json_flag
@selection_flags
def command(
    path: Path,
    files: tuple[Path, ...],
    output: Path | None,
    step: int | None,
    nodes: Path | None,
    roads: tuple[Path, ...],
    avoid: Path | None,
    drawings: tuple[Path, ...],
    crs: str | None,
    as_json: bool,
    selection: Selection,
) -> None:
    """Make a recipe's result again.

    Its input is looked for beside the recipe and in the current folder, unless FILE names it. Without -o, the result
    is written to the current folder under the recipe's name. --area and the like replace those of the recipe, and its
    automatic values are then found anew.
    """
    try:
        with path.open("rb") as file:
            recipe = Recipe.from_json(file.read(MAX_BYTES + 1))
    except OSError as error:
        raise TrailscopeError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if step and step > len(recipe.steps):
        names = ", ".join(f"{number} {each.name}" for number, each in enumerate(recipe.steps, 1))
        raise TrailscopeError(f"There is no step {step}; the recipe has {names}.")
    recipe = recipe.with_selection(selection)
    chosen = recipe.steps[(step or 0) - 1]
    network: Data | None
    if recipe.sample:
        from trailscope.samples import catalogue
        from trailscope.samples.files import sample_named

        if sample_named(files) not in (None, recipe.sample):
            raise TrailscopeError(f"This recipe was made for other data: the sample {recipe.sample}. Leave out FILE.")
        data, network = catalogue.load(recipe.sample), catalogue.roads(recipe.sample)
    else:
        data = _read(recipe.input, path.parent, files, (nodes,) if nodes else (), crs)
        network = _read(recipe.roads, path.parent, roads, (), None) if recipe.roads else None
    polygons = as_polygons(avoid or _find(recipe.polygons.name, path.parent)) if recipe.polygons else None
    if chosen.call != "star":
        suiting_picture(data, colour=chosen.call not in ("density", "lanes"))
    drawn = [as_drawing(file) for file in drawings]
    at_hand = {each.file_digest for each in drawn}
    drawn += [
        as_drawing(_find(each.name, path.parent)) for each in chosen.drawings.values() if each.digest not in at_hand
    ]
    result = recipe.run(chosen, data, network if isinstance(network, Roads) else None, polygons, drawn)
    output = output or Path(f"{path.stem}-{step or 'result'}.{'tif' if chosen.call == 'density' else 'csv'}")
    finish(result, output, as_json)
    click.echo(f"Wrote {output}", err=True)


@progress_bar.shown("Reading")
def _read(source: RecipeInput, folder: Path, files: tuple[Path, ...], nodes: tuple[Path, ...], crs: str | None) -> Data:
    from trailscope.reading.options import ReadOptions
    from trailscope.samples.files import load

    options = ReadOptions.of(**source.read_options | ({"crs": crs} if crs else {}))
    paths = list(files) or [_find(name, folder) for name in source.files]
    node_paths = list(nodes) or [_find(name, folder) for name in source.nodes]
    try:
        data = load(paths, node_paths or None, options)
    except TrailscopeError as error:
        raise TrailscopeError(f"The input cannot be read as this recipe read {source.names}. {error}") from None
    source.check(data)
    return data


def _find(name: str, folder: Path) -> Path:
    bare = PureWindowsPath(name).name  # a recipe from elsewhere cannot point into other folders
    for place in (folder / bare, Path(bare)):
        if place.is_file():
            return place
    raise TrailscopeError(f"The recipe needs {bare}. Put it beside the recipe, or name it after the recipe's path.")
