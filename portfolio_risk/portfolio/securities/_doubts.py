"""What looks wrong in a book, once it is set beside its market."""

import datetime as dt
from collections.abc import Iterator, Sequence

import numpy as np

from portfolio_risk.errors import Note
from portfolio_risk.instruments.conventions import CONVENTIONS
from portfolio_risk.instruments.coupons import LARGEST_COUPON, looks_like_fraction
from portfolio_risk.instruments.forward import Forward
from portfolio_risk.portfolio.securities.lines import Line, some_names
from portfolio_risk.portfolio.securities.priced import Priced

# A price is far from the curve's past this spread, and always between these shares of it.
FAR_SPREAD, NEVER_FAR, ALWAYS_FAR = 0.005, 0.0025, 0.05
# Past the long end by this share of it, or short of the short end by these years.
FAR_BEYOND, FAR_BEFORE = 0.2, 0.5
# A forward's two sides, or an asset's two prices, differ by more than this factor.
LOPSIDED = 1.3
# A coupon is doubtful past this many percent, if it is also so many times the curve's rate.
HIGH_COUPON, TIMES_THE_CURVE = 16.0, 2.5
# Past these years, a holding is no bill; past these days, it is not money on call.
LONGEST_BILL, LONGEST_CALL = 1.1, 7


def _about(kind: str, wording: str, lines: Sequence[Line], **figures: object) -> Iterator[Note]:
    if lines:
        yield Note(kind, wording, some_names(lines), count=len(lines), **figures)


def _coupons(book: Priced) -> Iterator[Note]:
    """Refuses a bond's coupon in the wrong unit, unless its price bears the coupon out."""
    paying = [(i, x) for i, x in enumerate(book.lines) if x.terms.type in ("bond", "deposit")]
    largest = max((x.terms.coupon or 0.0 for _, x in paying), default=0.0)
    doubtful, high = [], []
    for i, line in paying:
        coupon, currency = line.terms.coupon, line.terms.currency
        if not (coupon and line.instrument.discounted):
            continue
        if abs(coupon) > LARGEST_COUPON:
            why = f"its coupon is {coupon:g}; coupons are in percent a year, such as 4.25"
            raise line.refusal("coupon_unit", why)
        rate = 100 * book.rate(currency, book.lives[i])
        high += [line] * (line.price is None and coupon > max(HIGH_COUPON, TIMES_THE_CURVE * rate))
        if line.terms.type == "deposit":
            doubtful += [line] * (rate > 0.5 and 0 < coupon < rate / 30)
        elif looks_like_fraction(coupon, currency, rate, largest):
            # What the price would gain if the coupon were a hundred times as large.
            gain = 99 * coupon * book.durations[i]
            if line.price is None or line.price - book.on_curve[i] > gain / 2:
                why = (
                    f"its coupon is {coupon:g}, which looks like a fraction; coupons are in "
                    f"percent a year, so write {100 * coupon:g}. If it is right, give its price"
                )
                raise line.refusal("coupon_unit", why)
        elif largest < 0.1 and rate > 0.5 and line.price is None:
            doubtful.append(line)
    wording = "The coupons of {subject} are far below the curve; they are taken as percent a year."
    yield from _about("low_coupons", wording, doubtful)
    wording = "The coupons of {subject} are far above the curve; they are taken as percent a year."
    yield from _about("high_coupons", wording, high)
    bare = [x for _, x in paying if x.terms.coupon is None and x.instrument.discounted]
    wording = "No coupon is given for {subject}, so the face alone is paid; write 0 if that is so."
    yield from _about("no_coupon", wording, bare)
    guessed = [
        x
        for _, x in paying
        if x.terms.type == "bond" and x.terms.coupon and x.terms.frequency is None
        if x.terms.currency not in CONVENTIONS
    ]
    wording = (
        "The conventions of the market of {subject} are not known, so coupons are taken as "
        "half-yearly; give the frequency and day_count."
    )
    yield from _about("unknown_conventions", wording, guessed)


def _is_for_a_term(maturity: object, day: dt.date) -> bool:
    if isinstance(maturity, dt.date):
        return (maturity - day).days > LONGEST_CALL
    return maturity not in (None, "1D", "1W")


