"""One reader for every table of text, whose errors name the file, row, column and value."""

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import islice
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike

from lithofluid._checks import Array
from lithofluid.io import units
from lithofluid.io.cells import MISSING, TEXT, CellError, decimal_marks, is_number, to_numbers
from lithofluid.io.text import FilePath, read_text, warn

MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_TITLE_ROWS = 200

_SEPARATORS = (",", ";", "\t", "|", " ")
_COMMENTS = ("#", "!", "//")
_BRACKETED = re.compile(r"(.*?)\s*(?:\((.*)\)|\[(.*)\])", re.DOTALL)
_WORD = re.compile(r'"([^"]*)"|(\S+)')
_LABEL = re.compile(r'"([^"]*)"|(\S+(?: [(\[]\S*[)\]])?)')
_SUFFIXES = {"m": "m", "ms": "ms", "deg": "deg", "hz": "Hz"}
_CHUNK_CELLS = 20_000

Row = tuple[int, list[str]]


def name_key(name: str) -> str:
    """A name without its letter case, spaces and punctuation, for matching."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", name).casefold())


@dataclass(frozen=True, eq=False)
class Table:
    """Cells of text with their place in the file. A column is given by name or by position."""

    path: FilePath
    labels: tuple[str, ...]  # As written, without a unit.
    names: tuple[str | None, ...]  # The caller's name for each column that it knows.
    units: tuple[str, ...]
    cells: Array  # (rows, columns)
    lines: Array  # The line of the file on which each row starts, from 1.
    title: tuple[str, ...] = ()
    may_group_digits: bool = True

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def index(self, column: str | int) -> int:
        if not isinstance(column, str):
            return column
        found = [index for index, name in enumerate(self.names) if name == column]
        if len(found) != 1:
            labels = [self.labels[index] for index in found] or self.labels
            raise ValueError(f"{self.path}: expected one column {column}, found {listed(labels)}")
        return found[0]

    def unit(self, column: str | int) -> str:
        """The unit that the file states, or an empty string."""
        unit = self.units[self.index(column)]
        return unit if units.is_stated(unit) else ""

    def text(self, column: str | int) -> Array:
        """A column as written, so that "007" stays "007". An empty cell is an error."""
        cells = self.cells[:, self.index(column)]
        self.require(column, cells != "", "a name")
        self.require(column, np.strings.str_len(cells) <= 200, "at most 200 characters")
        return np.array(cells.tolist(), dtype=str)

    def written(self, column: str | int) -> Array:
        """A column's numbers in the file's own unit, with NaN for missing cells."""
        marks = self._marks if self.may_group_digits else None
        try:
            values = to_numbers(self.cells[:, self.index(column)], marks)
        except CellError as error:
            self.fail(error.index, column, error.expected)
        self.require(column, ~np.isinf(values), "a finite number")
        return values

    def numbers(
        self, column: str | int, *, unit: str | None = None, missing: bool = False
    ) -> Array:
        """A column as floats, converted to ``unit`` (a key of ``units.FACTORS``) if it states one.

        A name that ends in a unit, such as time_ms, needs no ``unit``.
        An empty or "NaN" cell is an error, or NaN if ``missing`` allows it.
        """
        values, stated = self.written(column), self.unit(column)
        if not missing:
            self.require(column, ~np.isnan(values), "a number")
        unit = unit or _SUFFIXES.get(str(column).partition("_")[2])
        if unit is None or not stated:
            return values / 100 if stated == "%" else values
        factor = units.factor(stated, unit)
        if factor is None:
            raise ValueError(
                f"{self.path}, column {self.labels[self.index(column)]}: "
                f"found the unit {stated!r}, expected {unit} or one that converts to it"
            )
        return values * factor

    def require(self, column: str | int, valid: ArrayLike, expected: str) -> None:
        """Raise at the first row where ``valid`` is false."""
        if not np.all(valid):
            self.fail(int(np.argmin(valid)), column, expected)

    def fail(self, row: int, column: str | int, expected: str) -> NoReturn:
        index = self.index(column)
        cell = self.cells[row, index]
        raise ValueError(
            f"{self.path}, row {self.lines[row]}, column {self.labels[index]}: "
            f"found {repr(cell[:60]) if cell else 'an empty cell'}, expected {expected}"
        )

    def select(self, rows: Array | slice) -> "Table":
        """The table of some rows, which keep their line numbers."""
        table = replace(self, cells=self.cells[rows], lines=self.lines[rows])
        table.__dict__["_marks"] = self._marks
        return table

    @cached_property
    def _marks(self) -> set[str]:
        step = max(1, self.cells.size // 5000)
        return decimal_marks(self.cells[::step].ravel().tolist())


def listed(names: Iterable[object], limit: int = 30) -> str:
    """Names for a message, cut short if there are many."""
    shown = [str(name)[:60] for name in islice(names, limit + 1)]
    return ", ".join(shown[:limit]) + (", …" if len(shown) > limit else "")


def read_table(
    path: FilePath,
    columns: Mapping[str, Sequence[str]] | Sequence[str],
    *,
    required: Sequence[str] = (),
    headerless: Sequence[Sequence[str]] = (),
) -> Table:
    """Read a table separated by commas, semicolons, tabs, bars or spaces.

    ``columns`` names the columns of interest, or maps each name to its aliases; the header is the
    line that holds most of them. Other columns are kept, with no name. ``headerless`` lists the
    layouts, told apart by their width, that a file of bare numbers may have.
    """
    text = read_text(path)
    if text.count("\n") > MAX_ROWS + MAX_TITLE_ROWS:
        raise ValueError(f"{path}: holds more than the limit of {MAX_ROWS:,} rows")
    lines = text.split("\n")
    del text
    aliases = columns if isinstance(columns, Mapping) else dict.fromkeys(columns, ())
    known = {name_key(alias): name for name in aliases for alias in (*aliases[name], name)}
    start, separator, header = _find_header(path, lines, known)
    if bare := not header:
        start, separator, header = _find_numbers(path, lines, headerless, required or [*aliases])
    rows = _rows(path, lines, start + (not bare), separator)
    labels, names, stated = zip(*(_identify(cell, known) for cell in header), strict=True)
    _require_columns(path, start + 1, labels, names, required)
    stated = ("",) * len(header) if bare else stated

    first = list(islice(rows, 1))
    if first and (unit_row := _as_units(first[0][1], lines[first[0][0] - 1], header, separator)):
        for label, own, below in zip(labels, stated, unit_row, strict=True):
            if units.disagree(own, below):
                raise ValueError(
                    f"{path}, row {first[0][0]}, column {label}: found the unit {below!r}, "
                    f"expected the header's {own!r}"
                )
        stated = tuple(own or below for own, below in zip(stated, unit_row, strict=True))
        first = []
    cells, numbers = gather_rows(path, (row for part in (first, rows) for row in part), header)
    stated = tuple(
        "%" if _strip_percent(cells[:, index]) else unit for index, unit in enumerate(stated)
    )
    return Table(path, labels, names, stated, cells, numbers, tuple(lines[:start]))


def gather_rows(path: FilePath, rows: Iterator[Row], header: Sequence[str]) -> tuple[Array, Array]:
    """Cells and line numbers of rows as wide as ``header``, without empty rows or its repeats."""
    width, blocks, lines = len(header), [], []
    while chunk := list(islice(rows, max(1, _CHUNK_CELLS // width))):
        for line, row in chunk:
            if len(row) == width:
                continue
            filled = [cell.strip() for cell in row]
            if any(filled[width:]) or (len(row) < width and any(filled)):
                hint = " (a decimal comma needs another separator)" * (len(row) > width)
                raise ValueError(
                    f"{path}, row {line}: found {len(row)} values ({listed(filled, 8)}), "
                    f"expected {width}, for {listed(header, 8)}{hint}"
                )
            row[:] = (row + [""] * width)[:width]
        block = np.strings.strip(np.array([row for _, row in chunk], dtype=TEXT))
        keep = (block != "").any(axis=1) & (block != np.array(header, dtype=TEXT)).any(axis=1)
        blocks.append(block if keep.all() else block[keep])
        lines.append(np.array([line for line, _ in chunk])[keep])
    if not sum(map(len, lines)):
        raise ValueError(f"{path}: found the columns {listed(header)}, but no rows of data")
    return np.concatenate(blocks), np.concatenate(lines)


def split_words(line: str) -> list[str]:
    """Split at spaces, except inside quotes."""
    return [a or b for a, b in _WORD.findall(line)] if '"' in line else line.split()


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return split_words(line)
    try:
        cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _spaced_labels(line: str) -> list[list[str]]:
    """Both readings of labels over columns of spaces: a label may itself hold single spaces."""
    return [[a or b for a, b in _LABEL.findall(line)], re.split(r"\s{2,}|\t", line.strip())]


def _identify(cell: str, known: Mapping[str, str]) -> tuple[str, str | None, str]:
    """The label, the caller's name and the unit of a header cell such as "Depth (ft)"."""
    label, unit = cell, ""
    if len(cell) > 200:
        return label, None, unit
    if bracketed := _BRACKETED.fullmatch(cell):
        label, unit = bracketed[1], bracketed[2] or bracketed[3] or ""
    name = known.get(name_key(cell)) or known.get(name_key(label))
    if not unit:
        for gap in re.finditer(r"[\s_.]+", cell):
            head, tail = cell[: gap.start()], cell[gap.end() :]
            tail = tail if units.is_known(tail) else tail.replace("_", "/")
            stem = known.get(name_key(head))
            if stem and name in (None, stem) and units.is_known(tail):
                return cell, stem, tail
    return label, name, unit


