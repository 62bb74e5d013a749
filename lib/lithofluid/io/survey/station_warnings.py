"""What the user is told of many stations' faults. The result holds them all."""

from collections.abc import Iterable, Sequence

from lithofluid.io.case.reader import Case
from lithofluid.io.formats.text import warn

_MOST_SHOWN = 5


def warn_of_stations(
    case: Case, names: Sequence[str], texts: Iterable[str], variable: str, opening: str = ""
) -> None:
    """Show the first few ``texts``, and name the result's ``variable`` that has the rest."""
    noted = [(name, text) for name, text in zip(names, texts, strict=True) if text]
    for name, text in noted[:_MOST_SHOWN]:
        where = f"{case.path}, station {name}" if case.stations else case.path
        for line in text.splitlines():
            warn(where, opening + line)
    if (more := len(noted) - _MOST_SHOWN) > 0:
        warn(case.path, f"{more} more stations have a line in the result's {variable}")
