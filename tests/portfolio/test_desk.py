"""The benchmark, limits, a trade, the change since a date and the stressed figure."""

import itertools

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import portfolio_risk as pr
from portfolio_risk import desk
from portfolio_risk.desk.change import shapley
from portfolio_risk.models import Normal
from portfolio_risk.models.catalogue import METHODS

pytestmark = pytest.mark.filterwarnings("ignore::portfolio_risk.RiskWarning")
QUICK = ["--window", 300, "--levels", 0.95, "--paths", 2048, "--json"]
SPOT = ["forecast", "--sample", "--end", "2024-06-28", *QUICK]
POSITIONS = ["--positions", "USD=5e6,GBP=3e6"]


@pytest.mark.parametrize("method", METHODS)
def test_a_book_against_itself_has_no_relative_risk(cli, held, folder, method):
    words = ["forecast", *held, *QUICK, "--method", method, "--carry"]
    relative = cli(*words, "--benchmark", folder / "book.csv").json["relative"]
    figures = [relative["tracking_error"], relative["risk"][0]["var"], relative["risk"][0]["es"]]
    assert figures == pytest.approx([0, 0, 0], abs=1e-12)


def test_under_the_normal_model_tracking_error_and_its_parts_have_their_closed_forms(study):
    returns, active = study.tail(500), np.array([0.25, -0.1, -0.15, 0.0])
    found = desk.relative_risk(
        Normal().fit(returns), {"USD": 0.5, "GBP": 0.15, "JPY": 0.1, "ZAR": 0.25}, pr.Portfolio()
    )
    covariance = np.expm1(returns).cov().to_numpy()
    assert found.tracking_error == pytest.approx(np.sqrt(252 * active @ covariance @ active))
    assert [each["active"] for each in found.shares.values()] == pytest.approx(active)
    parts = found.forecast.contributions().to_frame()["es"]
    assert parts.sum() == pytest.approx(found.forecast.es()) and parts["ZAR"] == 0


def test_a_benchmark_is_scaled_to_the_book_whether_weights_or_units(cli, tmp_path):
    value = (book := cli(*SPOT, *POSITIONS).json)["value"]
    short = {
        name: value / 2 / pr.sample_prices().loc["2024-06-28", name] for name in book["assets"]
    }
    active = f"USD={5e6 - short['USD']},GBP={3e6 - short['GBP']}"
    expected = cli(*SPOT, "--positions", active).json["risk"][0]["es"]
    (tmp_path / "w.csv").write_text("currency,weight\nUSD,50%\nGBP,50%\n")
    (tmp_path / "u.csv").write_text(
        f"currency,units\nUSD,{short['USD'] * 9}\nGBP,{short['GBP'] * 9}\n"
    )
    for benchmark in ("USD=0.5,GBP=0.5", tmp_path / "w.csv", tmp_path / "u.csv"):
        found = cli(*SPOT, *POSITIONS, "--benchmark", benchmark).json
        assert found["risk"] == book["risk"]
        assert found["relative"]["risk"][0]["es"] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "text",
    [
        "currency,weight\nUSD,50%\nEUR,50%\n",
        "type,currency,coupon,maturity,weight\nbond,USD,4,5Y,70%\nbond,EUR,2,2Y,30%\n",
        "type,currency,face,coupon,maturity\nbond,USD,1000000,4,5Y\n",
    ],
)
def test_python_reads_a_benchmark_file_as_the_command_line_does(cli, held, book, tmp_path, text):
    (path := tmp_path / "benchmark.csv").write_text(text)
    expected = cli("forecast", *held, *QUICK, "--method", "normal", "--benchmark", path).json
    found = desk.relative_risk(Normal().fit(book.returns.tail(300)), book, path)
    assert found.tracking_error == pytest.approx(expected["relative"]["tracking_error"])


@pytest.mark.parametrize("text", ["currency,weight\nUSD,100%\n", "currency,units\nUSD,7000000\n"])
def test_a_benchmark_file_beside_positions_is_the_same_as_its_weights(study, tmp_path, text):
    (path := tmp_path / "benchmark.csv").write_text(text)
    book = pr.Portfolio(positions={"USD": 5e6, "GBP": 3e6}, prices=pr.sample_prices())
    fitted = Normal().fit(study.tail(300))
    found, expected = (desk.relative_risk(fitted, book, each) for each in (path, {"USD": 1}))
    assert found.tracking_error == pytest.approx(expected.tracking_error)


