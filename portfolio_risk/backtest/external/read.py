"""A file of another system's forecasts."""

import datetime as dt

import pandas as pd

from portfolio_risk.data.formats.files import PathLike
from portfolio_risk.data.readers.plain_tables import read_dated
from portfolio_risk.data.settings import Settings
from portfolio_risk.errors import InputError, Note


def read_forecasts(
    path: PathLike,
    *,
    start: str | dt.date | None = None,
    end: str | dt.date | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
    date_column: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
) -> pd.DataFrame:
    r"""Read another system's file of forecasts, for `check_forecasts`.

    Parameters
    ----------
    path
        A file in any format that `read_prices` takes.
    start, end
        The first and last year, month or day to keep.
    sheet, dayfirst, date_column, decimal, encoding, separator
        As for `read_prices`.

    Returns
    -------
    DataFrame
        Every column of figures, by date and uncleaned.

    Examples
    --------
    >>> from pathlib import Path
    >>> import portfolio_risk as pr
    >>> text = "Date;P&L;VaR 99%\n30.01.2024;-1,5;4,2\n31.01.2024;0,7;4,1\n"
    >>> _ = Path("theirs.csv").write_text(text)
    >>> pr.backtest.read_forecasts("theirs.csv")
                P&L  VaR 99%
    date
    2024-01-30 -1.5      4.2
    2024-01-31  0.7      4.1
    """
    first, last = Settings(start=start, end=end).span
    settings = Settings(
        sheet=sheet,
        dayfirst=dayfirst,
        date_column=date_column,
        decimal=decimal,
        encoding=encoding,
        separator=separator,
    )
    table = read_dated(path, settings)
    if start is None and end is None:
        return table
    if table.index.dtype.kind != "M":
        wording = "{subject} has no dates for {--start} or {--end} to select."
        raise InputError(Note("no_dates_to_select", wording, str(path)))
    days = table.index.to_numpy().astype("datetime64[D]").astype(int)
    return table[(first <= days) & (days <= last)]
