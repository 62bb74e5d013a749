"""The lessons and solutions agree. nbval checks that they still print what they store."""

from pathlib import Path

import nbformat
import pytest

from lithofluid import widgets

COURSE = Path(__file__).parents[2] / "notebooks" / "learn"
LESSONS = sorted(COURSE.glob("lesson*.ipynb"))


def exercises(path):
    """The lines that check, and the lines printed, from the first exercise on."""
    cells = nbformat.read(path, as_version=4).cells
    first = next(i for i, cell in enumerate(cells) if cell.source.lstrip("# ").startswith("1. "))
    code = [cell for cell in cells[first:] if cell.cell_type == "code"]
    checks = [line for cell in code for line in cell.source.splitlines() if ".check(" in line]
    return checks, [line for cell in code for out in cell.outputs for line in out.text.splitlines()]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_every_exercise_is_open_in_the_lesson_and_correct_in_the_solutions(lesson):
    checks, printed = exercises(lesson)
    solved, verdicts = exercises(lesson.with_name(lesson.name.replace("lesson", "solutions")))
    assert checks == solved
    assert printed == ["Not answered yet."] * len(checks)
    assert verdicts.count("Correct.") == len(checks) >= 3


def test_every_explorer_is_in_a_lesson_and_in_the_index():
    lessons = "".join(path.read_text(encoding="utf-8") for path in LESSONS)
    index = (COURSE / "README.md").read_text(encoding="utf-8")
    for name in widgets.__all__:
        if name.startswith("explore_"):
            assert f"{name}(" in lessons
            assert f"{name}(" in index