def test_the_stressed_figure_of_holdings_takes_their_market(cli, held, book):
    expected = cli("forecast", *held, *QUICK, "--method", "normal", "--stressed").json["stressed"]
    found = desk.stressed_risk(book.market, book, 0.95)
    assert found.risk[0]["es"] == pytest.approx(expected["risk"][0]["es"])


def test_a_bond_benchmark_may_give_weights_and_its_duration_is_their_mean(cli, held, tmp_path):
    (index := tmp_path / "index.csv").write_text(
        "name,type,currency,maturity,coupon,weight\nShort,bond,USD,2Y,0,75%\nLong,bond,EUR,10Y,0,25%\n"
    )
    found = cli("forecast", *held, *QUICK, "--benchmark", index, "--by", "currency").json[
        "relative"
    ]
    durations = {name: each["benchmark"] for name, each in found["durations"].items()}
    assert durations == pytest.approx({"USD": 1.5, "EUR": 2.5})
    [risk] = found["risk"]
    assert sum(each["es"] for each in risk["contributions"].values()) == pytest.approx(risk["es"])
    cash = cli("forecast", *held, *QUICK, "--benchmark", "EUR=0.6,GBP=0.4").json["relative"]
    assert cash["shares"]["GBP"]["active"] == pytest.approx(-0.4)


def test_backtests_and_stress_are_of_the_book_less_the_benchmark(cli, tmp_path):
    words = ["--sample", "--start", "2023", "--end", "2024-03", "--weights", "USD=0.7,GBP=0.3"]
    words += ["--benchmark", "USD=0.5,JPY=0.5"]
    run = cli("backtest", *words, "--method", "ewma", "--window", 300, "--csv", tmp_path / "r.csv")
    assert "less the benchmark" in run.out
    rows = pd.read_csv(tmp_path / "r.csv", index_col=0, parse_dates=True)
    simple = pr.sample_prices().pct_change().loc[rows.index]
    assert rows["return"].to_numpy() == pytest.approx((simple @ [0.2, 0.3, -0.5, 0]).to_numpy())
    shocked = cli("stress", *words, "--shock", "JPY=-10%", "--others", "unchanged", "--json").json
    assert shocked["worst_loss"] == pytest.approx(-0.05)


@pytest.mark.parametrize("method", ["copula", "ewma", "blend"])
@pytest.mark.parametrize(
    ("book", "trade", "enlarged"),
    [
        (POSITIONS, "GBP=-1e6,JPY=2e8", "USD=5e6,GBP=2e6,JPY=2e8"),
        (["--weights", "USD=0.6,GBP=0.4"], "GBP=-10%,JPY=10%", "USD=0.6,GBP=0.3,JPY=0.1"),
    ],
)
def test_a_trade_gives_the_figures_of_the_enlarged_book(cli, method, book, trade, enlarged):
    after = cli(*SPOT, "--method", method, *book, "--trade", trade).json["after"]
    expected = cli(*SPOT, "--method", method, book[0], enlarged).json
    assert after["value"] == pytest.approx(expected["value"])
    assert after["risk"][0]["es"] == pytest.approx(expected["risk"][0]["es"], rel=1e-6)


def test_a_trade_in_bonds_gives_the_enlarged_book_and_its_limits(
    cli, files, held, folder, tmp_path
):
    header, rows = (folder / "book.csv").read_text().split("\n", 1)
    new = "Long,bond,USD,300000000,4,2044-02-15,,,,,New York\nPounds,cash,GBP,5000000,,,,,,,\n"
    (tmp_path / "trade.csv").write_text(f"{header}\n{new}")
    (tmp_path / "all.csv").write_text(f"{header}\n{rows}{new}")
    (tmp_path / "limits.csv").write_text("measure,max\nduration,7\n")
    asked = ["--trade", tmp_path / "trade.csv", "--limits", tmp_path / "limits.csv"]
    found = cli("forecast", *held, *QUICK, *asked).json
    whole = [*files, "--holdings", tmp_path / "all.csv"]
    expected = cli("forecast", *whole, *QUICK).json["risk"][0]["es"]
    assert found["after"]["risk"][0]["es"] == pytest.approx(expected, rel=1e-6)
    assert found["before"]["risk"][0]["es"] == found["risk"][0]["es"]
    assert found["after"]["duration"] == pytest.approx(
        cli("value", *whole, "--json").json["duration"]
    )
    assert [side["limits"][0]["breached"] for side in (found, found["after"])] == [False, True]
    failed = cli("forecast", *held, *QUICK, *asked, "--fail-on", "limit")
    assert failed.code == 1 and "With the trade: The limit on Duration" in failed.err


