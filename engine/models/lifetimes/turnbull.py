"""Turnbull's (1976) nonparametric maximum-likelihood survival curve under truncation and censoring.

The law is a mass p_j on each atom of age. With A_i, W_i and w_i as in `likelihood.py`, the masses settle under

    p_j ← p_j × Σ(i: j in A_i) w_i / P(A_i) ÷ Σ(i: j in W_i) w_i / P(W_i),

which is Efron and Petrosian's (1999) update. Turnbull's EM ends at the same masses, but crawls when most are unseen.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from lifespanlab.engine.framework.arrays import Array
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.progress import checkpoint
from lifespanlab.engine.models.lifetimes.likelihood import Observations

_TOLERANCE = 1e-8
_MOST_STEPS = 20_000


@dataclass(frozen=True, eq=False)
class Turnbull:
    """`masses[i]` lies somewhere from `starts[i]` to `ends[i]`. `failure` says why there is no estimate."""

    starts: Array
    ends: Array
    masses: Array
    steps: int
    failure: Literal["", "unlinked", "drained", "unsettled"] = ""


class _Sets:
    """For each person, up to two ranges of atoms, from `first` up to but not including `stop`."""

    def __init__(self, first: Array, stop: Array, atoms: int) -> None:
        self.first, self.stop, self.atoms = first, np.maximum(stop, first), atoms

    def totals(self, masses: Array) -> Array:
        # Summed from the top, where masses are smallest, to keep their precision.
        above = np.append(np.cumsum(masses[::-1])[::-1], 0)
        return (above[self.first] - above[self.stop]).sum(axis=0)

    def spread(self, values: Array) -> Array:
        """For each atom, the sum of the values of those whose set holds it."""
        weights, size = np.tile(values, 2), self.atoms + 1
        changes = np.bincount(self.first.ravel(), weights, size) - np.bincount(self.stop.ravel(), weights, size)
        return np.cumsum(changes)[:-1]


def _atoms(data: Observations) -> tuple[Array, Array, _Sets, _Sets]:
    """Turnbull's innermost intervals, with Frydman's correction for truncation.

    Cell 2k is the k-th distinct age itself, and cell 2k + 1 the open stretch after it.
    """
    possible = np.clip(data.windows, data.earliest[:, None], data.latest[:, None])
    exact = data.exact
    windows = data.windows.copy()
    # A death that rounding puts a hair outside its window is inside it.
    for column, widen in ((0, np.minimum), (1, np.maximum), (2, np.minimum), (3, np.maximum)):
        near = exact & np.isclose(windows[:, column], data.earliest, rtol=0, atol=1e-8)
        windows[near, column] = widen(windows[near, column], data.earliest[near])
    ages = np.unique(np.concatenate([possible.ravel(), windows.ravel(), [np.inf]]))
    seen, allowed = (2 * np.searchsorted(ages, bounds).T for bounds in (possible, windows))
    used_seen = np.where(exact, [[True], [False]], seen[1::2] > seen[::2])
    seen[:2, exact] = 2 * np.searchsorted(ages, data.earliest[exact])
    seen[::2] += ~exact
    used_allowed = allowed[1::2] > allowed[::2]
    lefts = np.unique(np.concatenate([seen[::2][used_seen], allowed[1::2][used_allowed] + 1]))
    rights = np.unique(np.concatenate([seen[1::2][used_seen], allowed[::2][used_allowed] - 1]))
    lefts = lefts[lefts <= rights[-1]]
    closing = rights[np.searchsorted(rights, lefts)]
    innermost = np.append(closing[1:] != closing[:-1], True)
    lefts, closing = lefts[innermost], closing[innermost]

    def sets(cells: Array, used: Array) -> _Sets:
        first = np.searchsorted(lefts, cells[::2])
        return _Sets(first, np.where(used, np.searchsorted(closing, cells[1::2], side="right"), first), len(lefts))

    occupied = sets(seen, used_seen).spread(np.ones(len(exact))) > 0.5
    lefts, closing = lefts[occupied], closing[occupied]
    return ages[lefts // 2], ages[(closing + 1) // 2], sets(seen, used_seen), sets(allowed, used_allowed)


def _connected(seen: _Sets, allowed: _Sets) -> bool:
    """Vardi's condition for a unique maximum: the windows link every age at death to every other, both ways."""
    for source, target in ((seen, allowed), (allowed, seen)):
        reached = np.arange(seen.atoms) == 0
        while not reached.all():
            wider = reached | (target.spread((source.totals(reached.astype(float)) > 0.5).astype(float)) > 0.5)
            if (wider == reached).all():
                return False
            reached = wider
    return True


@derived(of="data", keep=1)
def turnbull(data: Observations) -> Turnbull:
    starts, ends, seen, allowed = _atoms(data)
    masses = np.full(len(starts), 1 / len(starts))
    if data.exact.all() and not _connected(seen, allowed):
        return Turnbull(starts, ends, masses, 0, "unlinked")
    for step in range(1, _MOST_STEPS + 1):
        checkpoint()
        with np.errstate(all="ignore"):
            expected = allowed.spread(data.weights / allowed.totals(masses))
            updated = masses * np.maximum(seen.spread(data.weights / seen.totals(masses)), 0) / expected
            updated /= updated.sum()
        if not (updated >= 0).all():
            return Turnbull(starts, ends, masses, step, "drained")
        # The change, in people, that another step would make to any atom.
        settled = (np.abs(updated - masses) * expected).max() < _TOLERANCE * max(data.size / len(masses), 1)
        masses = updated
        if settled:
            return Turnbull(starts, ends, masses, step)
    return Turnbull(starts, ends, masses, _MOST_STEPS, "unsettled")
