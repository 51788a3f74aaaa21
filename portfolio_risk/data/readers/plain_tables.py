"""Files that are parsed but not cleaned: other systems' forecasts."""

from collections import Counter

import pandas as pd

from portfolio_risk.data.cells.grid import Grid, NoTableError
from portfolio_risk.data.cleaning.assembly import date_index
from portfolio_risk.data.findings import Kind, finding, warn_of
from portfolio_risk.data.formats.detection import read_tables
from portfolio_risk.data.formats.files import PathLike
from portfolio_risk.data.layout.block import Block
from portfolio_risk.data.layout.blocks import find_blocks
from portfolio_risk.data.layout.columns import read_columns
from portfolio_risk.data.settings import Settings
from portfolio_risk.errors import InputError


def read_dated(path: PathLike, settings: Settings) -> pd.DataFrame:
    """Every column of figures under its header, sorted by date, with NaN for gaps.

    Repeated dates stay. Rows with no dates are numbered from 1. ``attrs["percent"]`` lists the
    columns written with % signs, which are now fractions.
    """

    def read(grid: Grid) -> pd.DataFrame:
        first, *others = (_frame(block, settings.decimal) for block in find_blocks(grid, settings))
        if any(set(frame) != set(first) for frame in others):
            raise InputError(f"{grid.name} holds several tables; keep one, or give --date-column.")
        frame = pd.concat([first, *others]).sort_index(kind="stable")
        frame.attrs = first.attrs
        return frame

    source, frames, _ = read_tables(path, settings, read)
    return _the_one(source.name, frames)


def _the_one(name: str, frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) > 1:
        raise InputError(f"{name} holds {len(frames)} tables; give one.")
    return frames[0]


def _frame(block: Block, decimal: str | None) -> pd.DataFrame:
    grid, columns = block.grid, read_columns(block, decimal)
    if not columns.numeric:
        raise NoTableError(f"{grid.name} has no column of figures.")
    labels = [column.label for column in columns.numeric]
    _check_distinct(grid, labels)
    unreadable = [
        finding(Kind.BAD_CELL, f"{grid.text(row, column.index)[:30]!r} in {grid.place(row)}")
        for column in columns.numeric
        for row in block.rows[column.unreadable]
    ]
    warn_of([*block.findings, *columns.findings, *unreadable])
    index = date_index(block.days, bool(block.date_columns))
    frame = pd.DataFrame({column.label: column.values for column in columns.numeric}, index=index)
    frame.attrs["percent"] = [column.label for column in columns.numeric if column.percent]
    return frame


def _check_distinct(grid: Grid, headers: list[str]) -> None:
    for header, count in Counter(headers).most_common(1):
        if count > 1:
            raise InputError(f"{grid.name}: {count} columns are headed {header}; name them apart.")
