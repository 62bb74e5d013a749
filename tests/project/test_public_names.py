"""A program written against a release must keep working, so what it may rely on is pinned."""

import re
from dataclasses import dataclass

import pytest

from public_names import PINNED, describe, listing


@pytest.fixture(scope="module")
def lines():
    return listing()


def test_the_public_names_and_signatures_are_the_pinned_ones(lines):
    assert lines == PINNED.read_text(encoding="utf-8").splitlines(), (
        "to pin an addition, run scripts/public_names.py; nothing pinned may be taken away"
    )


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

    assert list(describe("e", Example)) == ["e(size=2)", "e.area", "e.grow(by, *, twice=False)"]
