"""A program written against a release must keep working, so what it may rely on is pinned."""

import ast
import re
from dataclasses import dataclass

import nbformat
import pytest

from public_names import PINNED, ROOT, broken_promises, describe, listing


@pytest.fixture(scope="module")
def lines():
    return listing()


def test_every_public_name_is_pinned(lines):
    pinned = PINNED.read_text(encoding="utf-8").splitlines()
    assert set(lines) - set(pinned) == set(), "to pin an addition, run scripts/public_names.py"


def test_everything_pinned_still_works(lines):
    assert broken_promises(PINNED.read_text(encoding="utf-8").splitlines(), lines) == []


def code_that_users_copy():
    for page in ROOT / "README.md", *ROOT.glob("docs/*.md"):
        yield from re.findall(r"(?s)```python\n(.*?)```", page.read_text(encoding="utf-8"))
    for path in ROOT.glob("notebooks/learn/[!.]*.ipynb"):
        cells = nbformat.read(path, as_version=4).cells
        yield from (cell.source for cell in cells if cell.cell_type == "code")


def test_all_that_the_docs_and_lessons_import_is_pinned(lines):
    imported = {
        f"{node.module}.{alias.name}"
        for code in code_that_users_copy()
        for node in ast.walk(ast.parse(code))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("lithofluid")
        for alias in node.names
    }
    pinned = {"lithofluid." + re.match(r"(?:lithofluid\.)?([\w.]*)", line)[1] for line in lines}
    modules = {name.rpartition(".")[0] for name in pinned}
    assert "lithofluid.io.read_well" in imported
    assert imported - pinned - modules == set()


@pytest.mark.parametrize(
    ("new", "works"),
    [
        ("f(a, b=(1, 2), *, c=3)", True),
        ("f(a, b=(1, 2), *, d=None, c=3)", True),
        ("f(a, b=(1, 2), c=3)", True),
        ("f(a, b=(1, 2), *, c=3, d)", False),
        ("f(a, d=0, b=(1, 2), *, c=3)", False),
        ("f(a, *, b=(1, 2), c=3)", False),
        ("f(a, b=(1, 2), *, c=4)", False),
        ("f(a, b=(1, 2))", False),
        ("g(a, b=(1, 2), *, c=3)", False),
    ],
)
def test_a_signature_may_gain_only_what_is_optional(new, works):
    assert (broken_promises(["f(a, b=(1, 2), *, c=3)"], [new]) == []) == works


def test_a_notebook_may_gain_parameters_but_lose_none():
    old = ["notebooks/a.ipynb: seed size"]
    assert broken_promises(old, ["notebooks/a.ipynb: seed size wells"]) == []
    assert broken_promises(old, ["notebooks/a.ipynb: seed wells"]) == old


def test_a_seed_is_always_a_keyword_called_seed(lines):
    calls = [line.partition("(")[2] for line in lines if "(" in line]
    assert sum("seed=" in call for call in calls) > 10
    assert [call for call in calls if re.match(r"[^*]*\bseed\b", call)] == []
    assert [call for call in calls if re.search(r"\b(rng|generator|random_state)\b", call)] == []


def test_defaults_keywords_and_members_are_all_pinned():
    @dataclass
    class Example:
        size: int = 2

        def grow(self, by, *, twice=False): ...

        @property
        def area(self): ...

        def _hidden(self): ...

    assert list(describe("e", Example)) == [
        "e(size=2)",
        "e.area",
        "e.grow(by, *, twice=False)",
        "e.size",
    ]


def test_attributes_set_in_init_are_pinned():
    class Example:
        def __init__(self):
            self.std, self._hidden = 1, 2

    assert list(describe("e", Example)) == ["e()", "e.std"]
