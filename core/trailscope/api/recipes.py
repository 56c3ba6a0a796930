"""Recipes: one versioned JSON file from which a page, or `trailscope run`, makes the same result again."""

import json
from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from importlib import import_module
from typing import Any, Literal

import trailscope
from trailscope.api.result import Result
from trailscope.api.select import Selection, select
from trailscope.errors import TrailscopeError
from trailscope.methods.avoid.params import KEYWORDS, Avoid, Polygons, PolygonsReference
from trailscope.methods.gates.params import CountParams, Gate
from trailscope.methods.registry import bundler
from trailscope.model.data import Data
from trailscope.model.drawing import Drawing
from trailscope.model.roads import Roads
from trailscope.model.trails import Trails
from trailscope.params import Params

VERSION = 2
MAX_BYTES = 20_000_000

_FORMAT = "trailscope-recipe"
_MODELS = {
    "simplify": ("api.simplify", "SimplifyParams"),
    "match": ("methods.routes.matching.matcher", "MatchParams"),
    "density": ("methods.density.params", "DensityParams"),
    "lanes": ("methods.lanes.params", "LanesParams"),
    "count": ("methods.gates.params", "CountParams"),
    "star": ("methods.star.params", "StarParams"),
}
_WITH_ROADS = ("bundle", "match", "compare", "lanes")
_SEEDED = ("density", "star")
_CONTROL_PREFIXES = {"simplify": "rdp"}


def is_automatic(value: Any) -> bool:
    return value is None or value == "auto"


class RecipeInput(Params):
    """Input files, by name and digest, and how they were read."""

    files: tuple[str, ...] = ()
    nodes: tuple[str, ...] = ()
    digest: str = ""
    options: dict[str, Any] = {}  # noqa: RUF012 - pydantic copies defaults
    columns: dict[str, str] = {}  # noqa: RUF012
    """Role to column, as reading settled them."""

    def check(self, data: Data) -> None:
        if data.report.digest != self.digest:
            raise TrailscopeError(
                f"This recipe was made for other data: {self.names}, with digest {self.digest[:12]}. "
                f"The data at hand has digest {data.report.digest[:12]}. Load the original file."
            )

    @property
    def names(self) -> str:
        names = self.files + self.nodes
        return ", ".join(names[:4]) + (f" and {len(names) - 4} more" if len(names) > 4 else "")

    @property
    def read_options(self) -> dict[str, Any]:
        """The settled columns are asked for by name, so that a later change in guessing leaves the result alone."""
        kind = {} if self.columns else {"kind": "table"}
        return kind | self.options | {"columns": self.columns | self.options.get("columns", {})}


class DrawingReference(Params):
    """The file of a drawing made elsewhere, by name and digest."""

    name: str
    digest: str

    def among(self, drawings: Sequence[Drawing]) -> Drawing:
        for drawing in drawings:
            if drawing.file_digest == self.digest:
                return drawing
        raise TrailscopeError(
            f"This recipe was made with the drawing {self.name}, with digest {self.digest[:12]}. Give that file."
        )


