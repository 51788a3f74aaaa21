import io
import subprocess
import sys

import matplotlib as mpl
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from statsmodels.tsa.stattools import acf

import portfolio_risk as pr
from portfolio_risk import backtest, copulas, marginals, models, scenarios
from portfolio_risk.data import sample_dataset
from portfolio_risk.market.simulated import simulated_curves
from portfolio_risk.models import EWMA
from portfolio_risk.report import plot, risk_report
from portfolio_risk.report._kinds import KINDS, figures
from portfolio_risk.report._svg import image
from portfolio_risk.tables.summary import Result

pytestmark = pytest.mark.filterwarnings("ignore::portfolio_risk.RiskWarning")

SHORT = ["--sample", "--assets", "USD,GBP", "--start", "2016-01-01", "--end", "2017-03-31"]
PAST = ["--window", "300", "--jobs", "1"]


@pytest.fixture(scope="module")
def report(prices):
    return risk_report(prices, window=250, paths=2048, refit_every=50, jobs=1)


@pytest.fixture(scope="module")
def results(report, prices):
    returns, fit = pr.log_returns(prices), report.fit
    losses, rates = -100 * returns["USD"], pr.sample_prices()[["USD"]].tail(300)
    zeros = simulated_curves(rates.index, np.random.default_rng(0))["USD"]
    market = pr.Market(rates, [curve := pr.read_curve(zeros, "USD", "zero")], "EUR")
    bond = pd.DataFrame([{"currency": "USD", "face": 1e6, "coupon": 4, "maturity": "5Y"}])
    return [
        pr.Holdings(bond, market).value(),
        curve,
        market,
        models.Adaptive().fit(returns),
        report.forecast,
        report.forecast.contributions(),
        report.forecast.scenarios,
        report.worst_periods,
        fit.optimize(paths=1024, frontier=3),
        report.backtest,
        report.comparison,
        fit,
        EWMA().fit(returns),
        report.dcc,
        report.pairs,
        copulas.goodness_of_fit(fit.copula, bootstrap=20, jobs=1),
        sample_dataset(start="2020-01-01"),
        report.inputs,
        report.description,
        fit.marginals["USD"],
        marginals.compare_tails(returns[["USD"]]),
        marginals.fit_gpd(losses),
        marginals.fit_gev(losses.resample("ME").max()),
        marginals.threshold_diagnostics(losses),
    ]


def lines_by_label(figure):
    return {line.get_label().partition(":")[0]: line for line in figure.axes[0].lines}


def test_every_kind_draws_with_a_title_and_units_and_changes_no_setting(results):
    before = dict(mpl.rcParams)
    for result, (cls, kinds) in zip(sorted(results, key=place), KINDS.items(), strict=True):
        assert isinstance(result, cls)
        for kind in kinds:
            figure = plot(result, kind)
            ax = figure.axes[0]
            figure.draw_without_rendering()
            dated = "Date" in type(ax.xaxis.get_major_formatter()).__name__
            assert ax.get_title("left"), kind
            assert ax.get_xlabel() or dated, kind
            assert ax.get_ylabel() or ax.yaxis_inverted(), kind
    assert dict(mpl.rcParams) == before


def place(result):
    return next(i for i, cls in enumerate(KINDS) if isinstance(result, cls))


def test_every_public_result_has_a_figure_and_a_table_for_notebooks(results, report):
    packages = (marginals, copulas, scenarios, models, backtest)
    public = [getattr(package, name) for package in packages for name in package.__all__]
    for cls in (each for each in public if isinstance(each, type) and issubclass(each, Result)):
        assert issubclass(cls, tuple(KINDS)), cls
    for result in [report, *results]:
        if result is not report.inputs:
            assert "<table>" in result._repr_html_(), type(result)
            assert figures(result)
    assert plot(report)._repr_png_().startswith(b"\x89PNG")


def test_the_loss_distribution_marks_var_and_es_and_its_tail_has_the_right_mass(report):
    figure = plot(report.forecast, level=0.95)
    marks = lines_by_label(figure)
    assert marks["VaR 95%"].get_xdata()[0] == pytest.approx(100 * report.forecast.var(0.95))
    assert marks["ES 95%"].get_xdata()[0] == pytest.approx(100 * report.forecast.es(0.95))
    body, tail = (patch.get_data().values.sum() for patch in figure.axes[0].patches)
    assert (body, tail) == pytest.approx((95, 5), abs=0.15)


def test_the_triangles_are_the_returns_below_minus_var(report):
    rows, marks = report.backtest.rows, lines_by_label(plot(report, "exceedances", level="95%"))
    below = rows["return"][rows["return"] < -rows["var_0.95"]]
    np.testing.assert_allclose(marks["Exceedances"].get_ydata(), 100 * below)
    np.testing.assert_array_equal(marks["Exceedances"].get_xdata(), below.index)


def test_the_traffic_lights_bands_are_basels(report):
    legend = plot(report, "traffic-light").axes[0].get_legend()
    assert [text.get_text() for text in legend.texts] == ["Green", "Amber from 5", "Red from 10"]


