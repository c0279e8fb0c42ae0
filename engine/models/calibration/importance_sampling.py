"""The posterior of the calibration's four standard deviations, by importance sampling."""

from collections.abc import Callable

import numpy as np

from lifespanlab.engine.framework.arrays import Array

# Scales of the half-normal priors: of the countries' levels, the common walk, a country's walk, and the noise.
# Countries may differ by half. In five years a walk may move by a tenth, and a count stray by a fifth.
PRIOR_SCALES = np.array([0.4, 0.1, 0.1, 0.2])
PRIOR_MEDIANS = 0.674 * PRIOR_SCALES
# The proposal is a histogram for each, in units of its scale, finer near zero where many counts can pin it.
_EDGES = 4 * np.linspace(0, 1, 13) ** 1.5
_MIDDLES, _WIDTHS = (_EDGES[1:] + _EDGES[:-1]) / 2, np.diff(_EDGES)
# Holding the others fixed understates each one's spread, so its density is widened by raising it to this power.
_SWEEPS, _WIDENING = 2, 0.6
# So many sets are weighed, and so many of them kept to carry the draws.
_WEIGHED, KEPT = 128, 32

LogEvidence = Callable[[Array], Array]


def _log_posterior(log_evidence: LogEvidence, scaled: Array) -> Array:
    return log_evidence(scaled * PRIOR_SCALES) - (scaled**2).sum(axis=1) / 2


def _proposal(log_evidence: LogEvidence) -> Array:
    """The mass of each bin by [term, bin], from each term's posterior with the others held at their means."""
    centre, masses = PRIOR_MEDIANS / PRIOR_SCALES, np.empty((len(PRIOR_SCALES), len(_MIDDLES)))
    for term in [*range(len(centre))] * _SWEEPS:
        trials = np.tile(centre, (len(_MIDDLES), 1))
        trials[:, term] = _MIDDLES
        logs = _log_posterior(log_evidence, trials)
        density = np.exp(logs - logs.max())
        centre[term] = np.average(_MIDDLES, weights=density * _WIDTHS)
        masses[term] = density**_WIDENING * _WIDTHS
    return masses / masses.sum(axis=1, keepdims=True)


def posterior_spreads(log_evidence: LogEvidence) -> Array:
    """`KEPT` equally likely sets, by [set, term]. `log_evidence` takes sets in the same layout."""
    # A fixed Latin hypercube, so that the user's seed does not move the fit.
    rng, scaled, log_proposal = np.random.default_rng(0), np.empty((_WEIGHED, len(PRIOR_SCALES))), np.zeros(_WEIGHED)
    for term, masses in enumerate(_proposal(log_evidence)):
        probabilities = (rng.permutation(_WEIGHED) + 0.5) / _WEIGHED
        scaled[:, term] = np.interp(probabilities, np.append(0, np.cumsum(masses)), _EDGES)
        bins = np.searchsorted(_EDGES, scaled[:, term]) - 1
        log_proposal += np.log(masses[bins] / _WIDTHS[bins])
    log_weights = _log_posterior(log_evidence, scaled) - log_proposal
    # Resampled in the order of the common walk, which matters most far ahead.
    order = np.argsort(scaled[:, 1])
    cumulative = np.cumsum(np.exp(log_weights[order] - log_weights.max()))
    kept = np.searchsorted(cumulative / cumulative[-1], (np.arange(KEPT) + 0.5) / KEPT)
    return np.asarray(scaled[order[kept]] * PRIOR_SCALES)
