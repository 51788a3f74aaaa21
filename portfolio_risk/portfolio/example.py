"""A worked reserves book, to try and to copy from."""

import datetime as dt
import os
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from portfolio_risk.data.layout.simulated import EVERY, SIMULATED
from portfolio_risk.data.readers.sample import sample_prices
from portfolio_risk.errors import InputError
from portfolio_risk.market.simulated import simulated_curves, simulated_gold
from portfolio_risk.tables import Summary, Table
from portfolio_risk.tables.files import write_whole
from portfolio_risk.tables.summary import Result

_BASE = "EUR"
_MILLION = 1_000_000
# The name, currency, face in millions, coupon, and years to maturity.
_BONDS = (
    ("Treasury", "USD", 900, 4.125, 2),
    ("Treasury", "USD", 800, 3.875, 3),
    ("Treasury", "USD", 700, 4.25, 5),
    ("Treasury", "USD", 400, 4.5, 10),
    ("Bund", "EUR", 500, 2.4, 4),
    ("Bund", "EUR", 300, 2.9, 9),
    ("Gilt", "GBP", 250, 4.375, 3),
    ("Gilt", "GBP", 150, 4.5, 8),
    ("JGB", "JPY", 50_000, 1.3, 2),
    ("JGB", "JPY", 30_000, 1.9, 6),
)
_COLUMNS = ("name", "type", "currency", "face", "coupon", "maturity")
_MORE_COLUMNS = ("series", "pay_currency", "pay_amount")
# Tenors, so that it never ages.
_BENCHMARK = """\
name,type,currency,coupon,maturity,series,weight
USD 1Y,bond,USD,4,1Y,,14%
USD 3Y,bond,USD,4,3Y,,20%
USD 7Y,bond,USD,4,7Y,,15%
EUR 1Y,bond,EUR,2.5,1Y,,15%
EUR 5Y,bond,EUR,2.5,5Y,,15%
GBP 4Y,bond,GBP,4,4Y,,9%
JPY 3Y,bond,JPY,1.5,3Y,,4%
Gold index,asset,USD,,,GOLD,8%
"""
_LIMITS = """\
measure,scope,level,horizon,min,max
var,,99%,10,,3%
es,,97.5%,1,,40000000
tracking_error,,,,,0.5%
duration,,,,2,4.5
share,USD,,,40%,65%
share,GBP,,,,15%
share,ZAR,,,,2%
"""
_DESK = """\
# Any option of the command line. Paths are relative to this file, and options that are typed win.
files = ["rates.csv"]
quoted-in = "{base}"
holdings = "holdings.csv"
limits = "limits.csv"
since = "1W"
stressed = true
levels = [0.975, 0.99]

# At the top, a benchmark would also make stress and backtest measure the book less the benchmark.
[forecast]
benchmark = "benchmark.csv"

[optimize]
benchmark = "benchmark.csv"

[report]
benchmark = "benchmark.csv"
# The backtest forecasts every day after the first 1,000. The whole history would take minutes.
start = "2019-01-01"

[curve]
{curves}"""


@dataclass(frozen=True, repr=False, eq=False)
class Example(Result):
    """The files that were written into ``folder``, each with what it holds."""

    folder: Path
    files: dict[str, str]
    currencies: tuple[str, ...]

    @property
    def command(self) -> str:
        """A forecast to try, from within the folder."""
        curves = " ".join(f"--curve {code}={_curve_file(code)}" for code in self.currencies)
        book = f"--quoted-in {_BASE} --holdings holdings.csv"
        return f"portfolio-risk forecast rates.csv {book} {curves}"

    def summary(self) -> Summary:
        table = Table("Files", ["file", "holds"], list(self.files.items()))
        config = shlex.quote(str(self.folder / "desk.toml"))
        remarks = [
            "The curves and the gold price are simulated, and the holdings are made up.",
            f"For tomorrow's figures: portfolio-risk forecast --config {config}",
            f"For the page: portfolio-risk report --config {config} -o risk.html",
        ]
        return Summary(f"A reserves book to try, in {self.folder}", [table], remarks)

    def to_dict(self) -> dict[str, Any]:
        return {"folder": str(self.folder), "files": list(self.files), "command": self.command}