class Step(Params):
    """One call of the library."""

    call: Literal["simplify", "bundle", "match", "density", "star", "compare", "lanes", "count"]
    parameters: dict[str, Any]
    automatic: dict[str, Any] = {}  # noqa: RUF012
    """What the automatic parameters came to. For `compare`, `methods` holds that for each of its methods."""

    @classmethod
    def made(cls, call: str, params: Params, used: Params | None = None, **more: Any) -> "Step":
        """For example `Step.made("bundle", params, result.params, method="fdeb")`."""
        asked, found = params.model_dump(mode="json"), (params if used is None else used).model_dump(mode="json")
        automatic = {name: found[name] for name in asked if is_automatic(asked[name]) and not is_automatic(found[name])}
        return cls.of(call=call, parameters=more | asked, automatic=automatic)

    @classmethod
    def comparing(
        cls, methods: Iterable[tuple[str, Params, Params | None]], drawings: Mapping[str, Drawing] | None = None
    ) -> "Step":
        """From each method's name, its parameters, and those that it used if it gave a result."""
        steps = [cls.made("bundle", params, used, method=method) for method, params, used in methods]
        files = {name: {"name": each.file, "digest": each.file_digest} for name, each in (drawings or {}).items()}
        return cls(
            call="compare",
            parameters={"methods": [step.parameters for step in steps]} | ({"drawings": files} if files else {}),
            automatic={"methods": [step.automatic for step in steps]},
        )

    def upon(self, basis: "Step") -> "Step":
        """A step for `lanes`, with the method and the parameters of the step that bundles or matches first."""
        parameters = {"method": basis.name} | basis.parameters | self.parameters
        return self.but(parameters=parameters, automatic=basis.automatic | self.automatic)

    @classmethod
    def of_input(cls) -> "Step":
        """For a page that shows the input and nothing else."""
        return cls(call="compare", parameters={"methods": [{"method": "input"}]})

    @property
    def name(self) -> str:
        return str(self.parameters.get("method", self.call))

    def settled(self) -> dict[str, Any]:
        """A copy of `parameters`, with the recorded value for each that is automatic."""
        parameters = deepcopy(self.parameters)
        for asked, recorded in zip(_parameter_sets(parameters), _parameter_sets(self.automatic), strict=False):
            asked.update({name: value for name, value in recorded.items() if is_automatic(asked.get(name))})
        return parameters

    def from_version_1(self, data: Data, roads: Roads | None) -> "Step":
        """With the automatic values that KDEEB and RAEB had then, so that the figure stays."""

        def then(parameters: dict[str, Any]) -> dict[str, Any]:
            if parameters.get("method") not in ("kdeeb", "raeb") or not isinstance(data, Trails):
                return {}
            from trailscope.methods.routes.released import automatic_values

            return automatic_values(parameters, data, roads and roads.beside(data))

        own, *compared = map(then, _parameter_sets(self.parameters))
        return self.but(automatic={"methods": compared} if self.call == "compare" else own)

    @property
    def avoided(self) -> list[Any]:
        """Every value of `avoid` in the step."""
        return [each["avoid"] for each in _parameter_sets(self.parameters) if "avoid" in each]

    @property
    def drawings(self) -> dict[str, DrawingReference]:
        """By the name of each one's row. Anything but a reference would be read as a path."""
        stored = self.parameters.get("drawings", {}) if self.call == "compare" else {}
        try:
            return {name: DrawingReference.model_validate(each) for name, each in stored.items()}
        except (ValueError, AttributeError):
            raise TrailscopeError("This recipe is damaged: each drawing must be a name and a digest.") from None

    def allowed(self) -> set[str]:
        """Declared parameters only: the library's other arguments name files and clusters, which a recipe must not."""
        if self.call == "compare":
            return {"methods", "drawings"}
        if self.call == "bundle":
            return {"method", *bundler(str(self.parameters.get("method"))).params.model_fields}
        module, model = _MODELS[self.call]
        declared = set(getattr(import_module(f"trailscope.{module}"), model).model_fields)
        if self.call == "lanes" and "method" in self.parameters:
            return {"method", *declared, *self.but(call="match" if self.name == "match" else "bundle").allowed()}
        return declared


def _parameter_sets(parameters: dict[str, Any]) -> list[dict[str, Any]]:
    """A step's own parameters, and those of each method that it compares."""
    methods = parameters.get("methods")
    listed = methods if isinstance(methods, list | tuple) else [methods]
    return [parameters, *(each for each in listed if isinstance(each, dict))]


def _avoid_of(stored: Any, polygons: Polygons | None) -> Avoid:
    """A keyword, or the polygons at hand. Other text would be read as a path, which a recipe must not name."""
    if stored in KEYWORDS:
        return stored
    wanted = _reference(stored)
    if polygons is None or polygons.digest != wanted.digest:
        raise TrailscopeError(
            f"This recipe was made for the polygons of {wanted.name}, with digest {wanted.digest[:12]}. Give that file."
        )
    return polygons


def _gates_of(stored: Any) -> tuple[Gate, ...]:
    """Names and points only. Text would be read as a path."""
    try:
        return CountParams.of(gates=stored).gates
    except TrailscopeError as error:
        raise TrailscopeError(f"This recipe is damaged. {error}") from None


def _reference(stored: Any) -> PolygonsReference:
    try:
        return PolygonsReference.model_validate(stored)
    except ValueError:
        raise TrailscopeError("This recipe is damaged: avoid must be a keyword, or a name and a digest.") from None


