"""What one question gives for one country, to be shared between the summary, its section and the comparison."""

from dataclasses import dataclass, field, replace

import numpy as np

from lifespanlab.engine.framework.results import Caution, Part, Quantity


@dataclass(eq=False)
class Topic:
    """`brief` and `headline` go into the summary, with the cautions about the headline; the rest into the section."""

    prefix: str
    brief: str = ""
    headline: tuple[str, Quantity] | None = None
    part: Part = field(default_factory=Part)

    def __getitem__(self, name: str) -> Quantity:
        return self.part.named.get(name, Quantity(name, np.nan))

    def _in_summary(self, caution: Caution) -> bool:
        return self.headline is not None and caution.about == self.headline[1].name

    def _labelled(self, caution: Caution) -> Caution:
        return replace(caution, about=self.prefix + caution.about) if caution.about else caution

    @property
    def quantities(self) -> list[Quantity]:
        return [replace(quantity, name=self.prefix + quantity.name) for quantity in self.part.quantities]

    def add_to_summary(self, summary: Part) -> None:
        summary.findings.append(self.brief)
        summary.cautions += [self._labelled(each) for each in self.part.cautions if self._in_summary(each)]
        if self.headline:
            caption, quantity = self.headline
            summary.feature(caption, summary.keep(replace(quantity, name=self.prefix + quantity.name)))

    def section(self) -> Part:
        cautions = [self._labelled(each) for each in self.part.cautions if not self._in_summary(each)]
        return Part(list(self.part.findings), self.quantities, cautions=cautions)
