"""The verdict of a test, in words that state its size."""

import math
from dataclasses import dataclass

from lifespanlab.engine.framework.wording import p_value, percent
from lifespanlab.engine.inference.hypotheses import TEST_SIZE

AT_SIZE = f"at the {percent(TEST_SIZE)} level"
# On a logarithmic axis, a p-value that has rounded to zero would have no place.
SMALLEST_DRAWN_P = 1e-12
_FIRM = 0.01


@dataclass(frozen=True)
class Verdict:
    """What a p-value allows us to say. NaN means that the test could not be made."""

    p: float

    @property
    def known(self) -> bool:
        return not math.isnan(self.p)

    @property
    def rejects(self) -> bool:
        return bool(self.p < TEST_SIZE)

    @property
    def firm(self) -> bool:
        """Whether the rejection is more than narrow, so that a lead may state it without a hedge."""
        return bool(self.p < _FIRM)

    @property
    def evidence(self) -> str:
        """For instance 'at the 5% level (p = 0.032)'."""
        return f"{AT_SIZE} ({p_value(self.p)})"

    def says(self, rejected: str, kept: str, untested: str = "cannot be tested") -> str:
        """`says("rises", "may be flat")` gives 'rises at the 5% level (p = 0.032)'."""
        return f"{rejected if self.rejects else kept} {self.evidence}" if self.known else untested