def test_limits_are_measured_as_the_other_commands_measure_them(cli, held, tmp_path):
    (limits := tmp_path / "limits.csv").write_text(
        "measure,scope,level,horizon,min,max\nvar,,95%,5,,10%\nes,USD,0.95,,,1\nshare,USD,,,10%,20%\n"
        "share,bond,,,,0.99\nshare,desk=Frankfurt,,,,1\nduration,,,,1,9\nshare,CHF,,,,5%\n"
    )
    found = cli("forecast", *held, *QUICK, "--limits", limits, "--by", "currency").json
    worth = cli("value", *held, "--json").json
    values = {each["name"]: each["value"] / worth["value"] for each in worth["holdings"]}
    assert [each["value"] for each in found["limits"]] == pytest.approx(
        [
            cli("forecast", *held, *QUICK, "--horizon", 5).json["risk"][0]["var"],
            found["risk"][0]["contributions"]["USD"]["standalone_es"],
            worth["currencies"]["USD"] / worth["value"],
            values["Note"] + values["Ten years"] + values["Bund"],
            values["Bund"] + values["Hedge"] + values["Yen"],
            worth["duration"],
            0,
        ]
    )
    assert found["limits"][0]["max"] == pytest.approx(0.1 * worth["value"])
    assert [i for i, each in enumerate(found["limits"]) if each["breached"]] == [1, 2]
    assert cli("forecast", *held, *QUICK, "--limits", limits, "--fail-on", "limit").code == 1


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("vra,,,,,1", "Did you mean var"),
        ("share,USD,,,,60", "write 60%"),
        ("share,Dolar,,,,60%", "no currency, type or holding"),
        ("duration,,,,,5%", "in years"),
        ("tracking_error,,,,,1%", "needs a --benchmark"),
        ("var,,,ten,,1%", "whole number of days"),
        ("var,,,,2%,1%", "min is above"),
    ],
)
def test_a_limit_that_could_be_misread_is_refused_by_its_row(cli, tmp_path, row, message):
    (path := tmp_path / "l.csv").write_text(
        f"measure,scope,level,horizon,min,max\nes,,,,,9%\n{row}\n"
    )
    run = cli(*SPOT, "--limits", path)
    assert run.code == 2 and "row 3" in run.err and message in run.err


@given(st.lists(st.floats(-9, 9), min_size=8, max_size=8))
def test_the_parts_of_a_change_add_up_and_do_not_depend_on_the_order(figures):
    corners = np.reshape(figures, (2, 2, 2))
    parts = np.array(shapley(corners))
    assert parts.sum() == pytest.approx(figures[-1] - figures[0], abs=1e-12)
    for order in itertools.permutations(range(3)):
        assert shapley(corners.transpose(order)) == pytest.approx(parts[list(order)], abs=1e-12)


def test_with_only_the_holdings_changed_the_whole_change_is_theirs(study):
    fitted = pr.RiskModel().fit(study.tail(300))
    new, old = pr.Portfolio({"USD": 1}), pr.Portfolio()
    found = desk.explain_change(fitted, new, study, fitted.as_of, 0.95, before=old, paths=2048)
    change = np.subtract(*(fitted.forecast(b, 0.95, paths=2048).es(0.95) for b in (new, old)))
    es = found.to_frame().loc[0.95, "es"]
    assert es[["holdings", "prices", "model"]].tolist() == pytest.approx([change, 0, 0], abs=1e-15)


