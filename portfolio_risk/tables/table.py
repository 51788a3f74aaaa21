"""One titled table of plain values."""

from __future__ import annotations

import datetime as dt
import math
import numbers
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_FORMAT = ".6g"


class Figure(float):
    """A number with its own format, for a column whose rows differ in unit."""

    spec: str


def figure(value: float | None, spec: str) -> Figure | None:
    """A cell that shows in this format, and is stored unrounded."""
    if value is None:
        return None
    cell = Figure(value)
    cell.spec = spec
    return cell


def is_missing(value: Any) -> bool:
    """None, NaN or NaT."""
    return value is None or bool(value != value)


def is_number(value: Any) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool)


def plain(value: Any) -> Any:
    """A NumPy or pandas scalar as the Python value that it stands for; midnight as a date."""
    if getattr(value, "dtype", None) is not None and value.dtype.kind == "M":
        value = value.astype("datetime64[us]")
    if hasattr(value, "item"):
        value = value.item()
    if is_missing(value):
        return None
    if isinstance(value, dt.datetime) and value.time() == dt.time():
        return value.date()
    return value


def show(value: Any, spec: str = "") -> str:
    """One cell as text. ``spec`` is a Python format for numbers."""
    value = plain(value)
    if value is None:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        if not math.isfinite(value):
            return str(value)
        text = format(value, value.spec if isinstance(value, Figure) else spec or DEFAULT_FORMAT)
        return text.lstrip("-") if not text.strip("-0.,%") else text
    if isinstance(value, int):
        return format(value, spec or ",")
    # Control characters in a name could redraw a terminal or break a row.
    return "".join(c if c.isprintable() else " " for c in str(value))


@dataclass(frozen=True)
class Table:
    """Rows of unrounded values, with what is needed to show them.

    Parameters
    ----------
    title, columns, rows
        Cells are numbers, text, dates or None.
    formats
        A Python format, such as ``".2%"``, for the numbers of each named column.
    note
        A line under the table on how to read it.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> returns = pr.log_returns(pr.sample_prices()).tail(1000)
    >>> table = pr.models.EWMA().fit(returns).forecast(levels=0.99).summary().tables[0]
    >>> table.to_frame().round(5)
      Level      VaR       ES
    0   99%  0.00538  0.00616
    """

    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Any]]
    formats: Mapping[str, str] = field(default_factory=dict)
    note: str = ""

    @property
    def whole(self) -> Table:
        """With any rows that were left out for being small, which CSV and a workbook get."""
        return self

    def to_frame(self) -> pd.DataFrame:
        """The unrounded values."""
        import pandas as pd

        return pd.DataFrame([list(row) for row in self.rows], columns=list(self.columns))


def shown_rows(table: Table) -> list[list[str]]:
    specs = [table.formats.get(name, "") for name in table.columns]
    return [[show(v, spec) for v, spec in zip(row, specs, strict=True)] for row in table.rows]


def numeric_columns(table: Table) -> list[bool]:
    return [any(is_number(row[j]) for row in table.rows) for j in range(len(table.columns))]


def frame_table(title: str, frame: pd.DataFrame, index: str = "date") -> Table:
    """A DataFrame as a table, with its index as the first column."""
    return Table(title, [index, *map(str, frame.columns)], list(frame.itertuples(name=None)))
