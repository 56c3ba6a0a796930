"""Flags for the parameters of plug-ins. They are added to a finished command, so that none can displace one of ours."""

from dataclasses import replace
from functools import wraps
from typing import Any

import click

from trailscope.cli.common import flag
from trailscope.methods.registry import BUNDLERS, bundler, plugins
from trailscope.params import Spec, specs

_PREFIX = "plugin_"


class MethodChoice(click.Choice):
    """Says why a plug-in cannot be used, where a plain choice would not know its name."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value not in self.choices and value in plugins().faults:
            self.fail(plugins().faults[value], param, ctx)
        return super().convert(value, param, ctx)


def plugin_flags(command: click.Command) -> click.Command:
    """`--NAME` where that is free or another bundler's of the same type, and otherwise `--PLUGIN-NAME`.

    The command gets their values as `own`, by the parameters' names.
    """
    shared = {spec.name for method in BUNDLERS for spec in specs(bundler(method).params)} - {"avoid"}
    names: dict[str, dict[str, str]] = {}
    for method, plugin in plugins().bundlers.items():
        for spec in specs(plugin.params):
            for name in spec.name, f"{method}_{spec.name}".replace("-", "_"):
                if option := _added(command, method, replace(spec, name=name), {*shared, *names}):
                    names.setdefault(str(option.name), {})[method] = spec.name
                    break
    callback = command.callback
    assert callback is not None

    @wraps(callback)
    def renaming(**values: Any) -> Any:
        own = {}
        for name, by_method in names.items():
            if (value := values.pop(name)) is not None:
                own[by_method.get(values["method"], name.removeprefix(_PREFIX))] = value
        return callback(own=own, **values)

    command.callback = renaming
    command.epilog = "\n\n".join(plugins().faults.values()) or None
    return command


def _added(command: click.Command, method: str, spec: Spec, shared: set[str]) -> click.Option | None:
    """The option that now sets `spec`; None if its flag means something else."""
    meaning = f"{method}: {spec.help} [default: {'automatic' if spec.default is None else spec.default}]"
    holder: Any = flag(spec, meaning, _PREFIX)(lambda: None)
    option: click.Option = holder.__click_params__[0]
    wanted = {*option.opts, *option.secondary_opts}
    rival = next((each for each in command.params if wanted & {*each.opts, *each.secondary_opts}), None)
    if "--help" in wanted:
        return None
    if rival is None:
        command.params.append(option)
        return option
    if not isinstance(rival, click.Option) or rival.name not in shared or rival.opts != option.opts:
        return None
    if rival.type.to_info_dict() != option.type.to_info_dict():
        return None
    rival.help = f"{rival.help} {meaning}"
    return rival
