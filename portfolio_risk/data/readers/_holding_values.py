"""What else a table says of its holdings' size and date, set beside the way that they were read."""

import datetime as dt
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from portfolio_risk.data.cells.dates import NO_DAY
from portfolio_risk.data.records import days, scales
from portfolio_risk.data.records import vocabulary as v
from portfolio_risk.data.records.table import Column, Mask, Records

Table = Mapping[str, NDArray[Any]]
_EPOCH = dt.date(1970, 1, 1)
_MARKET_VALUE = re.compile(
    r"(?:market|mkt|fair) val(?:ue)?|marktwert|kurswert|valeur (?:de )?marche|valor (?:de )?mercado"
)
_COUNTS = v.folded(
    "face units quantity qty shares ounces oz anzahl stuck quantite cantidad quantidade quantita"
)
_AS_OF = re.compile(r"(?i)\b(?:as (?:of|at|on)|per|au|al|zum|stand|stichtag|valuation date)\b:? ")
_WEIGHT = re.compile(
    r"(?i)(?<![a-z])(?:tonne?[sn]?|tons?|toneladas?|kgs?|kilo(?:gram(?:me?)?)?s?|gram(?:me?)?s?)\b"
)
_FAR = 3.0  # no accrued interest, nor a rate between the main currencies, explains such a factor


def check_market_values(records: Records, table: Table, scale: NDArray[Any], rows: Mask) -> None:
    """A quantity may count bonds of 1,000 each, or thousands: the file's own values show that."""
    for column in records.columns:
        words = " ".join(v.tokens(column.header))
        if not _MARKET_VALUE.search(words) or "%" in column.header or not column.is_numeric:
            continue
        if v.terms(column.header) & v.CONVERTED:
            continue
        own = rows & np.isin(table["type"], ("bond", "bill")) & column.is_figure
        if named := v.currencies_in(column.header):
            own &= np.isin(table["currency"], [*named, ""])
        point, comma = column.readings.point, column.readings.comma
        written = column.spread(comma if column.readings.vote < 0 else point, float)
        suffixes, stated = column.part("factor"), scales.factors_in(column.header)
        value = np.abs(written) * np.where(suffixes > 0, suffixes, max(stated, default=1.0))
        worth = np.abs(table["face"]) * np.nan_to_num(table["price"], nan=100) / 100
        own &= (value > 0) & (worth > 0) & (table["price"] > 0) | own & (table["coupon"] > 0)
        ratios = np.divide(value, worth, out=np.ones(len(records)), where=own & (value * worth > 0))
        # A title's scale may be meant for this column too.
        far = np.logical_and.reduce([np.abs(np.log(ratios * k)) > np.log(_FAR) for k in (1, scale)])
        if (far := far & own & (ratios != 1)).any():
            wording = (
                "{column!r} is {ratio:,.4g} times what the face and the price give, in {rows}. "
                "Unless it is in another currency, check that the face is the whole nominal amount."
            )
            found = {"column": column.title, "ratio": float(ratios[far][0])}
            records.warn("value_differs", wording, rows=records.places(far), **found)


def check_units(records: Records, table: Table, faces: Sequence[Column], rows: Mask) -> None:
    """An amount of gold beside a currency may be its value, where ounces are needed."""
    unsure = rows & (table["type"] == "asset") & (table["series"] == "")
    unsure &= (table["currency"] != "") & ~np.isin(table["currency"], ("XAU", "XAG", "XPT", "XPD"))
    if faces and unsure.any() and not set(v.tokens(faces[0].header)) & _COUNTS:
        wording = (
            "{column!r} in {rows} is taken as a number of units, such as ounces or shares, and "
            "not as money. If that is right, name the prices in a column 'series'."
        )
        records.warn("units_or_money", wording, column=faces[0].title, rows=records.places(unsure))


def check_weights(records: Records, table: Table, rows: Mask) -> None:
    """Reserves count gold in tonnes, and markets price it by the ounce."""
    assets = rows & (table["type"] == "asset")
    if not assets.any():
        return
    weighed = np.zeros(len(records), bool)
    for column in records.columns:
        weighed |= column.map(lambda text: bool(_WEIGHT.search(text)), bool)
        weighed |= column.filled & bool(_WEIGHT.search(column.header))
    if (weighed := weighed & assets).any():
        wording = (
            "{rows} names a unit of weight, but its face is taken in the unit that its prices are "
            "for. Gold is usually priced by the troy ounce, of which a kilogram is 32.1507."
        )
        records.warn("unit_of_weight", wording, rows=records.places(weighed))


def titled_days(records: Records) -> tuple[dt.date, ...]:
    """The day of a title such as "Holdings as of 04/08/2016", in each way that it can be read."""
    for line in records.lines:
        parts = _AS_OF.split(line.text, maxsplit=1)
        if len(parts) > 1 and not line.inner and (text := days.first_date(parts[1])):
            found = {int(day) for day in days.stamp_of(text)[:2] if day != NO_DAY}
            return tuple(_EPOCH + dt.timedelta(day) for day in sorted(found))
    return ()
