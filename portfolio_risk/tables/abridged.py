"""What a wide book shows of a table that has a row for each asset: the largest, and the rest."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Any

from portfolio_risk.tables.table import Table

# Of more rows than the first number, the second are shown.
MOST_ROWS, LARGEST_ROWS = 50, 25


@dataclass(frozen=True, repr=False)
class _Shortened(Table):
    source: Table = field(kw_only=True)

    @property
    def whole(self) -> Table:
        return self.source


def largest(sizes: Any, count: int = LARGEST_ROWS, most: int = MOST_ROWS) -> list[int]:
    """Every place in order if there are at ``most`` so many; else those of the largest sizes."""
    known = [abs(size) if size == size else 0.0 for size in sizes]
    places = range(len(known))
    return list(places) if len(known) <= most else sorted(places, key=lambda i: -known[i])[:count]


def _shortened(table: Table, rows: Sequence[Sequence[Any]], said: str) -> Table:
    note = f"{said}; the JSON has them all. {table.note}".strip()
    return _Shortened(table.title, table.columns, rows, table.formats, note, source=table)


def abridged(table: Table, sizes: Any, by: str, summed: Collection[str] = ()) -> Table:
    """``sizes`` ranks the rows, and ``by`` names it. Rows past those, such as a total, stay last.

    A row for the rest holds their sums in the columns ``summed``.
    """
    shown, count = largest(sizes), len(sizes)
    if len(shown) == count:
        return table
    rows = [table.rows[i] for i in shown]
    rest = [table.rows[i] for i in sorted(set(range(count)) - set(shown))]
    if summed:
        sums = [
            math.fsum(row[j] or 0.0 for row in rest) if name in summed else None
            for j, name in enumerate(table.columns)
        ]
        rows.append([f"{len(rest):,} others", *sums[1:]])
    said = f"The {len(shown)} largest of {count:,} by {by}"
    return _shortened(table, [*rows, *table.rows[count:]], said)


def only(table: Table, names: Sequence[str], which: str) -> Table:
    """The rows that begin with these names, in their order; ``which`` says what they are."""
    rows = [row for name in names for row in table.rows if row[0] == name]
    return table if len(rows) == len(table.rows) else _shortened(table, rows, which)


def closest_pairs(title: str, matrix: Any, names: Sequence[str]) -> Table:
    """What stands for a matrix of correlations that is too wide to print."""
    import numpy as np

    first, second = np.triu_indices(len(names), 1)
    values = np.asarray(matrix)[first, second]
    rows = [
        [names[first[k]], names[second[k]], values[k]]
        for k in np.argsort(-np.abs(values), kind="stable")[:LARGEST_ROWS]
    ]
    known = values[~np.isnan(values)]
    mean = f", whose mean is {known.mean():.3f}" if len(known) else ""
    note = f"The {len(rows)} closest of {len(values):,} pairs{mean}; the JSON has them all."
    return Table(title, ["asset", "with", "correlation"], rows, {"correlation": ".3f"}, note)
