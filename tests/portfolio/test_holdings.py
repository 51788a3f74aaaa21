"""The value and the losses of instruments, against QuantLib, closed forms and real books."""

import datetime as dt
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import portfolio_risk as pr
from benchmarks.bonds import Repricer, random_bonds
from portfolio_risk.market.sdr import basket
from portfolio_risk.models import EWMA, Adaptive
from portfolio_risk.portfolio.securities._nodes import shared_times
from portfolio_risk.scenarios import apply_scenarios

BOND = {"type": "bond", "currency": "USD", "face": 1e6, "coupon": 4.0, "maturity": "2030-05-15"}


def holding(market, *rows, **settings):
    return pr.Holdings(pd.DataFrame(rows), market, **settings)


def kinds(market, *rows, **settings):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        holding(market, *rows, **settings)
    return [warning.message.note.kind for warning in caught]


def loss(book, **changes):
    moves = {name.replace("_", ":"): change for name, change in changes.items()}
    return apply_scenarios({"one": moves}, book).worst_loss


@pytest.mark.parametrize("count", [3, 200])
def test_values_and_losses_are_quantlibs(market, count):
    table = random_bonds(count, market.as_of)
    book = pr.Holdings(table, market)
    peer, moves = Repricer(table, book.market), 5 * book.returns.to_numpy()[-12:].T.copy()
    assert book.value().value == pytest.approx(peer.value, rel=1e-5)
    found = book.exposure(book.assets).losses(moves)
    np.testing.assert_allclose(found, peer.losses(moves), rtol=1e-3)


@given(st.integers(0, 1000))
def test_nodes_give_every_payments_gain_under_moves_of_hundreds_of_basis_points(seed):
    random = np.random.default_rng(seed)
    keys = np.sort(random.choice([0.25, 0.5, 1, 2, 3, 5, 7, 10, 20, 30], 6, replace=False))
    times, changes = random.uniform(0, 50, 300), random.normal(0, 0.01) + random.normal(0, 0.001, 6)
    nodes, legs, shares = shared_times(times, keys)
    exact, through = (np.expm1(-t * np.interp(t, keys, changes)) for t in (times, nodes))
    assert len(nodes) < 50
    assert np.abs((through[legs] * shares).sum(axis=1) - exact).max() < 1e-5 * np.abs(exact).max()


def test_each_holdings_loss_in_a_large_book_is_its_loss_alone(market):
    table = random_bonds(120, market.as_of)
    book = pr.Holdings(table, market)
    exposure, moves = book.exposure(book.assets), book.returns.to_numpy().T.copy()
    assert len(exposure.legs.rows) < 170
    each, whole = dict(exposure.each_holding(moves)), exposure.holding_losses(moves)
    np.testing.assert_allclose([each[i] for i in range(120)], whole, atol=1e-6)
    for i in (0, 41, 119):
        alone = pr.Holdings(table[i : i + 1], market).exposure(book.assets).losses(moves)
        np.testing.assert_allclose(each[i], alone, atol=1e-7 * np.abs(alone).max())


def test_a_zero_bond_has_its_closed_forms(market):
    book = holding(market, BOND | {"coupon": 0, "maturity": "6Y"})
    close, value = market.on(), book.value()
    rate = market.levels[["USD:5Y", "USD:7Y"]].iloc[-1].mean()
    assert value.value == pytest.approx(1e6 * close.prices["USD"] * np.exp(-6 * rate))
    assert value.duration == pytest.approx(6)
    rates = {name: dv01 for name, dv01 in value.key_rates.items() if abs(dv01) > 1e-6}
    assert rates == pytest.approx(dict.fromkeys(["USD:5Y", "USD:7Y"], 3e-4 * value.value))
    expected = value.value * (1 - 0.9 * np.exp(-0.06))
    assert loss(book, USD=-0.1, USD_curve=0.01) == pytest.approx(expected)


def test_key_rates_holdings_and_currencies_add_up_to_the_whole(book):
    value, frame = book.value(), book.value().to_frame()
    up, down = (loss(book, USD_curve=step, EUR_curve=step) for step in (1e-4, -1e-4))
    assert sum(value.key_rates.values()) == pytest.approx((up - down) / 2, rel=1e-6)
    assert frame["dv01"].sum() == pytest.approx(value.dv01)
    assert frame["value"].sum() == pytest.approx(value.value)
    assert sum(value.currencies.values()) == pytest.approx(value.value)


def test_a_price_makes_the_value_the_desks_own(book):
    bund = book.value().to_frame().loc["Bund"]
    # Traded on Friday 28 June, it settles on 2 July, 138 days into a year of 366.
    assert bund["value"] == pytest.approx(80e6 * (100.25 + 2.5 * 138 / 366) / 100, rel=1e-12)


