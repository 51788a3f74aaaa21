# %% [markdown]
# # A reserves morning
#
# A central bank holds bonds, deposits, forwards and gold, and reports in euros. Each morning its
# desk asks the same questions. What is the book worth? How much could it lose, and where? Why has
# that changed? Are the limits kept?
#
# `write_example` gives a book to try. Its exchange rates are real. Its curves and gold price are
# simulated and its holdings are made up, so the figures here say nothing about any market.

# %%
import pandas as pd

import portfolio_risk as pr

pr.write_example("desk")
pd.read_csv("desk/holdings.csv", dtype=str).fillna("").iloc[[0, 4, 10, 11, 15, 17]]

# %% [markdown]
# ## The market and the book
#
# A `Market` joins the exchange rates and the yield curves on the days that they share. `Holdings`
# prices each row of the table in that market. Each simulated series gives a warning.

# %%
prices = pr.read_prices("desk/rates.csv")
codes = ["USD", "EUR", "GBP", "JPY"]
curves = [pr.read_curve(f"desk/{code.lower()}_curve.csv", code) for code in codes]
market = pr.Market(prices, curves, base="EUR", priced_in={"GOLD": "USD"})
book = pr.Holdings("desk/holdings.csv", market)
book.value()

# %% [markdown]
# ## How much could we lose?
#
# The [adaptive model](../adaptive.md) is fitted to the last 1,000 daily moves of every price and
# zero rate. Each payment is then revalued in each scenario.

# %%
fitted = pr.models.Adaptive().fit(book.returns.tail(1000))
run = {"levels": [0.975, 0.99], "paths": 16_384}  # the default is 131,072 paths
forecast = fitted.forecast(book, **run)
forecast

# %% [markdown]
# ## Where is the risk?
#
# The contributions add up to the total. A forward is in two currencies, so a hedge nets against
# what it hedges.

# %%
forecast.contributions(0.975, by="currency")

# %%
pr.plot(forecast.contributions(0.975), currency="EUR")

# %% [markdown]
# ## Why has it changed?
#
# The change over the week is split among the holdings, the prices and the model's view of the
# market. This table of holdings has no dates, so today's stand for both days.

# %%
pr.desk.explain_change(fitted, book, book.returns, "1W", **run)

# %% [markdown]
# ## The benchmark and the limits
#
# The benchmark is scaled to the book's value, and the two are measured on the same scenarios.

# %%
benchmark, limits = "desk/benchmark.csv", "desk/limits.csv"
pr.desk.relative_risk(fitted, book, benchmark, **run)

# %%
pr.desk.check_limits(fitted, book, limits, benchmark=benchmark, paths=run["paths"])

# %% [markdown]
# ## What if?
#
# A model that follows the market forgets old crises. So we also measure today's book over its worst
# year, and under shocks of our own choice.

# %%
pr.desk.stressed_risk(book.market, book, run["levels"])

# %%
shocks = {
    "Dollar falls 10%": {"USD": -0.10},
    "Yields rise 100 bp": {f"{code}:curve": 0.01 for code in codes},
    "Gold falls 15%": {"GOLD": -0.15},
}
pr.plot(pr.scenarios.apply_scenarios(shocks, book), currency="EUR")

# %% [markdown]
# ## A trade
#
# Suppose that we sell another 500 million dollars forward. Here are the figures before and after.

# %%
hedge = {"type": "forward", "currency": "EUR", "face": 457e6, "maturity": "3M"}
trade = pd.DataFrame([hedge | {"pay_currency": "USD", "pay_amount": 500e6}])
pr.desk.try_trade(fitted, book, trade, benchmark=benchmark, limits=limits, **run)

# %% [markdown]
# The hedge lowers VaR. But it takes the book further from its benchmark, and so it would breach
# the limit on the tracking error.
#
# ## For the committee
#
# One command puts the morning on a page, with a backtest.
# [Limits, a benchmark and trades](../morning.md) does all of this at the command line.
#
# ```console
# portfolio-risk report --config desk/desk.toml -o risk.html
# ```
