"""The rows of a holdings table as instruments, and the rows that cannot be priced."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import pandas as pd

from portfolio_risk.errors import DataWarning, InputError, Note, warn
from portfolio_risk.instruments.base import Instrument
from portfolio_risk.instruments.catalogue import KINDS, Terms, instrument_of

FIELDS = (
    *("name", "type", "currency", "face", "coupon", "maturity", "frequency", "day_count", "issue"),
    *("first_coupon", "price", "pay_currency", "pay_amount", "series", "place"),
)
MOST_NAMED = 3
# Codes that a desk writes in the place of a currency.
METALS = ("XAU", "XAG", "XPT", "XPD")
REMEDIES = (
    ("unknown type", f"The types are {', '.join(KINDS)}."),
    ("no curve", "Give each currency's yield curve."),
    ("no exchange rate", "Give a rate file that has each currency."),
    ("no prices", "Give a file of prices that has each series."),
)


class Line(NamedTuple):
    """One holding. ``row`` counts the table's rows from 0; ``place`` says where it was read."""

    name: str
    terms: Terms
    instrument: Instrument
    face: float
    price: float | None
    row: int
    place: str

    def refusal(self, kind: str, why: str) -> InputError:
        """That names this holding, and where it stands."""
        return _refusal(kind, self.place, self.name, why)

    def skipped(self, reason: str) -> "Skipped":
        """As it is listed once it is left out."""
        return Skipped(
            self.name, self.terms.type, self.terms.currency, self.face, reason, self.place
        )


class Skipped(NamedTuple):
    """A holding that no figure includes, and why."""

    name: str
    type: str
    currency: str | None
    face: float | None
    reason: str
    place: str


def _refusal(kind: str, place: str, name: str, why: str) -> InputError:
    return InputError(Note(kind, "{place}: {subject}: {why}.", name, place=place, why=why))


def some_names(held: Sequence[Line | Skipped]) -> str:
    """The opening few, and a count of the rest."""
    more = len(held) - MOST_NAMED
    return ", ".join(h.name for h in held[:MOST_NAMED]) + f" and {more:,} more" * (more > 0)


def cells(table: pd.DataFrame, column: str) -> list[Any]:
    """A column's values, with None for an empty cell or a column that is not there."""
    if column not in table:
        return [None] * len(table)
    return table[column].to_numpy(dtype=object, na_value=None).tolist()


def _distinct(names: list[str], coupons: list[Any], maturities: list[Any]) -> list[str]:
    """Holdings that share a name are told apart by their terms, or else by a number."""
    counts = Counter(names)
    if len(counts) == len(names):
        return names
    names = [
        name + f" {coupon or 0:g}%" * bool(coupon) + f" {str(maturity)[:10]}"
        if counts[name] > 1 and maturity is not None
        else name
        for name, coupon, maturity in zip(names, coupons, maturities, strict=True)
    ]
    taken, seen = set(names), Counter[str]()
    for i, name in enumerate(names):
        seen[name] += 1
        if seen[name] > 1:
            while f"{name} #{seen[name]}" in taken:
                seen[name] += 1
            names[i] = f"{name} #{seen[name]}"
    return names


def read_lines(table: pd.DataFrame, currency: str | None) -> tuple[list[Line], list[Skipped]]:
    """``table`` is what ``read_holdings_table`` gives; ``currency``, that of rows with none."""
    columns = {name: cells(table, name) for name in FIELDS}
    given = [str(name or f"row {i + 1}") for i, name in enumerate(columns["name"])]
    names, dates = given.copy(), dict[Any, list[int]]()
    for row, day in enumerate(cells(table, "date")):
        dates.setdefault(day, []).append(row)
    for rows in dates.values():
        own = (
            [each[row] for row in rows] for each in (given, columns["coupon"], columns["maturity"])
        )
        for row, name in zip(rows, _distinct(*own), strict=True):
            names[row] = name
    lines, skipped = [], []
    for row, found in enumerate(zip(*columns.values(), strict=True)):
        _, kind, held_in, face, *details, price, pay_currency, pay_amount, series, place = found
        name, place = names[row], place or f"row {row + 1}"
        if kind == "asset" and series is None and held_in in METALS:
            series, held_in = held_in, None
        # An asset that names no currency has its prices in that of the rates.
        held_in = held_in or ("" if kind == "asset" else currency)
        if kind not in KINDS:
            reason = "of unknown type" if kind == "unknown" else f"of the type {kind}"
            skipped.append(Skipped(name, kind, held_in, face, reason, place))
            continue
        if held_in is None:
            why = "it names no currency, and there is not just one curve to take that from"
            raise _refusal("no_currency", place, name, why)
        if face is None or not math.isfinite(face):
            raise _refusal("no_face", place, name, "it has no face amount")
        rate = abs(pay_amount / face) if pay_amount and face else None
        series = (series or given[row]) if kind == "asset" else None
        terms = Terms._make((kind, held_in, *details, pay_currency, rate, series))
        try:
            if face:
                instrument = instrument_of(terms)
                price = price if instrument.quoted or kind == "asset" else None
                lines.append(Line(name, terms, instrument, face, price, row, place))
        except InputError as error:
            raise _refusal("bad_terms", place, name, str(error)) from None
    return lines, skipped


def _faces(skipped: Sequence[Skipped]) -> str:
    totals: dict[str, float] = {}
    for holding in skipped:
        currency = holding.currency or ""
        totals[currency] = totals.get(currency, 0.0) + (holding.face or 0.0)
    return " and ".join(f"{currency} {total:,.0f}".strip() for currency, total in totals.items())


def account_of(skipped: Sequence[Skipped]) -> str:
    """For each reason: how many, how much, and which."""
    groups: dict[str, list[Skipped]] = {}
    for holding in skipped:
        groups.setdefault(holding.reason, []).append(holding)
    return "; ".join(
        f"{len(group):,} {reason}, with a face of {_faces(group)} ({some_names(group)})"
        for reason, group in groups.items()
    )


def refuse_or_skip(skipped: Sequence[Skipped], skip: bool) -> None:
    """Holdings that cannot be priced are never left out in silence."""
    if not skipped:
        return
    figures = {"count": len(skipped), "which": account_of(skipped)}
    if not skip:
        wording = (
            "{place}: {subject} cannot be priced. In all: {which}. {remedies}"
            "{--skip-unsupported} leaves these out."
        )
        reasons = " ".join(each.reason for each in skipped)
        figures["remedies"] = "".join(f"{text} " for why, text in REMEDIES if why in reasons)
        first = skipped[0]
        raise InputError(
            Note("unsupported_holdings", wording, first.name, place=first.place, **figures)
        )
    wording = "No figure includes the holdings that cannot be priced: {which}."
    warn(Note("skipped_holdings", wording, **figures), DataWarning)
