"""An explorer's state as a script. It is cut from the source that ran, so the two cannot differ."""

import ast
import inspect
import sys
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

from lithofluid.widgets.topic import Topic


def script(topic: Topic, settings: Mapping[str, Any]) -> str:
    """Imports, the settings, the steps that give ``result``, and the call that shows them."""
    source = inspect.getsource(topic.compute)
    function = ast.parse(source).body[0]
    assert isinstance(function, ast.FunctionDef)
    docstring_end, lines = function.body[0].end_lineno, source.splitlines()
    last = function.body[-1].lineno - 1
    lines[last] = lines[last].replace("return", "result =", 1)
    used = {
        node.id for step in function.body for node in ast.walk(step) if isinstance(node, ast.Name)
    }

    opener = f"explore_{topic.name}"
    imports = [*_imports(topic.compute, used), f"from lithofluid.widgets import {opener}"]
    values = [f"{item.name} = {settings[item.name]!r}  # {item.label}" for item in topic.controls]
    changed = [item.name for item in topic.controls if settings[item.name] != item.default]
    call = f"{opener}({', '.join(f'{name}={name}' for name in changed)})"
    steps = textwrap.dedent("\n".join(lines[docstring_end:]))
    ending = textwrap.fill(call, 100, subsequent_indent="    ", break_long_words=False)
    return "\n\n".join(["\n".join(imports), "\n".join(values), steps, ending]) + "\n"


def _imports(function: Callable[..., Any], used: set[str]) -> list[str]:
    """Those imports of the function's module that bind the ``used`` names."""
    module = sys.modules[function.__module__]
    plain: list[str] = []
    members: dict[str, list[str]] = {}
    for node in ast.parse(inspect.getsource(module)).body:
        if isinstance(node, ast.Import):
            wanted = [alias for alias in node.names if (alias.asname or alias.name) in used]
            plain += [f"import {ast.unparse(alias)}" for alias in wanted]
        elif isinstance(node, ast.ImportFrom):
            for name in (alias.name for alias in node.names if alias.name in used):
                # A script has no use for the explorers' caches, and takes the plain function.
                value = getattr(module, name)
                origin = value.__module__ if hasattr(value, "cache_info") else node.module
                members.setdefault(str(origin), []).append(name)
    lines = plain + [f"from {key} import {', '.join(members[key])}" for key in sorted(members)]
    return sorted(lines, key=lambda line: "lithofluid" in line)