def _find_header(
    path: FilePath, lines: list[str], known: Mapping[str, str]
) -> tuple[int, str, list[str]]:
    best: tuple[int, str, list[str]] = (0, ",", [])
    best_score = (0, False, False)
    for index, line in enumerate(lines[: MAX_TITLE_ROWS + 1]):
        bare = line.lstrip("#!/% ")
        if len(line) > 100 * MAX_COLUMNS:
            raise ValueError(f"{path}, row {index + 1}: {len(line):,} characters is too long a row")
        if not re.search(r"[^\W\d_eE]", bare):
            continue
        below = [row for row in lines[index + 1 : index + 30] if _holds_data(row)][:3]
        readings = [(mark, _split(bare, mark)) for mark in _SEPARATORS[:-1] if mark in bare]
        for separator, cells in readings + [(" ", cells) for cells in _spaced_labels(bare)]:
            if len(cells) > MAX_COLUMNS:
                raise ValueError(
                    f"{path}, row {index + 1}: found {len(cells):,} columns, "
                    f"expected at most {MAX_COLUMNS:,}"
                )
            count = len({_identify(cell, known)[1] for cell in cells} - {None})
            if not count:
                continue
            fits = any(len(_split(row, separator)) == len(cells) for row in below)
            score = (count, fits, _holds_data(line))
            if score > best_score:
                best, best_score = (index, separator, cells), score
    # A title may mention one column's name, but does not line up with the rows under it.
    return best if best_score[0] > 1 or best_score[1] else (0, ",", [])


