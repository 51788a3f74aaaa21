"""A table of instruments: bonds, bills, deposits, forwards, cash and other assets."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from portfolio_risk.data.formats.files import PathLike
from portfolio_risk.data.readers._holding_amounts import (
    amounts_of,
    check_scales,
    codes_of,
    currencies_of,
)
from portfolio_risk.data.readers._holding_columns import find_fields
from portfolio_risk.data.readers._holding_terms import dates_of, frequency_of, quotes_of
from portfolio_risk.data.readers._holding_types import UNSUPPORTED, kind_in, types_of
from portfolio_risk.data.readers._holding_values import (
    check_market_values,
    check_units,
    check_weights,
    titled_days,
)
from portfolio_risk.data.records import (
    asset_column,
    days,
    leftovers,
    sides,
    totals,
)
from portfolio_risk.data.records import vocabulary as v
from portfolio_risk.data.records.roles import Role, role_of
from portfolio_risk.data.records.signs import signed
from portfolio_risk.data.records.source import read_records
from portfolio_risk.data.records.table import Column, Mask, Records, Texts, quoted

COLUMNS = (
    *("name", "type", "currency", "face", "coupon", "maturity", "frequency", "day_count", "issue"),
    *("first_coupon", "price", "pay_currency", "pay_amount", "series", "date", "place"),
)
_UNDER_A_YEAR = re.compile(r"(?i)(?:\d|1[012]) ?M|\d\d? ?W|\d+ ?D|1 ?Y")
_FEW = 3  # distinct texts: a column with no more may hold signs or scales
Fields = Mapping[str, list[Column]]


def read_holdings_table(
    path: PathLike | pd.DataFrame,
    *,
    amount_column: str | int | None = None,
    sheet: str | int | None = None,
    dayfirst: bool | None = None,
) -> pd.DataFrame:
    r"""Read a table of instruments, as `Holdings` does when it is given a file.

    Call it to say how the file is read, or to see how it was understood. Whether a holding has all
    that its type needs is not checked here.

    Parameters
    ----------
    path, amount_column, sheet, dayfirst
        As for `read_positions`.

    Returns
    -------
    DataFrame
        A row a holding, for `Holdings`; every date is kept. ``face`` and ``pay_amount`` have their
        signs and scales, ``coupon`` is in percent, and ``frequency`` in payments a year. Dates are
        ``datetime.date``, and a tenor is text such as ``"5Y"``. An absent figure is NaN, and any
        other absent field None. ``attrs["account"]`` has notes on how the table was understood,
        and ``attrs["titled"]`` the days that a date in its title may mean.

    Examples
    --------
    >>> from pathlib import Path
    >>> import portfolio_risk as pr
    >>> _ = Path("book.csv").write_text("Ccy,Nominal (m),Coupon (%),Maturity\nUSD,25,4.5,10Y\n")
    >>> table = pr.data.read_holdings_table("book.csv")
    >>> table[["type", "currency", "face", "coupon", "maturity"]].to_numpy().tolist()
    [['bond', 'USD', 25000000.0, 4.5, '10Y']]
    """
    records = read_records(path, sheet)
    as_of = days.book_dates(records)
    fields = find_fields(records, amount_column)
    if not any(fields[field] for field in ("face", "maturity", "coupon", "price")):
        wording = (
            "no column is headed as a face amount, such as 'Face' or 'Nominal'; name it with "
            "{--amount-column}. The columns are {columns}."
        )
        raise records.refusal(
            "unclear_amount", wording, columns=quoted(c.title for c in records.columns)
        )
    _free_the_sides(fields)
    if fields["face"]:
        records.record(
            "amount_column", "column {column}", column=quoted(c.title for c in fields["face"])
        )
    text = {field: _merged(records, columns) for field, columns in fields.items()}
    forward = text["pay_currency"].filled | text["pay_amount"].filled
    for column in fields["type"]:
        forward |= column.map(kind_in) == "forward"
    due = text["maturity"].filled | ~forward
    text["maturity"] = Column(
        text["maturity"].header, np.where(due, text["maturity"].texts, text["settlement"].texts)
    )
    as_of = _book_dates(records, as_of, text)
    text["series"] = _series(records, fields, text)
    has = {field: column.filled for field, column in text.items()}
    rows, sums = _holdings(records, fields, text)
    currencies = currencies_of(records, text["currency"], fields["face"], rows)
    written, face = amounts_of(records, fields["face"], rows, sums, currencies)
    paying = codes_of(records, text["pay_currency"], rows)
    unscaled, paid = amounts_of(records, fields["pay_amount"], rows, sums, paying)
    if fields["face"]:
        turned, face = face, signed(records, fields["face"][0], face, rows)
        paid = np.where(turned * face < 0, -paid, paid)
    on = np.zeros(len(records), np.int64) if as_of is None else pd.factorize(as_of.texts)[0]
    totals.check(records, sums, rows, on, np.full(len(records), "", object), (written, face))

    zero = text["coupon"].map(lambda t: bool(re.fullmatch(r"(?i)[0.,]+ ?%?|zero.*", t)), bool)
    kinds = types_of(records, fields, has, zero)
    priced = rows & ~np.isin(kinds, UNSUPPORTED)
    coupon = quotes_of(records, fields["coupon"], priced & ~zero & (kinds != "forward"), rows)
    strips = [
        c.map(lambda t: bool(v.terms(t) & {"strip", "strips", "zero", "zeros"}), bool)
        for c in (text["type"], text["name"])
    ]
    coupon[zero | (np.isnan(coupon) & (kinds == "bond") & (strips[0] | strips[1]))] = 0.0
    coupon[kinds == "forward"] = np.nan  # its "rate" is an exchange rate
    check_scales(
        records,
        priced & (kinds == "asset") & (np.abs(face) > np.abs(written)),
        (face, written),
        (paid, unscaled),
    )
    table = {
        "name": _names(records, text),
        "type": kinds,
        "currency": currencies,
        "face": face,
        "coupon": coupon,
        "frequency": frequency_of(records, text["frequency"], priced),
        "day_count": text["day_count"].texts,
        "price": quotes_of(records, fields["price"], priced, rows),
        "pay_currency": paying,
        "pay_amount": paid,
        "series": text["series"].texts,
        "place": np.array([f"{records.name}, row {row}" for row in records.rows], dtype=object),
        **dates_of(records, text, as_of, rows, priced, dayfirst),
    }
    scale = np.divide(face, written, out=np.ones(len(records)), where=np.abs(written) > 0)
    check_market_values(records, table, np.abs(scale), priced)
    check_units(records, table, fields["face"], priced)
    check_weights(records, table, priced)
    _name_the_rest(records, fields, text, table, priced)
    frame = pd.DataFrame(
        {name: _or_none(table[name]) for name in COLUMNS} | _others(records, fields)
    )
    frame = frame[rows].reset_index(drop=True)
    frame.attrs["account"] = tuple(records.account)
    frame.attrs["titled"] = titled_days(records)
    return frame


def _or_none(values: Texts) -> pd.Series:
    if values.dtype.kind == "f":
        return pd.Series(values)
    return pd.Series(np.where(values == "", np.array(None), values), dtype=object)


def _merged(records: Records, columns: list[Column]) -> Column:
    """Each row's text in the first of the columns that has one."""
    texts = np.full(len(records), "", dtype=object)
    for column in reversed(columns):
        texts = np.where(column.filled, column.texts, texts)
    return Column(columns[0].title if columns else "", texts)


