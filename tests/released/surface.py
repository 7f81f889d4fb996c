"""The public surface as text. `python -m tests.released.surface` prints today's, for a new release's folder."""

import dataclasses
import importlib
import inspect
import pkgutil
import textwrap
from typing import Literal, get_args, get_origin

import typer
from pydantic import BaseModel

from usage_term import Scenario
from usage_term.analysis.sweep.definition import Sweep
from usage_term.cli import commands
from usage_term.cli.app import app

MODULES = ("usage_term", "usage_term.extend", "labor_module")
# What public functions return. Users do not construct these.
RETURNED = {
    "compare": "analysis.comparison.comparison.Comparison",
    "decompose": "analysis.decomposition.Decomposition",
    "fill_suppressed": "database.methods.suppressed.Filled",
    "multipliers": "analysis.multipliers_study.Multipliers",
    "replicate": "analysis.replication.running.Replication",
}
LEGEND = """\
# Each entry is a name and what it takes. [Brackets] mean optional. Up to a *, the order counts too.
# A later release may add to this, but not take anything away or require anything new.
"""


def surface():
    return dict([*python_names(), *command_line(), *keys("scenario", Scenario), *keys("sweep", Sweep)])


def word(name, required):
    return name if required else f"[{name}]"


def parameters(function):
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(earlier.startswith("*") for earlier in words):
            words.append("*")
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            words.append("*" if each.kind is each.VAR_POSITIONAL else "**")
            words[-1] += "values" if each.kind is each.VAR_POSITIONAL else "keywords"
        elif each.name != "self" and not each.name.startswith("_"):
            words.append(word(each.name, each.default is each.empty))
    return words


def members(prefix, cls):
    inherited = {*dir(BaseModel), *dir(Exception)}
    fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
    for name in sorted({*dir(cls), *fields} - inherited):
        if not name.startswith("_"):
            member = getattr(cls, name, None)
            is_method = inspect.isfunction(member) or inspect.ismethod(member)
            yield (f"{prefix}.{name}()", parameters(member)) if is_method else (f"{prefix}.{name}", [])


def python_names():
    for module in map(importlib.import_module, MODULES):
        for name in sorted(module.__all__):
            thing, prefix = getattr(module, name), f"{module.__name__}.{name}"
            has_parameters = inspect.isfunction(thing) or dataclasses.is_dataclass(thing)
            yield f"{prefix}()", parameters(thing) if has_parameters else []
            if inspect.isclass(thing):
                yield from members(prefix, thing)
    for function, path in RETURNED.items():
        module, _, name = f"usage_term.{path}".rpartition(".")
        yield from members(f"usage_term.{function}()", getattr(importlib.import_module(module), name))


def command_line():
    for module in pkgutil.iter_modules(commands.__path__):
        importlib.import_module(f"{commands.__name__}.{module.name}")

    def described(name, command):
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        options = [each for each in command.params if each not in arguments]
        # An argument's own name is never typed, so only its position is kept.
        words = [word(f"ARGUMENT{at}{'...' * (each.nargs < 0)}", each.required) for at, each in enumerate(arguments, 1)]
        flags = [
            word(flag + ("" if each.is_flag else "="), each.required)
            for each in options
            for flag in (*each.opts, *each.secondary_opts)
        ]
        yield name, [*words, "*", *flags]
        for part, inner in sorted(getattr(command, "commands", {}).items()):
            yield from described(f"{name} {part}", inner)

    yield from described("usage-term", typer.main.get_command(app))


def within(annotation):
    yield annotation
    if get_origin(annotation) is not Literal:
        for each in get_args(annotation):
            yield from within(each)


def keys(name, section):
    """A section's keys, the choices of each, and the sections within it."""
    fields = section.model_fields
    yield name, ["*", *(word(key, field.is_required()) for key, field in fields.items())]
    for key, field in fields.items():
        for each in within(field.annotation):
            if get_origin(each) is Literal:
                yield f"{name}.{key} =", ["*", *(f"[{choice}]" for choice in get_args(each))]
            elif inspect.isclass(each) and issubclass(each, BaseModel):
                yield from keys(f"{name}.{key}", each)


def as_text(entries):
    lines = (f"{name}: {' '.join(words)}" for name, words in entries.items())
    wrapped = (textwrap.fill(line, 120, subsequent_indent="    ", break_on_hyphens=False) for line in lines)
    return LEGEND + "".join(f"{line}\n" for line in wrapped)


def from_text(text):
    lines = [line for line in text.replace("\n    ", " ").splitlines() if not line.startswith("#")]
    return {name: words.split() for name, _, words in (line.partition(":") for line in lines)}


def breaks(promised, today):
    """What would stop a program that was written against `promised`."""

    def in_order(words):
        first_star = next((at for at, each in enumerate(words) if each.startswith("*")), len(words))
        return [each.strip("[]") for each in words[:first_star]]

    for name, old in promised.items():
        if (new := today.get(name)) is None:
            yield f"{name} is gone"
            continue
        gone = {each.strip("[]") for each in old} - {each.strip("[]") for each in new} - {"*"}
        yield from (f"{name} has lost {each}" for each in sorted(gone))
        yield from (f"{name} requires {each}" for each in new if each[0] not in "[*" and each not in old)
        if not gone and in_order(new)[: len(in_order(old))] != in_order(old):
            yield f"{name} takes its arguments in another order"


if __name__ == "__main__":
    print(as_text(surface()), end="")