def test_the_residual_acf_is_that_of_statsmodels(report):
    bars = plot(report, "acf", asset="GBP").axes[0].collections[0].get_segments()
    expected = acf(report.fit.marginals["GBP"].residuals, nlags=20)[1:]
    np.testing.assert_allclose([bar[1, 1] for bar in bars], expected, atol=1e-12)


def test_a_return_is_outside_its_band_when_its_residual_passes_two(prices):
    fit = pr.Marginal().fit(pr.log_returns(prices)["USD"] + 0.01)
    returns, low, high = (line.get_ydata() for line in plot(fit).axes[0].lines)
    np.testing.assert_array_equal((returns < low) | (returns > high), fit.residuals.abs() > 2)


def test_the_scatter_shows_the_uniforms_of_the_pair_asked_for(report):
    ax = plot(report, "uniforms", pair=("ZAR", "USD")).axes[0]
    np.testing.assert_allclose(
        ax.patches[0].get_path().vertices[::2], report.fit.uniforms[["ZAR", "USD"]], atol=1e-9
    )


def test_a_given_axes_is_drawn_on_and_its_neighbour_is_left_alone(report):
    figure = Figure()
    left, right = figure.subplots(1, 2)
    assert plot(report, "qq", ax=left) is figure
    assert left.has_data()
    assert not right.has_data()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"kind": "loses"}, "Did you mean losses"),
        ({"kind": "qq", "asset": "CHF"}, "Unknown asset 'CHF'"),
        ({"kind": "losses", "asset": "USD"}, "no use for asset"),
        ({"kind": "exceedances", "level": 0.8}, "no forecasts at 80%"),
        ({"kind": "uniforms", "pair": "USD"}, "two names"),
        ({"kind": "uniforms", "pair": ("USD", "USD")}, "two names"),
        ({"ax": [1, 2]}, "one matplotlib Axes"),
    ],
)
def test_a_bad_argument_is_refused_in_plain_words(report, arguments, message):
    with pytest.raises(pr.InputError, match=message):
        plot(report, **arguments)


def test_what_is_no_result_is_refused(prices):
    with pytest.raises(pr.InputError, match="Cannot plot a DataFrame"):
        plot(prices)


def test_dollar_signs_are_not_read_as_mathematics(prices):
    names = ["$x^^$", r"_\$ é"]
    fit = pr.RiskModel().fit(pr.log_returns(prices[["USD", "GBP"]].set_axis(names, axis=1)))
    for kind in ("volatilities", "uniforms"):
        out = io.StringIO()
        with mpl.rc_context({"svg.fonttype": "none"}):
            plot(fit, kind).savefig(out, format="svg")
        assert all(name in out.getvalue() for name in names)


@pytest.mark.parametrize(
    ("command", "suffix", "mark"),
    [
        (["data"], "png", b"\x89PNG"),
        (["describe"], "pdf", b"%PDF"),
        (["tails"], "svg", b"by estimator"),
        (["fit", "--window", "300"], "svg", b"Fitted volatility"),
        (["forecast", *PAST, "--paths", "2048"], "svg", b"Distribution of the loss"),
        (["backtest", *PAST, "--method", "ewma"], "svg", b"Return against VaR 99%"),
        (["compare", *PAST, "--models", "ewma,normal"], "svg", b"lower is better"),
        (["stress"], "svg", b"The worst periods"),
        (["optimize", "--window", "300", "--paths", "1024"], "svg", b"least ES"),
    ],
)
def test_a_command_draws_its_main_figure(cli, tmp_path, command, suffix, mark):
    file = tmp_path / f"figure.{suffix}"
    assert cli(*command, *SHORT, "--json", "--plot", file).json
    assert mark in file.read_bytes()


def test_check_draws_the_forecasts_that_it_read(cli, tmp_path, report):
    report.backtest.rows.to_csv(tmp_path / "rows.csv", index_label="date")
    assert cli("check", tmp_path / "rows.csv", "--plot", tmp_path / "rows.svg").code == 0
    assert "Return against VaR 99%" in (tmp_path / "rows.svg").read_text(encoding="utf-8")


def test_a_label_at_the_end_of_a_page_figures_axis_is_not_cut():
    def draw(ax):
        ax.set_xticks([0, 1], ["", "a long last label"])
        drawn.append(ax)

    drawn = []
    image(draw, 344, 216)
    figure = drawn[0].figure
    assert drawn[0].get_xticklabels()[-1].get_window_extent().x1 <= figure.bbox.x1


def test_the_widest_row_name_is_not_cut_though_others_have_as_many_letters():
    def draw(ax):
        ax.set_yticks(range(4), ["USD:10Y", "JPY:10Y", "JPY:20Y", "JPY:30Y"])
        ax.tick_params(length=0, pad=4)
        drawn.append(ax)

    drawn = []
    image(draw, 344, 216)
    assert drawn[0].get_yticklabels()[0].get_window_extent().x0 >= 0


def test_drawing_does_not_bring_in_pyplot():
    script = (
        "import sys, portfolio_risk as pr; from portfolio_risk.report import plot;"
        "plot(pr.Scenarios({'A': [0.01, -0.02, 0.03]}))._repr_png_();"
        "sys.exit('matplotlib.pyplot' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)