def _book_dates(
    records: Records, as_of: Column | None, text: Mapping[str, Column]
) -> Column | None:
    """A book's holdings recur from date to date. A deal's or a security's own date does not."""
    if as_of is None:
        return None
    filled = days.filled_down(as_of)
    keys = ("name", "identifier", "currency", "maturity", "series")
    rows = pd.DataFrame({key: text[key].texts for key in keys} | {"date": filled.texts})
    rows = rows.drop_duplicates()
    if len(filled.distinct) == 1 or rows.duplicated(list(keys)).any():
        return filled
    if "effective" in v.terms(as_of.header):
        return None
    wording = (
        "no holding is listed on more than one date under {column!r}, yet each date's rows count "
        "as the whole book. If these are the dates of deals, head the column 'Trade date'."
    )
    records.warn("dates_of_deals", wording, column=as_of.title)
    return filled


def _series(records: Records, fields: Fields, text: Mapping[str, Column]) -> Column:
    """Shares that have a ticker and no terms are priced by that ticker."""
    tickers = [column for column in fields["identifier"] if v.terms(column.header) & v.TICKER]
    kinds = text["type"].map(kind_in)
    counted = any(v.terms(c.header) & {"shares", "quantity", "units"} for c in fields["face"])
    shares = (kinds == "asset") | (counted & ~text["type"].filled & text["price"].filled)
    shares &= ~text["maturity"].filled & ~text["coupon"].filled & ~text["series"].filled
    shares &= text["name"].map(kind_in) != "cash"
    return Column("series", np.where(shares, _merged(records, tickers).texts, text["series"].texts))


def _free_the_sides(fields: Fields) -> None:
    """A column headed "Type" may hold only buy and sell, and is then no type."""
    for column in list(fields["type"]):
        if all(sides.side_of(text) for text in column.distinct if text) and any(
            sides.side_of(text) < 0 for text in column.distinct
        ):
            column.used = False
            fields["type"].remove(column)


