"""One measured rate, for the scripts in tests/validation and their quick versions among the tests."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Rate:
    """`outcomes` has a truth value for each simulated dataset; `target` is what their mean should be, in words."""

    claim: str
    truth: str
    target: str
    outcomes: list[bool]

    @property
    def share(self):
        return float(np.mean(self.outcomes))

    @property
    def row(self):
        return f"| {self.claim} | {self.truth} | {self.target} | {self.share:.0%} | {len(self.outcomes)} |"
