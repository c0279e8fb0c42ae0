import numpy as np
import pytest

from lifespanlab.engine.analyses.common.fits import add_parameter
from lifespanlab.engine.analyses.common.verdicts import Verdict
from lifespanlab.engine.framework.results import Part
from lifespanlab.engine.inference.batch import maximise_batch, signed_root
from lifespanlab.engine.inference.hypotheses import ratio_test
from lifespanlab.engine.models.laws.catalogue import EXPONENTIAL, GOMPERTZ, PARETO, log_inverse_box_cox
from lifespanlab.engine.models.lifetimes.likelihood import Observations, fit_lifetimes


def pareto_objective(samples):
    def objective(theta, rows):
        scale, shape, t = theta[:, :1], theta[:, 1:], samples[rows]
        cumulative, by_shape = log_inverse_box_cox(shape, t / scale)
        reciprocal = scale + shape * t
        gradient = [(t / scale - 1) / reciprocal, -t / reciprocal - by_shape]
        return (-np.log(reciprocal) - cumulative).sum(axis=1), np.sum(gradient, axis=2).T

    return objective


def test_a_batch_gives_the_fits_that_the_fitter_gives_one_by_one():
    samples = np.random.default_rng(1).exponential(1.4, (40, 80))
    objective, parameters, starts = pareto_objective(samples), PARETO.parameters(1.4), np.tile([1.0, 0.0], (40, 1))
    flat = maximise_batch(objective, parameters, starts, {"shape": 0.0})
    free = maximise_batch(objective, parameters, flat.theta)
    singles = [fit_lifetimes(PARETO, Observations.of(sample)) for sample in samples]
    assert flat.converged.all() and free.converged.all() and not free.on_bound.any()
    assert flat["scale"] == pytest.approx(samples.mean(axis=1), rel=1e-3)
    assert free.theta == pytest.approx(np.array([fit.theta for fit in singles]), abs=2e-3)
    statistic = ratio_test(fit_lifetimes(EXPONENTIAL, Observations.of(samples[0])), singles[0]).statistic
    assert signed_root(flat, free, "shape")[0] == pytest.approx(np.sign(free["shape"][0]) * statistic**0.5, abs=1e-3)


def test_a_sample_that_starts_outside_its_support_fails_alone():
    samples = np.random.default_rng(2).exponential(1.4, (2, 80))
    fits = maximise_batch(pareto_objective(samples), PARETO.parameters(1.4), np.array([[1.0, -0.9], [1.0, 0.0]]))
    assert fits.converged.tolist() == [False, True]


def test_a_fit_stopped_by_a_bound_gives_no_number_but_a_simpler_model_does():
    data, part = Observations.of(np.exp(np.random.default_rng(3).uniform(-6, 16, 300))), Part()
    pareto, gompertz = fit_lifetimes(PARETO, data), fit_lifetimes(GOMPERTZ, data)
    assert pareto.stopped == ["shape"] and not pareto.usable
    assert np.isnan(add_parameter(part, "gp.scale", pareto, 0.95).estimate)
    assert np.isnan(ratio_test(fit_lifetimes(EXPONENTIAL, data), pareto).p)
    assert gompertz.usable and add_parameter(part, "gompertz.slope", gompertz, 0.95).estimate == 0


@pytest.mark.parametrize(
    ("p", "words"), [(0.049, "rises at the 5% level (p"), (0.05, "is flat at the 5% level (p"), (np.nan, "cannot be")]
)
def test_a_verdict_states_its_size(p, words):
    assert Verdict(p).says("rises", "is flat").startswith(words)
