"""List what programs may rely on: signatures, flags, explorer settings and notebook parameters."""

import argparse
import dataclasses
import inspect
import re
import sys
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat

import lithofluid
from lithofluid.cli.arguments import parser
from notebook_parameters import stored_values

ROOT = Path(__file__).resolve().parents[1]
PINNED = ROOT / "tests" / "project" / "public_names.txt"
PACKAGES = "physics priors inference methods methods.geostatistical io plots widgets"

# The thesis's set-up, on which the README and the course rely.
STUDIES = {
    "stand_ins": "stand_in_wells",
    "thesis_prior": "thesis_prior thesis_truth",
    "thesis_survey": "thesis_csem thesis_data thesis_seismic",
}


def describe(name: str, thing: Any) -> Iterator[str]:
    """A line for a function or a constant; for a class, also one for each public member."""
    if not inspect.isclass(thing):
        yield name + (_signature(thing) if callable(thing) else "")
        return
    built = not issubclass(thing, Warning) and not getattr(thing, "_is_protocol", False)
    yield name + (_signature(thing) if built else "")
    fields = [f.name for f in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    for member, value in sorted(vars(thing).items()):
        if not member.startswith("_") and member not in fields:
            yield from describe(f"{name}.{member}", getattr(thing, member, value))


def library() -> Iterator[str]:
    """The exported names, and the classes that they return without being exported."""
    yield from (f"lithofluid.{name}" for name in lithofluid.__all__)
    exported = {}
    for package in PACKAGES.split():
        module = import_module(f"lithofluid.{package}")
        exported |= {f"{package}.{name}": getattr(module, name) for name in module.__all__}
    for study, names in STUDIES.items():
        module = import_module(f"lithofluid.studies.{study}")
        exported |= {f"studies.{study}.{name}": getattr(module, name) for name in names.split()}
    returned = {_returned(thing) for thing in exported.values()} - {None}
    hidden = [kind for kind in returned if not any(kind is own for own in exported.values())]
    exported |= {f"returned {kind.__name__}": kind for kind in hidden if kind is not None}
    for name, thing in sorted(exported.items()):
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


def _returned(thing: Any) -> type | None:
    kind = inspect.get_annotations(thing).get("return") if inspect.isfunction(thing) else None
    return kind if inspect.isclass(kind) and kind.__module__.startswith("lithofluid") else None


if __name__ == "__main__":
    PINNED.write_text("\n".join(listing()) + "\n", encoding="utf-8")