def write_example(folder: str | os.PathLike[str], seed: int = 0) -> Example:
    """Write a reserves book, with the rates and curves that it needs, into a folder.

    The exchange rates are the bundled ones. The curves and the gold price are simulated from the
    seed; their files say so, and so does a warning from whatever reads them.

    Parameters
    ----------
    folder
        Where to write. It is made if need be.
    seed
        Of the simulated series.

    Returns
    -------
    Example
        An account of the files, which prints as a table.

    Raises
    ------
    InputError
        If that would overwrite a file with other contents.

    Examples
    --------
    >>> import portfolio_risk as pr
    >>> _ = pr.write_example("book")
    >>> list(pr.read_prices("book/rates.csv"))
    ['USD', 'GBP', 'JPY', 'ZAR', 'GOLD']
    """
    if seed < 0:
        raise InputError(f"The seed must not be negative; got {seed}.")
    random, prices = np.random.default_rng(seed), sample_prices()
    curves = simulated_curves(prices.index, random)
    prices["GOLD"] = simulated_gold(prices["USD"], random).round(2)
    rates = (
        "# Euros for one unit from the European Central Bank's reference rates. "
        f"GOLD is in dollars an ounce.\n{SIMULATED} GOLD\n{_csv(prices, '%.10g')}"
    )
    files = {"rates.csv": ("Euros for a dollar, pound, yen and rand; gold in dollars", rates)}
    for code, curve in curves.items():
        title = f"# {code} zero rates in percent. Not market data.\n{SIMULATED} {EVERY}\n"
        files[_curve_file(code)] = (f"{code} zero rates", title + _csv(curve, "%.4f"))
    files["holdings.csv"] = (
        "Bonds, bills, deposits, cash, forwards and gold",
        _holdings(prices.index[-1].date(), prices.iloc[-1]),
    )
    files["benchmark.csv"] = ("The strategic benchmark, as weights", _BENCHMARK)
    files["limits.csv"] = ("Limits on risk, duration and currency shares", _LIMITS)
    listed = "".join(f'{code} = "{_curve_file(code)}"\n' for code in curves)
    files["desk.toml"] = ("The morning's options", _DESK.format(base=_BASE, curves=listed))
    target = Path(folder).expanduser()
    _write(target, {name: text for name, (_, text) in files.items()})
    return Example(target, {name: words for name, (words, _) in files.items()}, tuple(curves))


def _curve_file(currency: str) -> str:
    return f"{currency.lower()}_curve.csv"


def _csv(table: pd.DataFrame, figures: str) -> str:
    return table.to_csv(float_format=figures, lineterminator="\n")


def _rows(columns: tuple[str, ...], rows: list[tuple[Any, ...]]) -> str:
    padded = [[*row, *[""] * (len(columns) - len(row))] for row in rows]
    return "".join(",".join(map(str, row)) + "\n" for row in [list(columns), *padded])


def _holdings(today: dt.date, prices: pd.Series) -> str:
    def due(months: int) -> dt.date:
        return (pd.Timestamp(today) + pd.DateOffset(months=months, day=15)).date()

    def sold(currency: str, millions: int, months: int) -> tuple[Any, ...]:
        euros = round(millions * prices[currency]) * _MILLION
        terms = ("", due(months), "", currency, millions * _MILLION)
        return (f"{currency} hedge", "forward", _BASE, euros, *terms)

    rows: list[tuple[Any, ...]] = [
        (
            f"{name} {coupon}% {due(12 * years).year}",
            "bond",
            code,
            face * _MILLION,
            coupon,
            due(12 * years),
        )
        for name, code, face, coupon, years in _BONDS
    ]
    rows += [
        ("Treasury bill", "bill", "USD", 600 * _MILLION, "", due(6)),
        ("Dollar deposit", "deposit", "USD", 300 * _MILLION, 3.7, due(3)),
        ("Sterling deposit", "deposit", "GBP", 100 * _MILLION, 3.8, due(4)),
        ("Dollar account", "cash", "USD", 150 * _MILLION),
        ("Rand account", "cash", "ZAR", 500 * _MILLION),
        sold("USD", 1_000, 3),
        sold("JPY", 40_000, 6),
        ("Gold", "asset", "USD", 150_000, "", "", "GOLD"),
    ]
    return _rows(_COLUMNS + _MORE_COLUMNS, rows)


def _write(folder: Path, texts: dict[str, str]) -> None:
    try:
        for name, text in texts.items():
            if (folder / name).exists() and (folder / name).read_bytes() != text.encode():
                raise InputError(f"{folder / name} exists and differs; name another folder.")
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write into {folder}: {str(error.strerror).lower()}.") from error
    for name, text in texts.items():
        write_whole(folder / name, text.encode())
