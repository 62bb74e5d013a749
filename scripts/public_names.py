"""List what programs may rely on: signatures, flags, explorer settings and notebook parameters."""

import argparse
import ast
import dataclasses
import inspect
import itertools
import re
import sys
import textwrap
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
from matplotlib.figure import Figure

import lithofluid
from lithofluid.cli.arguments import parser
from lithofluid.field import FieldCsem
from notebook_parameters import stored_values

ROOT = Path(__file__).resolve().parents[1]
PINNED = ROOT / "tests" / "project" / "public_names.txt"
PACKAGES = (
    "physics priors inference inference.equations methods methods.geostatistical io plots widgets"
    " interpretation field"
)

# Named in annotations, but not imported there: by ``.plot()`` alone, or to avoid a cycle.
DEFERRED = {"Figure": Figure, "FieldCsem": FieldCsem}

# What the README, the docs and the course use from modules that have no ``__all__``.
STUDIES = {
    "first_example": "surveys truth wells",
    "geostatistical_models": "channel_section",
    "scarborough": "scarborough_csem",
    "stand_ins": "stand_in_wells",
    "tables": "save_table",
    "thesis_prior": "TRANSITIONS thesis_prior thesis_truth",
    "thesis_survey": "thesis_csem thesis_data thesis_seismic",
    "troll": "troll_well",
    "volve": "volve_checkshot volve_file volve_well",
}


def describe(name: str, thing: Any) -> Iterator[str]:
    """A line for a function or a constant; for a class, also one for each public member."""
    if not inspect.isclass(thing):
        yield name + (_signature(thing) if callable(thing) else "")
        return
    built = not issubclass(thing, Warning) and not getattr(thing, "_is_protocol", False)
    yield name + (_signature(thing) if built else "")
    for member, value in sorted(_members(thing).items()):
        yield from describe(f"{name}.{member}", value)


def exported() -> dict[str, Any]:
    """The exported names, and the classes that they return without being exported."""
    things = {}
    for package in PACKAGES.split():
        module = import_module(f"lithofluid.{package}")
        things |= {f"{package}.{name}": getattr(module, name) for name in module.__all__}
    for study, names in STUDIES.items():
        module = import_module(f"lithofluid.studies.{study}")
        things |= {f"studies.{study}.{name}": getattr(module, name) for name in names.split()}
    waiting = list(things.values())
    while waiting:
        for kind in _returned(waiting.pop()):
            if not any(kind is known for known in things.values()):
                things[f"returned {kind.__name__}"] = kind
                waiting.append(kind)
    return things


def library() -> Iterator[str]:
    yield from (f"lithofluid.{name}" for name in lithofluid.__all__)
    for name, thing in sorted(exported().items()):
        yield from describe(name, thing)
        if name.startswith("widgets.explore_"):
            controls = sys.modules[thing.__module__].TOPIC.controls
            yield from (f"{name} {control.name}" for control in controls)


def command(own: argparse.ArgumentParser) -> Iterator[str]:
    for action in own._actions:
        if isinstance(action.choices, dict):
            for sub in action.choices.values():
                yield from command(sub)
        else:
            yield f"{own.prog} {' '.join(action.option_strings) or action.metavar}"


def notebooks() -> Iterator[str]:
    for path in sorted(ROOT.glob("notebooks/*/[!.]*.ipynb")):
        names = stored_values(nbformat.read(path, as_version=4))
        yield f"{path.relative_to(ROOT).as_posix()}: {' '.join(sorted(names))}"


def listing() -> list[str]:
    return [*library(), *command(parser()), *notebooks()]


def _signature(function: Any) -> str:
    own = inspect.signature(function)
    public = [p for p in own.parameters.values() if p.name != "self" and p.name[0] != "_"]
    bare = [p.replace(annotation=p.empty) for p in public]
    text = str(own.replace(parameters=bare, return_annotation=own.empty))
    return " ".join(re.sub(r" at 0x\w+", "", text).split())


def _members(kind: type) -> dict[str, Any]:
    """Methods, properties, fields and the attributes that ``__init__`` sets, inherited ones too."""
    members: dict[str, Any] = {}
    for base in reversed(kind.__mro__):
        if base is kind or base.__module__.startswith("lithofluid"):
            members |= {name: getattr(kind, name, None) for name in vars(base)}
            members |= dict.fromkeys(_set_on_self(vars(base).get("__init__")))
    if dataclasses.is_dataclass(kind):
        members |= dict.fromkeys(field.name for field in dataclasses.fields(kind))
    return {name: value for name, value in members.items() if not name.startswith("_")}


def _set_on_self(function: Any) -> Iterator[str]:
    if not inspect.isfunction(function) or not Path(function.__code__.co_filename).is_file():
        return  # a dataclass writes its own
    for node in ast.walk(ast.parse(textwrap.dedent(inspect.getsource(function)))):
        assigned = isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
        if assigned and ast.unparse(node.value) == "self":
            yield node.attr


def _returned(thing: Any) -> Iterator[type]:
    """The library's classes that a function, or a method of a class, returns."""
    for function in _members(thing).values() if inspect.isclass(thing) else [thing]:
        if inspect.isfunction(function) or inspect.ismethod(function):
            kind = inspect.get_annotations(function, locals=DEFERRED, eval_str=True).get("return")
            if inspect.isclass(kind) and kind.__module__.startswith("lithofluid"):
                yield kind


def broken_promises(pinned: list[str], current: list[str]) -> list[str]:
    """The pinned lines that no current line honours."""
    by_name = {_name(line): line for line in current}
    return [line for line in pinned if not _honours(by_name.get(_name(line)), line)]


def _name(line: str) -> str:
    return re.split(r"\(|: ", line)[0]


def _honours(new: str | None, old: str) -> bool:
    """Whether every use of ``old`` still works: ``new`` may add only what is optional."""
    if new is None or new == old:
        return new == old
    if old.startswith("notebooks/"):
        return set(old.split()) <= set(new.split())
    if "(" not in old or "(" not in new:
        return False
    (old_ordered, old_keywords), (ordered, keywords) = _parameters(old), _parameters(new)
    added = {*ordered, *keywords} - {*old_ordered, *old_keywords}
    return (
        ordered[: len(old_ordered)] == old_ordered
        and set(old_keywords) <= {*ordered, *keywords}
        and all("=" in parameter or parameter.startswith("*") for parameter in added)
    )


def _parameters(line: str) -> tuple[list[str], list[str]]:
    """Those that can be given by position, and the others, each with its default."""
    parameters, depth = [""], 0
    for letter in line[line.index("(") + 1 : -1]:
        depth += (letter in "([{") - (letter in ")]}")
        if letter == "," and depth == 0:
            parameters.append("")
        else:
            parameters[-1] += letter
    parameters = [parameter.strip() for parameter in parameters if parameter]
    ordered = list(itertools.takewhile(lambda text: not text.startswith("*"), parameters))
    return ordered, [text for text in parameters[len(ordered) :] if text != "*"]


if __name__ == "__main__":
    # Lines are only ever added: a signature that grows keeps its earlier line beside the new one.
    lines = {*PINNED.read_text(encoding="utf-8").splitlines(), *listing()}
    PINNED.write_text("\n".join(sorted(lines)) + "\n", encoding="utf-8")
