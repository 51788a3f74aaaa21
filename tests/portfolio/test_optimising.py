"""The least ES of a book of instruments, against a benchmark too; and its best hedge."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import portfolio_risk as pr
from portfolio_risk import desk
from portfolio_risk.models import Historical
from portfolio_risk.portfolio import Relative

pytestmark = pytest.mark.filterwarnings("ignore::portfolio_risk.RiskWarning")
QUICK = ["--method", "historical", "--window", 300, "--levels", 0.95, "--json"]
ASSETS = ["A", "B", "C"]
COVARIANCE = 1e-4 * np.array([[1.0, 0.5, 0.3], [0.5, 1.4, -0.2], [0.3, -0.2, 0.8]])


@pytest.fixture(scope="module")
def normal():
    """Simple returns that are normal with a mean of zero: the least ES is the least variance."""
    points = stats.qmc.MultivariateNormalQMC(np.zeros(3), COVARIANCE, seed=1).random(1 << 14)
    return pr.Scenarios(pd.DataFrame(np.log1p(points), columns=ASSETS))


def test_under_a_normal_model_the_best_hedge_is_the_regression_on_the_hedges(normal):
    weights = np.array([0.5, 0.3, 0.2])
    found = normal.optimize(dict(zip(ASSETS, weights, strict=True)), hedge=["B", "C"])
    slopes = np.linalg.solve(COVARIANCE[1:, 1:], COVARIANCE[1:] @ weights)
    assert found.weights.to_numpy() == pytest.approx(slopes, abs=0.01)
    assert list(found.to_dict()["weights"]) == ["B", "C"]
    assert [each.get_text() for each in pr.plot(found).axes[0].get_yticklabels()] == ["B", "C"]
    assert found.trades["weight"].to_numpy() == pytest.approx(-slopes, abs=0.01)
    left = weights - [0, *slopes]
    factor = stats.norm.pdf(stats.norm.ppf(0.975)) / 0.025
    assert found.es == pytest.approx(factor * np.sqrt(left @ COVARIANCE @ left), rel=0.01)


def test_under_a_normal_model_the_relative_optimum_tracks_best(normal):
    benchmark = np.array([0.2, 0.3, 0.5])
    book = Relative(pr.Portfolio({"A": 1.0}), dict(zip(ASSETS, benchmark, strict=True)))
    assert normal.optimize(book).weights.to_numpy() == pytest.approx(benchmark, abs=1e-9)
    # Without C, the weights are (x, 1 − x, 0), and the tracking variance is a parabola in x.
    along, start = np.array([1.0, -1, 0]), np.array([0.0, 1, 0]) - benchmark
    x = -(along @ COVARIANCE @ start) / (along @ COVARIANCE @ along)
    found = normal.optimize(book, bounds={"C": (0, 0)})
    assert found.weights.to_numpy() == pytest.approx([x, 1 - x, 0], abs=0.01)


def test_the_trades_give_the_optimum_within_its_shares_and_duration(cli, held, tmp_path):
    (limits := tmp_path / "limits.csv").write_text(
        "measure,scope,min,max\nshare,USD,45%,\nshare,desk=Frankfurt,,40%\nduration,EUR,1,3\n"
    )
    (offers := tmp_path / "offers.csv").write_text(
        "name,type,currency,coupon,maturity,desk\nSchatz,bond,EUR,2,2026-03-10,Frankfurt\n"
    )
    words = [*held, *QUICK, "--limits", limits]
    found = cli(
        *("optimize", *words, "--candidates", offers, "--duration", "3:4"),
        *("--bounds", "0:0.6,JPY=0.02:0.1", "--trades-out", tmp_path / "trades.csv"),
    ).json
    assert found["es"] < found["before"]["es"]
    assert found["before"]["weights"]["Schatz"] == 0
    assert found["weights"]["Hedge"] == found["before"]["weights"]["Hedge"]
    traded = cli("forecast", *words, "--trade", tmp_path / "trades.csv").json
    after = traded["after"]
    assert after["value"] == pytest.approx(traded["value"], rel=1e-9)
    assert after["risk"][0]["es"] == pytest.approx(found["es"], rel=1e-8)
    assert 3 - 1e-8 <= after["duration"] <= 4 and found["shares"]["JPY"] >= 0.02 - 1e-9
    assert [each["breached"] for each in after["limits"]] == [False] * 3
    assert [x["value"] for x in found["limits"]] == pytest.approx(
        [x["value"] for x in after["limits"]]
    )
    assert [note for note in traded["notes"] if "trades.csv" in str(note)] == []


def test_a_hedge_costs_nothing_and_its_file_gives_its_figures(cli, held, tmp_path):
    found = cli(
        "optimize", *held, *QUICK, "--hedge", "all", "--trades-out", tmp_path / "h.csv"
    ).json
    # The yen has no curve here.
    assert [each["type"] for each in found["trades"]] == ["forward", "cash", "cash"]
    assert "hedged_as_cash" in [note["kind"] for note in found["notes"]]
    traded = cli("forecast", *held, *QUICK, "--trade", tmp_path / "h.csv").json
    assert traded["after"]["value"] == pytest.approx(traded["value"], rel=1e-9)
    assert traded["after"]["risk"][0]["es"] == pytest.approx(found["es"], rel=1e-8)
    assert found["es"] < found["before"]["es"]


def test_the_trades_do_not_take_the_sides_and_scales_of_the_book(cli, files, tmp_path):
    (book := tmp_path / "book.csv").write_text(
        "CUSIP,Currency,Face (millions),Side,Coupon,Maturity,Market value,Desk\n"
        "912796M97,USD,100,Long,4,10Y,98,North\n9128286M7,USD,20,Short,4,2Y,19,South\n"
    )
    words = [*files, "--holdings", book, *QUICK]
    found = cli("optimize", *words, "--trades-out", tmp_path / "t.csv").json
    assert list(found["trades"][0]) == [
        "name",
        "type",
        "currency",
        "face",
        "coupon",
        "maturity",
        "Desk",
    ]
    traded = cli("forecast", *words, "--trade", tmp_path / "t.csv").json
    assert traded["after"]["risk"][0]["es"] == pytest.approx(found["es"], rel=1e-8)
    assert [note for note in traded["notes"] if "t.csv" in str(note)] == []


def test_a_bound_keeps_a_currency_open_even_by_a_purchase(book):
    fitted = Historical().fit(book.returns)
    found = fitted.optimize(book, hedge="USD", bounds={"USD": (0.9, 1.0)})
    assert found.to_dict()["shares"]["USD"] == pytest.approx(0.9)
    assert found.weights["USD"] < 0
    after = desk.try_trade(fitted, book, found.trades, 0.975).after
    assert after.risk[0]["es"] == pytest.approx(found.es, rel=1e-8)


@pytest.mark.parametrize("book", [["--weights", "USD=0.7,GBP=0.3"], ["--positions", "USD=7,GBP=3"]])
def test_the_trades_of_a_spot_book_are_in_its_own_terms(cli, book, tmp_path):
    words = ["--sample", *book, *QUICK, "--benchmark", "USD=0.4,GBP=0.3,ZAR=0.3"]
    found = cli(
        *("optimize", *words, "--candidates", "JPY", "--bounds", "ZAR=0:0.1,JPY=0.05:1"),
        *("--trades-out", tmp_path / "t.csv"),
    ).json
    after = cli("forecast", *words, "--trade", tmp_path / "t.csv").json["after"]
    assert after["relative"]["risk"][0]["es"] == pytest.approx(found["es"], rel=1e-8)


@pytest.mark.parametrize(
    ("limits", "message"),
    [
        ({"duration": (20, 30)}, "the duration cannot be met: the others allow"),
        ({"bounds": {"GBP": (0.1, 1)}}, "the share of GBP cannot be met"),
        ({"bounds": {"Bunds": (0.1, 1)}}, "'Bunds' is no currency, type or holding"),
        ({"hedge": "CHF"}, "no exchange rate for CHF"),
    ],
)
def test_what_cannot_be_done_is_named(book, limits, message):
    with pytest.raises(pr.InputError, match=message):
        Historical().fit(book.returns).optimize(book, **limits)
