"""What an analysis is handed."""

from dataclasses import dataclass, field
from typing import ClassVar, Protocol, TypeVar

import pandas as pd

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.framework.results import Provenance


class Dataset(Protocol):
    """Immutable, and compared by identity, so that it can key a cache."""

    kind: ClassVar[str]
    title: ClassVar[str]

    def frame(self) -> pd.DataFrame: ...


Kind = TypeVar("Kind", bound=Dataset)


@dataclass(frozen=True)
class Inputs:
    """The datasets, at most one of each kind, and what was said while reading them.

    `references` are shipped datasets that the user's own can be checked against. Inputs with the same data are equal.
    """

    datasets: tuple[Dataset, ...]
    provenance: tuple[Provenance, ...] = field(default=(), compare=False)
    warnings: tuple[str, ...] = field(default=(), compare=False)
    references: tuple[Dataset, ...] = ()

    def find(self, kind: type[Kind]) -> Kind | None:
        return next((dataset for dataset in self.datasets if isinstance(dataset, kind)), None)

    def need(self, kind: type[Kind]) -> Kind:
        dataset = self.find(kind)
        if dataset is None:
            raise InputError(f"This analysis needs {kind.title}, and none are chosen.")
        return dataset

    def reference(self, kind: type[Kind]) -> Kind | None:
        return Inputs(self.references).find(kind)