class Recipe(Params):
    format: str = _FORMAT
    version: int = VERSION
    page: str
    sample: str | None = None
    input: RecipeInput = RecipeInput()
    roads: RecipeInput | None = None
    selection: Selection = Selection()
    seed: int = 0
    steps: tuple[Step, ...]
    """The last one is the page's main result."""
    controls: dict[str, Any] = {}  # noqa: RUF012
    """Every control of the page, as a link names it."""

    @property
    def polygons(self) -> PolygonsReference | None:
        """The file of polygons that its steps avoid."""
        return next((_reference(each) for step in self.steps for each in step.avoided if each not in KEYWORDS), None)

    def upgraded(self, data: Data, roads: Roads | None) -> "Recipe":
        """In today's version. That takes the data, because version 1 recorded no automatic values."""
        if self.version >= 2:
            return self
        data = select(data, self.selection)
        return self.but(version=VERSION, steps=tuple(step.from_version_1(data, roads) for step in self.steps))

    def with_selection(self, changes: Selection) -> "Recipe":
        """With the fields that are set in `changes`. Automatic values recorded for another part are dropped."""
        selection = self.selection.but(**{name: getattr(changes, name) for name in changes.model_fields_set})
        if selection == self.selection:
            return self
        return self.but(
            version=VERSION, selection=selection, steps=tuple(step.but(automatic={}) for step in self.steps)
        )

    def used_by_control(self) -> dict[str, Any]:
        """The values that the steps used, under the keys that a page's controls would have for them."""
        values: dict[str, Any] = {}
        for step in self.steps:
            for panel, parameters in enumerate(_parameter_sets(step.settled())):
                method = str(parameters.get("method", step.call))
                prefix = f"{_CONTROL_PREFIXES.get(method, method)}{panel or ''}"
                used = {name: value for name, value in parameters.items() if not is_automatic(value)}
                values |= {f"{prefix}.{name}": value for name, value in used.items()}
                values |= {name: value for name, value in used.items() if name == "avoid"}  # one control for all
        return values

    def to_json(self) -> str:
        stored = self.model_dump(mode="json")
        for step in stored["steps"]:
            if step["call"] in _SEEDED:
                stored["seed"] = step["parameters"].pop("seed", stored["seed"])
        return json.dumps(stored, indent=2, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, content: bytes) -> "Recipe":
        try:
            stored = json.loads(content) if len(content) <= MAX_BYTES else None
        except (ValueError, RecursionError):
            stored = None
        if not isinstance(stored, dict) or stored.get("format") != _FORMAT or type(stored.get("version")) is not int:
            raise TrailscopeError("This is not a Trailscope recipe. Choose a JSON file saved with Recipe > Save.")
        if stored["version"] > VERSION:
            raise TrailscopeError(
                f"This recipe is of version {stored['version']}, from a newer Trailscope; this one reads up to "
                f"version {VERSION}. Upgrade Trailscope to open it."
            )
        try:
            recipe = cls.of(**stored)
        except TrailscopeError as error:
            raise TrailscopeError(f"This recipe is damaged. {error}") from None
        if "wide" not in recipe.selection.model_fields_set:  # saved before frames closed in on the dense part
            recipe = recipe.but(selection=recipe.selection.but(wide=True))
        if not recipe.steps and recipe.page == "flows":  # as release 0.1 saved the straight drawing alone
            return recipe.but(steps=(Step.of_input(),))
        if not recipe.steps:
            raise TrailscopeError("This recipe is damaged: it has no steps. Save it again.")
        return recipe

    def run(
        self,
        step: Step,
        data: Data,
        roads: Roads | None = None,
        polygons: Polygons | None = None,
        drawings: Sequence[Drawing] = (),
    ) -> Result:
        data = select(data, self.selection)
        parameters = (step.from_version_1(data, roads) if self.version < 2 else step).settled()
        for each in _parameter_sets(parameters):
            if "avoid" in each:
                each["avoid"] = _avoid_of(each["avoid"], polygons)
        if unknown := sorted(parameters.keys() - step.allowed()):
            raise TrailscopeError(f"This recipe is damaged: {step.name} has no parameter {unknown[0][:40]!r}.")
        if step.call in _WITH_ROADS and (roads is not None or step.call == "match"):
            parameters["roads"] = roads
        if step.call == "compare":
            parameters.setdefault("methods", ())
            parameters["drawings"] = {name: wanted.among(drawings) for name, wanted in step.drawings.items()}
        if step.call == "count":
            parameters["gates"] = _gates_of(parameters.get("gates"))
        if step.call in _SEEDED:
            parameters.setdefault("seed", self.seed)
        result: Result = getattr(trailscope, step.call)(data, **parameters)
        return result