def test_gold_in_dollars_moves_with_its_price_and_with_the_dollar(market):
    book = holding(market, {"type": "asset", "currency": "USD", "face": 2, "series": "GOLD"})
    prices = market.on().prices
    assert book.value().value == pytest.approx(2 * prices["GOLD"] * prices["USD"])
    assert loss(book, GOLD=-0.1, USD=-0.2) == pytest.approx(0.28 * book.value().value)


def test_a_hedged_bond_keeps_its_rate_risk_and_loses_its_currency_risk(market):
    bare, close = holding(market, BOND), market.on()
    dollars = bare.value().value / close.prices["USD"] * np.exp(close.zero["USD"][0] / 12)
    sale = {"type": "forward", "currency": "USD", "face": -dollars, "maturity": "1M"}
    hedged = holding(
        market, BOND, sale | {"pay_currency": "EUR", "pay_amount": -bare.value().value}
    )
    assert abs(loss(hedged, USD=-0.1)) < 1e-9 * loss(bare, USD=-0.1)
    assert loss(hedged, USD_curve=0.01) == pytest.approx(loss(bare, USD_curve=0.01), rel=0.02)


def test_sdrs_are_their_basket_and_have_no_risk_in_sdrs(market):
    prices = market.levels[["USD", "GBP", "JPY"]].assign(CNY=lambda p: p["USD"] / 7.2)
    row, last = {"type": "cash", "currency": "XDR", "face": 1e6}, prices.iloc[-1]
    parts = {c: 1e6 * units * last.get(c, 1.0) for c, units in basket(market.as_of).items()}
    assert holding(pr.Market(prices, base="EUR"), row).value().currencies == pytest.approx(parts)
    book = holding(pr.Market(prices, base="XDR", quoted_in="EUR"), row)
    forecast = Adaptive().fit(book.returns).forecast(book, paths=4096)
    assert (forecast.value, forecast.var(), forecast.es()) == (1e6, 0, 0)


def test_an_earlier_day_has_its_own_market_and_todays_times(market):
    day = dt.date(2023, 9, 1)
    book = holding(market, BOND | {"coupon": 0})
    years, close = (dt.date(2030, 5, 15) - market.as_of).days / 365.25, market.on(day)
    rate = np.interp(years, market.curves["USD"].maturities, close.zero["USD"])
    expected = 1e6 * close.prices["USD"] * np.exp(-rate * years)
    assert book.exposure(book.assets, day).value == pytest.approx(expected)


def test_carry_is_the_pull_to_par_the_coupons_and_the_interest_on_cash(market):
    bill = {"type": "bill", "currency": "EUR", "face": 100, "maturity": "6M"}
    cash = {"type": "cash", "currency": "EUR", "face": 100, "coupon": 3}
    short = BOND | {"currency": "EUR", "face": 100, "maturity": "9M"}
    book = holding(market, bill, cash, short, carry=True)
    exposure = book.exposure(book.assets)
    assert exposure.carry(252) == pytest.approx(100 + 103 + 104 - exposure.value)
    # All has been paid by then, so no rate matters.
    losses = exposure.over(252).losses(book.returns.to_numpy().T.copy())
    np.testing.assert_allclose(losses, -exposure.carry(252))


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"type": "TIPS"}, "inflation-linked"),
        ({"type": "FRN"}, "floating"),
        ({"type": "callable bond"}, "callable"),
        ({"type": "MBS"}, "mortgage"),
        ({"type": "option"}, "option"),
        ({"currency": "CHF"}, "no curve for CHF"),
        ({"type": "cash", "currency": "CHF"}, "no exchange rate for CHF"),
        ({"type": "asset", "series": "SILVER"}, "no prices for SILVER"),
    ],
)
def test_what_cannot_be_priced_is_refused_by_name_or_skipped_aloud(market, change, cause):
    rows = BOND | {"name": "Good"}, BOND | {"name": "Odd"} | change
    with pytest.raises(pr.InputError, match=f"Odd cannot be priced.*{cause}.*skip_unsupported"):
        holding(market, *rows)
    with pytest.warns(pr.DataWarning, match=f"{cause}.*1,000,000"):
        value = holding(market, *rows, skip_unsupported=True).value()
    assert [left.name for left in value.skipped] == ["Odd"]
    assert value.value == holding(market, BOND).value().value


