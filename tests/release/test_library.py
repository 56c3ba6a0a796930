"""Functions, keywords and results."""

import inspect
import io

import polars as pl
import pytest

import trailscope as ts
from tests.release.calls import (
    INPUTS,
    ROADS,
    SHIPS,
    TABLE,
    assert_holds,
    assert_starts_with,
    command,
    flags_of,
    listing,
    made,
)
from tests.release.keywords import BUNDLERS, CASES

PINNED = listing("library")


def assert_takes(function, before):
    """The old positions, names and defaults hold, and nothing new is required."""
    signature = inspect.signature(function)
    now = signature.parameters
    assert_starts_with(now, before["positional"])
    assert all(now[name].kind is now[name].POSITIONAL_OR_KEYWORD for name in before["positional"])
    signature.bind(**dict.fromkeys(before["required"]))
    signature.bind(**dict.fromkeys([*before["required"], *before["defaults"]]))
    assert_holds({name: each.default for name, each in now.items()}, before["defaults"])


def test_the_public_names():
    assert set(ts.__all__) >= {"TrailscopeError", *PINNED["functions"]}
    assert issubclass(ts.TrailscopeError, ValueError)


@pytest.mark.parametrize("name", PINNED["functions"])
def test_a_function_takes_its_arguments_in_order(name):
    assert_takes(getattr(ts, name), PINNED["functions"][name])


@pytest.mark.parametrize("name", PINNED["results"])
def test_a_result_has_its_members(name):
    result = made(name)
    before = PINNED["results"][name]
    for member in before["values"]:
        assert not inspect.ismethod(getattr(result, member)), member
    for member, arguments in before["methods"].items():
        assert_takes(getattr(result, member), arguments)
    for member, columns in before["tables"].items():
        assert_starts_with(getattr(result, member).columns, columns)
    if "length" in before:
        assert len(result) == before["length"]


@pytest.mark.parametrize("name", [name for name, each in PINNED["results"].items() if "columns" in each])
def test_a_result_has_its_columns_first(name):
    before = PINNED["results"][name]["columns"]
    assert_starts_with(made(name).to_polars().columns, before)
    assert_starts_with(made(name).to_pandas().columns, before)


@pytest.mark.parametrize("name", [name for name, each in PINNED["results"].items() if "metrics" in each])
def test_a_result_has_its_metrics_and_formats(name):
    result = made(name)
    before = PINNED["results"][name]
    assert_starts_with(result.metrics, before["metrics"])
    assert set(result.formats()) >= set(before["formats"])
    assert_starts_with(pl.read_csv(io.BytesIO(result.formats()["csv"]()), infer_schema=False).columns, before["csv"])
    assert all(isinstance(note, str) for note in result.notes)


@pytest.mark.parametrize("name", PINNED["figures"])
def test_exact_methods_give_the_same_figures(name):
    for key, value in PINNED["figures"][name].items():
        assert made(name).metrics[key] == pytest.approx(value, rel=1e-4), key


def test_members_that_compute():
    thin = made("tracks")
    assert thin.source.to_polars()[thin.indices].equals(thin.to_polars())
    epsilons, kept = thin.curve()
    assert len(epsilons) == len(kept) > 1
    near = made("density").near(-29.94, 40.03, radius=3000)
    assert_starts_with(near.columns, PINNED["near"])
    assert near.height == 10
    assert made("match").reasons["id"].to_list() == ["t23"]
    assert made("star-3d").points.shape == (45, 3)
    assert made("star").figure(dark=True).data
    assert [result is None for result in made("compare").results] == [False, False, False, True]
    assert_starts_with(made("compare").readable().columns, PINNED["readable"])
    assert_starts_with(made("compare").metrics["Edge-Path"], PINNED["compared"])
    assert made("tracks")._repr_png_().startswith(b"\x89PNG")


def test_a_result_serves_as_data_and_a_scanned_one_closes():
    assert ts.simplify(made("tracks"), 0).metrics["points_before"] == made("tracks").metrics["points_after"]
    scanned = ts.simplify(ts.scan([SHIPS], crs="EPSG:4326", columns={"id": "type"}, max_gap=0), 100, client=None)
    assert set(scanned.to_polars()["id"]) == {"Cargo", "Tanker", "Passenger"}
    scanned.close()
    with pytest.raises(ts.TrailscopeError):
        scanned.to_polars()


@pytest.mark.parametrize("name", PINNED["defaults"])
def test_defaults_that_are_not_automatic(name):
    assert_holds(dict(made(name).params), PINNED["defaults"][name])


def refusal(name, **keywords):
    """The error for a file that is not there. Keywords are checked first, so a refused one changes the message."""
    missing = INPUTS / "missing.csv"
    more = {"method": name, "roads": ROADS} if name in BUNDLERS else {"roads": ROADS} if name == "match" else {}
    with pytest.raises(ts.TrailscopeError) as caught:
        getattr(ts, "bundle" if name in BUNDLERS else name)(missing, **more, **keywords)
    return str(caught.value)


@pytest.mark.parametrize("name", PINNED["accepted"])
def test_every_choice_and_bound_is_accepted(name):
    for keyword, values in PINNED["accepted"][name].items():
        for value in values:
            assert refusal(name, **{keyword: value}) == refusal(name), (keyword, value)
        assert refusal(name, **{keyword: {"no": object}}) != refusal(name), keyword


def plain(value):
    """Parameters, with those inside them, as dictionaries and lists."""
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    if isinstance(value, str | float | int | None):
        return value
    return {key: plain(each) for key, each in dict(value).items()}


@pytest.mark.parametrize("name", CASES)
def test_every_keyword_is_used_and_its_flag_does_the_same(name, tmp_path):
    function, source, more, keywords = CASES[name]
    data = ts.read(source, nodes=more["nodes"]) if "nodes" in more else source
    result = getattr(ts, function)(data, **{key: more[key] for key in more if key != "nodes"}, **keywords)
    assert_holds(plain(result.params), keywords)
    assert all(hasattr(result.params, keyword) for keyword in keywords)
    result.save(tmp_path / "library.csv")
    command(function, source, *flags_of(more | keywords), "--output", tmp_path / "command.csv")
    assert (tmp_path / "command.csv").read_bytes() == (tmp_path / "library.csv").read_bytes()


def test_epsilon_may_be_zero_or_huge():
    assert ts.simplify(SHIPS, 0).metrics["points_after"] == 120
    assert ts.simplify(SHIPS, 1e6).metrics["points_after"] == 20


def test_star_takes_fixed_scales():
    scales = {
        "load": {"low": -50.0, "high": 50.0, "mean": 0.0},
        "state": {"low": 0.0, "high": 2.0, "mean": 1.0, "categories": ["idle", "haul", "dump"]},
    }
    fixed = ts.star(TABLE, axes=["load", "state"], scales=scales)
    assert_holds(plain(fixed.params)["scales"], scales)
    assert not fixed.to_polars().equals(ts.star(TABLE, axes=["load", "state"]).to_polars())
