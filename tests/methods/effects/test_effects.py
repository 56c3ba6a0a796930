"""Every declared parameter of every method does what its help says, or a note says that it has no effect."""

from importlib import import_module

import pytest

from tests.methods.effects.harness import CHECKS, METHODS, Run
from trailscope.params import specs

for family in ("tracks", "kdeeb", "flows", "winding", "matching", "lanes", "density", "star"):
    pytest.register_assert_rewrite(f"tests.methods.effects.{family}")
    import_module(f"tests.methods.effects.{family}")

DECLARED = {
    (name, spec.name, kind): spec
    for name, method in METHODS.items()
    for spec in specs(method.params)
    for kind in method.kinds
}


@pytest.mark.parametrize(("method", "parameter", "kind"), DECLARED)
def test_a_parameter_has_its_stated_effect(method, parameter, kind):
    spec = DECLARED[method, parameter, kind]
    checks = CHECKS[method, parameter, kind]
    assert checks, f"Register what this does, with `effect` or `no_effect`: {spec.help}"
    run = Run(method, kind)
    for check in checks:
        check(run)
    tried = {repr(call.get(parameter, spec.default)) for call in run.calls}
    assert len(tried) > 1, "The parameter was never moved."
    if any(check.__name__ != "a_note_says_so" for check in checks):
        assert tried >= set(map(repr, spec.choices)), "A choice was never tried."


def test_every_entry_belongs_to_a_declared_parameter():
    assert set(CHECKS) <= set(DECLARED)