def _holds_data(line: str) -> bool:
    return bool(line.strip(" \t,;|")) and not line.lstrip().startswith(_COMMENTS)


def _find_numbers(
    path: FilePath, lines: list[str], layouts: Sequence[Sequence[str]], wanted: Sequence[str]
) -> tuple[int, str, list[str]]:
    """The first row of a table without a header, and the layout that has its width."""
    filled = [(i, line) for i, line in enumerate(lines[: MAX_TITLE_ROWS + 30]) if _holds_data(line)]
    if not filled:
        raise ValueError(f"{path}: found no table, expected the columns {listed(wanted)}")
    for position, (index, line) in enumerate(filled if layouts else []):
        sample = [row for _, row in filled[position : position + 20]]
        for separator in (";", "\t", "|", " ", ","):
            cells = _split(line, separator)
            if not cells or not all(map(is_number, cells)) or cells[0].endswith(","):
                continue
            if len(cells) == 1 and (separator != "," or any(" " in row.strip() for row in sample)):
                continue
            above = _split(filled[position - 1][1], separator) if position else []
            if len(above) == len(cells) > 1:
                raise ValueError(
                    f"{path}, row {filled[position - 1][0] + 1}: found {listed(above)}, "
                    f"expected the columns {listed(wanted)}"
                )
            for layout in layouts:
                if len(layout) == len(cells):
                    return index, separator, list(layout)
            raise ValueError(
                f"{path}, row {index + 1}: found {len(cells)} columns and no header, "
                f"expected a header or the columns {' or '.join(map(listed, layouts))}"
            )
    index, line = filled[0]
    raise ValueError(
        f"{path}, row {index + 1}: found {line[:80]!r}, "
        f"expected a header with the columns {listed(wanted)}"
    )


