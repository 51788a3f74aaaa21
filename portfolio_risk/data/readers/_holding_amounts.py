"""A holding's amounts, and the currencies that they are in."""

import numpy as np

from portfolio_risk.data.currencies import currency_code
from portfolio_risk.data.records import (
    asset_column,
    figures,
    scales,
)
from portfolio_risk.data.records import vocabulary as v
from portfolio_risk.data.records.scaling import converted, scale_of
from portfolio_risk.data.records.table import Column, Mask, Records, Texts
from portfolio_risk.numerics.arrays import Floats


def codes_of(records: Records, column: Column, rows: Mask) -> Texts:
    codes = column.map(lambda text: currency_code(asset_column.asset_name(text)) or "")
    for row in np.flatnonzero(rows & column.filled & (codes == ""))[:1]:
        wording = "{text!r} under {column!r} is not a currency; write its code, such as USD."
        raise records.refusal(
            "unknown_currency", wording, row, text=column.texts[row], column=column.title
        )
    return codes


def currencies_of(records: Records, column: Column, faces: list[Column], rows: Mask) -> Texts:
    """From their column; or else the figure's own sign, a heading, the header or a title."""
    codes = codes_of(records, column, rows)

    def one(text: str) -> str:
        found = v.currencies_in(text)
        return currency_code(found[0]) or "" if len(found) == 1 else ""

    for face in faces:
        for text, said in ((face.texts, face.part("currency", object)), (None, one(face.header))):
            said = Column("", np.broadcast_to(np.array(said, object), len(records))).map(one)
            own = rows & face.filled & (said != "")
            for row in np.flatnonzero(own & (codes != "") & (said != codes))[:1]:
                raise converted(records, face.header if text is None else text[row])
            codes = np.where(own, said, codes)
    if column.filled.any():
        if len(set(codes[rows]) - {""}) > 1 and (lacking := rows & (codes == "")).any():
            wording = (
                "{rows} names no currency. If it is an asset, its prices are taken to be in the "
                "currency of the rates."
            )
            records.warn("no_currency", wording, rows=records.places(lacking))
        return codes
    if headings := records.under(asset_column.currency_heading):
        return np.where(codes == "", headings.map(asset_column.currency_heading), codes)
    lines = [
        line for line in records.lines if one(line.text) and not v.terms(line.text) & v.CONVERTED
    ]
    if len({one(line.text) for line in lines}) == 1 and (codes[rows] == "").all():
        wording = "the holdings are taken to be in {currency}, from {text!r}."
        records.warn(
            "currency_from_title", wording, currency=one(lines[0].text), text=lines[0].text
        )
        lines[0].used = not v.terms(lines[0].text) & v.CAUTION and not scales.hints_at_scale(
            lines[0].text
        )
        codes[:] = one(lines[0].text)
    return codes


def amounts_of(
    records: Records, columns: list[Column], rows: Mask, sums: Mask, currencies: Texts
) -> tuple[Floats, Floats]:
    """As written, and scaled. A later column fills the gaps of an earlier one."""
    written, scaled = np.full((2, len(records)), np.nan)
    for column in columns:
        readable = column.is_figure
        if column is columns[0] or (column.filled & rows & np.isnan(written)).any():
            wanted = np.isnan(written) & (rows | (sums & readable)) & column.filled
            if len(columns) == 1:
                wanted |= rows & column.map(figures.is_nil, bool)
            for row in np.flatnonzero(wanted & rows & (column.part("rate") > 0))[:1]:
                wording = "{text} is a share, and not an amount."
                raise records.refusal("percent_positions", wording, row, text=column.texts[row])
            values = records.numbers(column, wanted)
            both = rows & columns[0].is_figure & column.is_figure
            if (column.texts != columns[0].texts)[both].any():
                wording = (
                    "{second!r} is taken where {first!r} is empty, though they differ elsewhere."
                )
                records.warn("second_amount", wording, first=columns[0].title, second=column.title)
            factors = scale_of(records, column, wanted & rows, currencies, None)
            written, scaled = (
                np.where(wanted, values, written),
                np.where(wanted, values * factors, scaled),
            )
    return written, scaled


def check_scales(
    records: Records, assets: Mask, face: tuple[Floats, Floats], paid: tuple[Floats, Floats]
) -> None:
    """A scale that is stated for money may not be meant for ounces, nor for one leg alone."""
    if assets.any():
        wording = "the scale is applied to the units of an asset too, in {rows}."
        records.warn("units_scaled", wording, rows=records.places(assets))
    if (lone := (np.abs(face[0]) > np.abs(face[1])) & (np.abs(paid[0]) == np.abs(paid[1]))).any():
        wording = "the amount paid in {rows} is taken as single units, though the face is scaled."
        records.warn("unscaled_row", wording, rows=records.places(lone))