def _types(book: Priced) -> Iterator[Note]:
    """Cells that the type has no use for. A short bill's coupon is mostly its yield."""
    cash = [x for x in book.lines if x.terms.type == "cash"]
    wording = (
        "The maturity of {subject} is not used, since cash is money on call; give the type "
        "deposit if it is placed until then."
    )
    placed = [x for x in cash if _is_for_a_term(x.terms.maturity, book.day)]
    yield from _about("cash_with_maturity", wording, placed)
    bills = [
        line
        for line, life in zip(book.lines, book.lives, strict=True)
        if line.terms.type == "bill" and line.terms.coupon and life > LONGEST_BILL
    ]
    wording = (
        "The coupon of {subject} is not used, since a bill pays its face alone; give the type "
        "bond if it pays coupons."
    )
    yield from _about("bill_with_coupon", wording, bills)


def _prices(book: Priced) -> Iterator[Note]:
    far, other = [], []
    for i, line in enumerate(book.lines):
        if line.price is not None and line.instrument.quoted:
            gap = abs(line.price / book.on_curve[i] - 1)
            if gap > np.clip(FAR_SPREAD * book.durations[i], NEVER_FAR, ALWAYS_FAR):
                far.append((gap, i))
        elif line.price is not None:
            ratio = line.price / book.local_values[i]
            other += [line] * (not 1 / LOPSIDED < ratio < LOPSIDED)
    if far:
        worst, lines = max(far)[1], [book.lines[i] for _, i in sorted(far, reverse=True)]
        wording = (
            "The price is far from the curve's for {subject}: {price:.2f} against {curve:.2f} at "
            "the most. It is kept, by a constant spread; spread and credit risk are not modelled."
        )
        figures = {"price": book.lines[worst].price, "curve": float(book.on_curve[worst])}
        yield from _about("price_far_from_curve", wording, lines, **figures)
    wording = (
        "The price given for {subject} is far from that of its series, which is the one used; "
        "check the currency and the units."
    )
    yield from _about("price_far_from_series", wording, other)


def _forwards(book: Priced) -> Iterator[Note]:
    worth = book.flows.worth(book.close)
    received, paid = (book.flows.by_owner(np.maximum(sign * worth, 0)) for sign in (1, -1))
    lines = [
        line
        for line, one, other in zip(book.lines, received, paid, strict=True)
        if isinstance(line.instrument, Forward) and max(one, other) > LOPSIDED * min(one, other)
    ]
    wording = (
        "The two sides of {subject} are far apart in value. A forward receives its face in its "
        "currency and pays pay_amount, the whole sum and not a rate, in pay_currency."
    )
    yield from _about("lopsided_forward", wording, lines)


def _ends(book: Priced) -> Iterator[Note]:
    for curve in book.flows.maturities:
        shortest, longest = book.close.reach[curve]
        lines = [
            line
            for line, life in zip(book.lines, book.lives, strict=True)
            if line.instrument.discounted and curve in line.instrument.currencies
            if not shortest - FAR_BEFORE <= life <= longest * (1 + FAR_BEYOND)
        ]
        wording = (
            "The {curve} curve runs from {shortest:.3g} to {longest:.3g} years, and the maturity "
            "is far outside that for {subject}; the rate at the nearer end stands in."
        )
        figures = {"curve": curve, "shortest": float(shortest), "longest": float(longest)}
        yield from _about("beyond_the_curve", wording, lines, **figures)


def _unsettled(book: Priced) -> Iterator[Note]:
    lines = [x for x in book.lines if (getattr(x.instrument, "issue", None) or book.day) > book.day]
    wording = (
        "The issue or start date of {subject} is after {day}. What is yet to be paid for it is "
        "not deducted: enter that as a bill with a negative face."
    )
    yield from _about("not_started", wording, lines, day=book.day)


def doubts(book: Priced) -> list[Note]:
    """The warnings. What is plainly wrong is refused instead."""
    checks = (_coupons, _types, _prices, _forwards, _ends, _unsettled)
    return [note for check in checks for note in check(book)]