def _require_columns(
    path: FilePath,
    line: int,
    labels: Sequence[str],
    names: Sequence[str | None],
    required: Sequence[str],
) -> None:
    unknown = {label.lower(): label for label, n in zip(labels, names, strict=True) if n is None}
    for name in required:
        if name not in names:
            near = difflib.get_close_matches(name, unknown, n=1)
            hint = f"; is {unknown[near[0]]!r} meant to be it?" if near else ""
            raise ValueError(
                f"{path}, row {line}: found the columns {listed(labels)}, "
                f"expected a column {name}{hint}"
            )


def _rows(path: FilePath, lines: list[str], start: int, separator: str) -> Iterator[Row]:
    """Numbered rows from ``lines[start]`` on, without comments, rules and empty lines."""
    numbered = enumerate(islice(lines, start, None), start + 1)
    for number, line in numbered:
        if not line.strip(" \t,;|-="):
            continue
        if line.lstrip().startswith(_COMMENTS) and not line.startswith("#N/A"):
            cells = _split(line, separator)
            if len(cells) > 1 and re.fullmatch(r"#\d+", cells[0]) and is_number(cells[1]):
                warn(path, f"row {number} begins with {cells[0]!r} and is skipped as a comment")
            continue
        if separator == " ":
            yield number, split_words(line.partition(" # ")[0])
        elif '"' not in line:
            yield number, _without_comment(line.split(separator))
        else:
            yield number, _quoted_row(path, number, line, numbered, separator)


def _without_comment(cells: list[str]) -> list[str]:
    if " #" in cells[-1] and is_number(value := cells[-1].partition(" #")[0]):
        cells[-1] = value
    return cells


def _quoted_row(
    path: FilePath, number: int, line: str, rest: Iterator[tuple[int, str]], separator: str
) -> list[str]:
    """A row with quotes, which takes further lines from ``rest`` if a cell holds line ends."""

    def source() -> Iterator[str]:
        yield line + "\n"
        yield from (more + "\n" for _, more in islice(rest, 20))
        raise csv.Error

    try:
        return next(csv.reader(source(), delimiter=separator, skipinitialspace=True))
    except csv.Error:
        raise ValueError(
            f"{path}, row {number}: found {line[:80]!r}, expected its quote to close"
        ) from None


def _as_units(cells: list[str], line: str, header: list[str], separator: str) -> list[str]:
    """The units in the row under the header, or nothing if that row is data."""
    width = len(header)
    if separator == " ":
        cells = next((row for row in _spaced_labels(line) if len(row) == width), cells)
        if len(cells) != width:
            return []
    cells = [cell.strip() for cell in cells]
    cells = [cell[1:-1] if cell[:1] + cell[-1:] in ("()", "[]") else cell for cell in cells]
    if any(is_number(cell) and cell != "1" for cell in cells) or any(cells[width:]):
        return []
    if "1" in cells and not any(map(units.is_known, cells)):
        return []
    cells = ["" if cell.lower() in MISSING else cell for cell in cells]
    return (cells + [""] * width)[:width]


def _strip_percent(cells: Array) -> bool:
    """Drop the sign from a column whose every value is written like "25%", and say if it was."""
    filled = cells != ""
    if not cells[np.argmax(filled)].endswith("%"):
        return False
    if not np.strings.endswith(cells[filled], "%").all():
        return False
    cells[:] = np.strings.rstrip(cells, "% ")
    return True