def _holdings(records: Records, fields: Fields, text: Mapping[str, Column]) -> tuple[Mask, Mask]:
    """The rows that are holdings, and those that say they are totals."""
    labels = [c for c in records.columns if not c.is_numeric and not days.dates_the_book(c.header)]
    said, filled = totals.labelled(labels, len(records)), totals.filled_labels(labels, len(records))
    # "Total Capital 2.5% 2030" is a bond, and has its terms.
    plain = ~np.logical_or.reduce([text[f].filled for f in ("maturity", "series", "pay_currency")])
    in_cash = text["type"].map(lambda t: bool(kind_in(t)), bool) & text["currency"].filled
    sums = plain & (
        (said == totals.SURELY) | ((said == totals.MAYBE) & ~in_cash & (filled < filled.max()))
    )
    rows = ~sums
    if fields["face"]:
        values = records.numbers(text["face"], text["face"].is_figure)
        bare = plain & ~text["name"].filled & ~text["type"].filled & ~text["identifier"].filled
        bare &= filled < filled.max()
        doubtful = rows & plain & (bare | (said > 0))
        guessed = totals.sums_neighbours(doubtful, rows & ~doubtful, values)
        if guessed.any():
            wording = "{rows} is left out, as it repeats the sum of other rows."
            records.warn("total_guessed", wording, rows=records.places(guessed))
        rows &= ~guessed & ~(bare & (filled == 0) & np.isnan(values))
    if sums.any():
        records.record("totals", "without the totals in {rows}", rows=records.places(sums))
    if not rows.any():
        raise records.refusal("no_holdings", "no row is a holding.")
    return rows, sums


def _names(records: Records, text: Mapping[str, Column]) -> Texts:
    """A name that several securities share gets the identifier too."""
    names, codes = text["name"].texts, text["identifier"].texts
    shared = pd.Series(codes).groupby(names).transform("nunique").to_numpy() > 1
    names = np.where(shared & (codes != "") & (names != ""), names + " " + codes, names)
    for others in (codes, text["series"].texts, "row " + records.rows.astype(str).astype(object)):
        names = np.where(names == "", others, names)
    return names


def _others(records: Records, fields: Fields) -> dict[str, pd.Series]:
    """The columns that are not wholly given by a field, for grouping."""
    given = [
        columns[0] for f, columns in fields.items() if columns and f in COLUMNS and f != "type"
    ]
    given += [*fields["face"], *(column for column in records.columns if column.holds_scales)]
    found: dict[str, pd.Series] = {}
    for column in records.columns:
        if column in given or column.title.casefold() in COLUMNS:
            continue
        title = f"{column.title} ({column.number})" if column.title in found else column.title
        found[title] = _or_none(np.where(column.filled, column.texts, ""))
    return found


def _name_the_rest(
    records: Records,
    fields: Fields,
    text: Mapping[str, Column],
    table: Mapping[str, NDArray[Any]],
    priced: Mask,
) -> None:
    def is_doubtful(column: Column) -> bool:
        terms = v.terms(column.header)
        if not column.filled[priced].any() or column.header == "place":
            return False
        if terms & {"dirty"}:
            return not fields["price"]
        if role_of(column.header) in (Role.AMOUNT, Role.LONG, Role.SHORT, Role.SIDE, Role.SCALE):
            return not terms & {"market"}
        if terms & {"coupon", "cpn", "frequency", "freq"}:
            return column.is_numeric and not fields["coupon"]
        if asset_column.holds_currencies(column) or days.holds_dates(column):
            return not fields["maturity" if days.holds_dates(column) else "currency"]
        few = len(set(column.texts[priced])) <= _FEW
        return not leftovers.is_harmless(column) and (few or column.is_numeric)

    unused = records.unused
    leftovers.name_columns(records, list(filter(is_doubtful, unused)))
    leftovers.name_remarks(
        records,
        [*unused, *fields["name"], *fields["type"]],
        priced,
        table["face"],
        v.OWED - {"debt", "debts", "deuda", "issued"},
    )
    leftovers.name_lines(records)
    said = np.logical_or.reduce(
        [priced & False, *(c.map(kind_in) == "bill" for c in (*fields["type"], *fields["name"]))]
    )
    short = text["maturity"].map(lambda due: bool(_UNDER_A_YEAR.fullmatch(due)), bool)
    if (guessed := priced & (table["type"] == "bill") & ~said & ~short).any():
        wording = "with no coupon and no type, {rows} is taken as a bill, which pays no interest."
        records.warn("no_coupon", wording, rows=records.places(guessed))