@pytest.mark.parametrize(
    ("change", "kind"),
    [
        ({"coupon": 0.04}, "coupon_unit"),
        ({"coupon": 0.04, "price": 99}, "coupon_unit"),
        ({"coupon": 0.025, "currency": "EUR"}, "coupon_unit"),
        ({"coupon": 425}, "coupon_unit"),
        ({"price": 0.99}, "price_unit"),
        ({"price": 990_000}, "price_unit"),
        ({"currency": None}, "no_currency"),
        ({"type": "forward", "coupon": None}, "bad_terms"),
        ({"type": "asset", "series": "GOLD", "currency": "GBP"}, "series_currency"),
    ],
)
def test_terms_that_are_plainly_wrong_are_refused(market, change, kind):
    with pytest.raises(pr.InputError) as refusal:
        holding(market, BOND | change, skip_unsupported=True)
    assert refusal.value.note.kind == kind


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"coupon": 0.125}, []),
        ({"coupon": 0.005, "currency": "JPY"}, []),
        ({"coupon": 0.05, "price": 79}, []),
        ({"price": 80}, ["price_far_from_curve"]),
        ({"maturity": "2074-05-15"}, ["beyond_the_curve"]),
        ({"maturity": "2024-06-28"}, ["matured_holdings"]),
        ({"coupon": None}, ["no_coupon"]),
        ({"coupon": 14}, []),
        ({"coupon": 42.5}, ["high_coupons"]),
        ({"type": "cash"}, ["cash_with_maturity"]),
        ({"type": "cash", "maturity": "3M"}, ["cash_with_maturity"]),
        ({"type": "cash", "maturity": "2024-07-01"}, []),
        ({"type": "cash", "maturity": "overnight"}, []),
        ({"type": "bill"}, ["bill_with_coupon"]),
        ({"type": "bill", "maturity": "12M"}, []),
        *(
            ({"name": name, "type": "asset", "series": "GOLD", "maturity": None}, expected)
            for name, expected in {
                "Gold (tonnes)": ["unit_of_weight"],
                "Gold, 12.5kg bars": ["unit_of_weight"],
                "Gold in Washington, by telegram": [],
            }.items()
        ),
        ({"type": "deposit", "issue": "2024-09-16", "maturity": "2024-12-16"}, ["not_started"]),
        ({"type": "deposit", "coupon": 0.044, "maturity": "3M"}, ["low_coupons"]),
        (
            {"type": "forward", "coupon": None, "pay_currency": "EUR", "pay_amount": 0.93},
            ["lopsided_forward"],
        ),
    ],
)
def test_doubtful_terms_and_no_others_get_a_warning(market, change, expected):
    assert kinds(market, BOND, BOND | change) == expected


def test_a_title_of_another_day_is_named_and_the_amount_column_can_be_chosen(market, tmp_path):
    file = tmp_path / "book.csv"
    file.write_text("Holdings as of 28 March 2024\nCcy,Quantity,Par,Maturity\nUSD,5,5000,6M\n")
    with pytest.warns(pr.DataWarning, match="of 2024-03-28, and are valued on 2024-06-28"):
        assert list(pr.Holdings(file, market, amount_column="Par").table["face"]) == [5000]


def test_holdings_of_one_name_are_kept_apart(market):
    rows = [BOND | {"name": "UST"} | more for more in ({}, {}, {"coupon": 5})]
    names = list(holding(market, *rows).value().to_frame().index)
    assert names == ["UST 4% 2030-05-15", "UST 4% 2030-05-15 #2", "UST 5% 2030-05-15"]


def test_a_model_that_lacks_a_factor_of_the_book_is_refused(book):
    with pytest.raises(pr.InputError, match="depend on USD:5Y"):
        EWMA().fit(book.returns.drop(columns="USD:5Y")).forecast(book)


def test_the_new_york_feds_book_is_worth_what_quantlib_finds(cli, shared):
    line = ["value", "--holdings", shared / "data/holdings/fed_soma_2022-02-16.csv", "--json"]
    line += ["--curve", f"USD={shared / 'data/curves/us_treasury_par.csv'}", "--end", "2022-02-16"]
    assert cli(*line).code == 2
    found = cli(*line, "--skip-unsupported").json
    assert found["value"] == pytest.approx(5401e9, rel=0.003)
    assert found["duration"] == pytest.approx(6.35, rel=0.02)
    assert len(found["skipped"]) == 708


def test_the_ishares_fund_has_its_own_values_and_durations(cli, shared):
    file = shared / "data/holdings/ishares_ibtm_2016-08-04.csv"
    line = ["value", "--sample", "--base", "USD", "--holdings", file, "--end", "2016-08-04"]
    found = cli(
        *line, "--curve", f"USD={shared / 'data/curves/us_treasury_par.csv'}", "--json"
    ).json
    ours, theirs = pd.DataFrame(found["holdings"]), pd.read_csv(file)
    np.testing.assert_allclose(ours["value"][:-1], theirs["Market Value"][:-1], rtol=2e-4)
    np.testing.assert_allclose(ours["duration"], theirs["Duration"], atol=0.03)


def test_the_bank_of_englands_curve_prices_the_gilts(cli, shared):
    file = shared / "data/holdings/tradeweb_gilts_2023-12-01.csv"
    line = ["value", "--holdings", file, "--skip-unsupported", "--end", "2023-12-01", "--json"]
    found = cli(*line, "--curve", f"GBP={shared / 'data/curves/boe_nominal.xlsx'}").json
    gilts = pd.DataFrame(row for row in found["holdings"] if row["name"].startswith("UKT "))
    assert len(gilts) == 62
    assert (gilts["curve_clean"] / gilts["clean"] - 1).abs().median() < 0.004
