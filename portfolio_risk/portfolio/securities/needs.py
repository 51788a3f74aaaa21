"""What a table of instruments needs of a market, and which lines that market can price."""

import datetime as dt
from collections.abc import Iterable, Sequence

import pandas as pd

from portfolio_risk.instruments.asset import Asset
from portfolio_risk.market.market import Market
from portfolio_risk.market.sdr import LAST_DAY, SDR, basket
from portfolio_risk.portfolio.securities.lines import (
    Line,
    Skipped,
    read_lines,
)
from portfolio_risk.portfolio.securities.streams import Streams
from portfolio_risk.portfolio.securities.timeline import is_alive


def needs(table: pd.DataFrame, curves: Sequence[str]) -> tuple[list[str], dict[str, str]]:
    """The currencies and series that a table holds; and the series that name a currency."""
    lines, _ = read_lines(table, curves[0] if len(curves) == 1 else None)
    assets = [line.instrument for line in lines if isinstance(line.instrument, Asset)]
    names = [name for line in lines for name in line.instrument.currencies if name]
    return (
        list(dict.fromkeys([*names, *(asset.series for asset in assets if not asset.currency)])),
        {asset.series: asset.currency for asset in assets if asset.currency},
    )


def market_needs(
    table: pd.DataFrame, curves: Sequence[str]
) -> tuple[tuple[str, ...], dict[str, str]]:
    """As ``needs``, for the ``also`` of another book: curves and assets are named too."""
    names, priced_in = needs(table, curves)
    lines, _ = read_lines(table, curves[0] if len(curves) == 1 else None)
    paid = {name for x in lines if x.instrument.discounted for name in x.instrument.currencies}
    if SDR in names:
        names += basket(LAST_DAY)
    return (*names, *priced_in, *(f"{name}:curve" for name in sorted(paid))), priced_in


def _check_priced_in(line: Line, market: Market) -> None:
    asset = line.instrument
    if isinstance(asset, Asset) and asset.currency:
        found = market.priced_in.get(asset.series, market.base)
        if found != asset.currency:
            why = (
                f"its prices are in {asset.currency}, but the market has {asset.series} in "
                f"{found or 'the currency of the rates'}; every row that holds a series must name "
                "the one currency that it is priced in"
            )
            raise line.refusal("series_currency", why)


def priceable(lines: Iterable[Line], streams: Streams) -> tuple[list[Line], list[Skipped]]:
    """Those whose curves, rates and prices the market has; and the others."""
    kept, skipped = [], []
    for line in lines:
        if lack := streams.lack(line.instrument):
            skipped.append(line.skipped(lack))
        else:
            _check_priced_in(line, streams.market)
            kept.append(line)
    return kept, skipped


def factors_of(lines: Iterable[Line], streams: Streams) -> set[str]:
    """The prices that they depend on, and all the rates of their curves."""
    alike = {
        (line.instrument.currencies, line.instrument.discounted, line.terms.series): line
        for line in lines
    }
    used = {stream for line in alike.values() for stream in streams.used_by(line.instrument)}
    curves = [streams.market.curves[stream.curve] for stream in used if stream.curve]
    return {name for s in used for name in s.prices} | {name for c in curves for name in c.names}


def unmatured(lines: Iterable[Line], day: dt.date) -> tuple[list[Line], list[Skipped]]:
    """Those that still have a payment to come after that day; and the others."""
    kept, matured = [], []
    for line in lines:
        if is_alive(line, day):
            kept.append(line)
        else:
            matured.append(line.skipped("matured"))
    return kept, matured