def test_an_unchanged_book_has_no_part_in_the_change_between_two_forecasts(cli, files, tmp_path):
    (book := tmp_path / "book.csv").write_text(
        "currency,face,coupon,maturity\nUSD,1e8,4,2027-02-15\n"
    )
    words = ["forecast", *files, "--holdings", book, *QUICK]
    found = cli(*words, "--since", "2024-05-19").json
    es = found["change"][0]["es"]
    assert found["since"] == "2024-05-17" and es["holdings"] == 0 and es["prices"] != 0
    assert es["before"] == pytest.approx(cli(*words, "--end", "2024-05-17").json["risk"][0]["es"])
    assert es["after"] == pytest.approx(found["risk"][0]["es"])
    assert es["before"] + es["prices"] + es["model"] == pytest.approx(es["after"])


def test_a_sale_since_then_is_put_on_the_holdings(cli, tmp_path):
    (book := tmp_path / "book.csv").write_text(
        "date,USD,ZAR\n2024-06-01,1e6,9e7\n2024-06-27,1e6,0\n"
    )
    es = cli(*SPOT, "--positions", book, "--since", "2024-06-26").json["change"][0]["es"]
    assert es["holdings"] == pytest.approx(es["after"] - es["before"], rel=0.1)


def test_a_book_without_dates_does_not_claim_that_nothing_was_traded(study):
    fitted, book = Normal().fit(study.tail(300)), pr.Portfolio()
    for before, known in ((None, False), (book, True)):
        [table] = desk.explain_change(fitted, book, study, "1W", before=before).summary().tables
        assert table.to_frame()["Holdings"].notna().all() == known
        assert ("the book has no dates" in table.note) != known


@pytest.mark.parametrize(
    "words",
    [
        ["stress", "--worst", 1],
        ["backtest", "--window", 300, "--method", "ewma", "--jobs", 1],
        ["compare", "--window", 300, "--models", "ewma,normal", "--jobs", 1],
    ],
)
def test_figures_against_a_benchmark_say_so_in_the_title_and_the_json(cli, words):
    own = [*words, "--sample", "--start", "2023", "--end", "2024-06-28", *POSITIONS]
    for line, relative in ((own, False), ([*own, "--benchmark", "USD=1"], True)):
        assert ("benchmark" in cli(*line).out.splitlines()[0]) == relative
        assert cli(*line, "--json").json["relative"] is relative


def test_the_stressed_year_is_the_one_that_a_brute_force_search_finds(cli):
    losses = -pr.sample_prices()["USD"].loc[:"2024-06-28"].pct_change().dropna()

    def es(start):
        worst = sorted(losses.to_numpy()[start : start + 250], reverse=True)
        return (sum(worst[:6]) + 0.25 * worst[6]) / 6.25

    start = max(range(len(losses) - 249), key=es)
    words = [*SPOT, "--weights", "USD=1", "--start", "2022", "--levels", 0.975, "--stressed"]
    found = cli(*words).json["stressed"]
    assert [found["first"], found["last"]] == [
        str(d.date()) for d in losses.index[[start, start + 249]]
    ]
    assert found["risk"][0]["es"] == pytest.approx(es(start), rel=1e-12)


def test_a_file_of_options_gives_what_typing_them_gives(cli, tmp_path):
    (tmp_path / "book.csv").write_text("currency,units\nUSD,5000000\nGBP,3000000\n")
    (config := tmp_path / "desk.toml").write_text(
        'sample = true\npositions = "book.csv"\nend = 2024-06-28\nlevels = [0.95]\nwindow = 300\n'
        "refit_every = 5\npaths = 512\n[forecast]\npaths = 2048\n[stress]\nworst = 2\n"
    )
    assert (
        cli("forecast", "--config", config, "--json").json["risk"]
        == cli(*SPOT, *POSITIONS).json["risk"]
    )
    typed = cli(
        "forecast", "--weights", "JPY=1", f"--config={config}", "--paths=256", "--json"
    ).json
    assert (typed["assets"], typed["paths"]) == (["JPY"], 256)
    assert len(cli("stress", "--config", config, "--json").json["scenarios"]) == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("horizn = 10", "Did you mean horizon"),
        ("[stress]\nwurst = 1", "Did you mean worst"),
        ('sample = "yes"', "true or false"),
        ("holdings = book.csv", "is not TOML"),
    ],
)
def test_a_slip_in_a_file_of_options_is_refused_by_name(cli, tmp_path, text, message):
    (config := tmp_path / "desk.toml").write_text(text)
    run = cli("forecast", "--config", config)
    assert run.code == 2 and "desk.toml" in run.err and message in run.err
