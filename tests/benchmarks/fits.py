"""Each fit against its baseline. A row is printed only once both have given the same answer."""

from dataclasses import replace
from datetime import date

import baselines
import numpy as np
import pandas as pd
from measuring import input_file, peak_allocated, print_row, seconds, timed
from pyextremes.models import MLE
from scipy import stats

from lifespanlab.engine.analyses.common.columns import birth_years
from lifespanlab.engine.analyses.common.records import Selection, beyond, select
from lifespanlab.engine.analyses.common.stability import stability_frame
from lifespanlab.engine.analyses.common.titleholders import observed
from lifespanlab.engine.inference.profile import Profile
from lifespanlab.engine.models.extremes.gev import Gev, GevForm
from lifespanlab.engine.models.laws.catalogue import PARETO
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes, pareto_endpoint, simulate_within
from lifespanlab.engine.models.lifetimes.limit import SAMPLES, pareto_ending_at, powers_against, rise_p
from lifespanlab.engine.models.lifetimes.regression import fit_regression
from lifespanlab.engine.models.lifetimes.simulation import resample
from lifespanlab.engine.models.lifetimes.stability import fit_piecewise
from lifespanlab.engine.models.lifetimes.turnbull import turnbull
from lifespanlab.engine.models.record_process.forecast import fit_process
from lifespanlab.engine.models.record_process.process import PUBLISHED_BIRTHS
from lifespanlab.engine.models.weon.curves import fit_curves
from lifespanlab.engine.workspace.bundled import bundled_sources
from lifespanlab.engine.workspace.workspace import Workspace


def compare(title, ours, baseline_name, baseline, tolerance):
    answer, ours_took = timed(ours)
    cells = "", "", ""
    if baseline:
        with np.errstate(all="ignore"):
            expected, baseline_took = timed(baseline)
        np.testing.assert_allclose(answer, expected, rtol=0, atol=tolerance, err_msg=title)
        ratio = float(f"{baseline_took / ours_took:.3g}")
        cells = baseline_name, seconds(baseline_took), f"{ratio:,g}x"
    print_row(title, seconds(ours_took), f"{peak_allocated(ours):.1f} MB", *cells)


def titleholder_fits():
    holders = bundled_sources()[0].dataset
    history, ages = observed(holders, date(2018, 4, 21))[1], holders.people["age"].to_numpy()[:64]
    compare(
        "Record fit, 63 transitions",
        lambda: fit_process(replace(history), PUBLISHED_BIRTHS[0], 0.09, False).fit.log_likelihood,
        "quad in Nelder-Mead, ten restarts",
        lambda: baselines.record_fit(history),
        1e-5,
    )
    series = pd.Series(ages, pd.date_range("1955", periods=64, freq="YS"))
    for name, baseline in (
        ("scipy.stats.genextreme.fit", lambda: -stats.genextreme.fit(ages)[0]),
        ("pyextremes", lambda: -MLE(series, "genextreme").fit_parameters["c"]),
    ):
        compare(
            "GEV fit, 64 ages", lambda: Gev(GevForm(), ages, ages < 0, 0 * ages).fit()["shape"], name, baseline, 1e-3
        )


def pareto_fit(title, data):
    # A copy has none of the original's prepared terms, so preparing them is timed too.
    compare(
        title,
        lambda: fit_lifetimes(PARETO, replace(data)).theta,
        "Nelder-Mead",
        lambda: baselines.pareto_fit(data).x,
        1e-3,
    )


def truncated_fits():
    records = select(input_file("idl/french_with_bounds.csv").dataset, None, Selection())
    data, distances = beyond(records, 105).data, np.linspace(20, 70, 50)
    pareto_fit("Truncated GP fit, French file at 105", data)
    compare(
        "Its endpoint profile, 50 points",
        lambda: Profile(fit_lifetimes(PARETO, fresh := replace(data)), pareto_endpoint(fresh, 105)).drops(
            1 / distances
        ),
        "minimize_scalar",
        lambda: baselines.endpoint_profile(data, distances),
        1e-3,
    )
    compare(
        "Its threshold stability, 7 thresholds",
        lambda: stability_frame({age: beyond(records, age).data for age in range(105, 112)}, 0.95).iloc[:, 3:5],
        "brentq on minimize_scalar",
        lambda: [baselines.shape_interval(beyond(records, age).data) for age in range(105, 112)],
        1e-3,
    )
    rng = np.random.default_rng(1)
    windows = data.windows[rng.integers(len(data.windows), size=300_000)]
    ages = simulate_within(PARETO, np.array([1.69, -0.06]), windows, rng)
    pareto_fit(
        "Truncated GP fit, 300,000 records in whole days",
        Observations.of(np.round(ages * 365.25) / 365.25, None, windows),
    )
    pareto_fit("The same with no ties", Observations.of(ages, None, windows))
    oldest = beyond(select(input_file("idl/idl_complete.csv").dataset, None, Selection()), 110).data
    title = f"Nonparametric curve, {oldest.size:,.0f} supercentenarians"
    compare(title, lambda: turnbull(oldest).masses, "L-BFGS-B", lambda: baselines.nonparametric(oldest), 1e-6)


def landmark_fits():
    records = select(input_file("idl/french_with_bounds.csv").dataset, None, Selection())
    excesses, pieces = beyond(records, 105), (105, 106, 107, 108, 109, 110)
    male, cohort = (excesses.people["sex"] == "M").to_numpy(), birth_years(excesses.people) - 1900
    compare(
        "Gompertz regression on sex and cohort with its test, French file at 105",
        lambda: fit_regression(excesses.data, {"male": male * 1.0, "cohort": cohort}).fit.log_likelihood,
        "BFGS, one fit",
        lambda: baselines.regression(excesses.data, male, cohort),
        1e-3,
    )
    compare(
        "Piecewise Pareto, six pieces, French file at 105",
        lambda: fit_piecewise(replace(excesses.data), pieces).log_likelihood,
        "BFGS",
        lambda: baselines.piecewise(excesses.data, np.arange(6.0)),
        1e-3,
    )
    data, spans = beyond(records, 108).data, [limit - 108 for limit in (125, 130, 135)]

    def one_by_one(span):
        theta, rng = pareto_ending_at(data, span), np.random.default_rng(1)
        return np.mean([rise_p(resample(PARETO, theta, data, rng)) < 0.05 for _ in range(SAMPLES)])

    # Two simulations of 1,000 differ by up to three of their standard errors, which is 0.07.
    compare(
        f"Power, {len(spans) * SAMPLES:,} samples refitted, French file at 108",
        lambda: [powers_against(data, span, 1)[0] for span in spans],
        "this fitter, a sample at a time",
        lambda: [one_by_one(span) for span in spans],
        0.07,
    )


def forecasts():
    workspace = Workspace()
    workspace.inputs("mrad")
    compare("MRAD, 1,000 trajectories, every section", lambda: workspace.run("mrad"), "", None, 0)
    (table,) = input_file("hmd/SWE.fltper_1x1.txt").dataset.tables

    def limits():
        omega = fit_curves(table, 1.0, None).omega
        return np.where(omega < 1000, omega, np.nan)

    compare(
        f"Weon, {len(table.years)} yearly tables",
        limits,
        "polyfit and brentq",
        lambda: baselines.weon_limits(table),
        1e-3,
    )


print_row("Work", "Time", "Peak allocated", "Baseline", "Its time", "Ratio", header=True)
titleholder_fits()
truncated_fits()
landmark_fits()
forecasts()
