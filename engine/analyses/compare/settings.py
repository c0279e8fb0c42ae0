from dataclasses import dataclass, field
from typing import Any

from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.framework.settings import age_to_beat_setting, level_setting, seed_setting, setting


def _age_setting(default: float, label: str, help: str) -> Any:
    help += " The Survival tab answers for ages under 110."
    return setting(default, "float", label, help, group="Questions", unit="years", low=110, high=150, main=True)


@dataclass(frozen=True)
class CompareSettings:
    record_age: float | None = age_to_beat_setting("Questions", main=True)
    year: int = setting(
        2050,
        "int",
        "Oldest person in",
        "The year for which the age of the oldest person alive is forecast.",
        group="Questions",
        low=1960,
        high=2120,
        step=5,
        main=True,
    )
    from_age: float = _age_setting(110.0, "Living from", "The age that someone has reached.")
    to_age: float = _age_setting(115.0, "Living to", "The age that they are to live to.")
    title_changes: float | None = setting(
        None,
        "float",
        "Title changes",
        "How often the title changes hands, which takes the GEV from cohorts to calendar years. Blank takes the "
        "observed rate.",
        group="Forecasts",
        unit="a year",
        low=0.05,
        high=20,
        step=0.1,
        blank="observed",
    )
    level: float = level_setting("Uncertainty", main=True)
    seed: int = seed_setting("Uncertainty")
    record: RecordSettings = field(default_factory=RecordSettings)
    evt: EvtSettings = field(default_factory=EvtSettings)
    mrad: MradSettings = field(default_factory=MradSettings)
    survival: SurvivalSettings = field(default_factory=SurvivalSettings)
    weon: WeonSettings = field(default_factory=WeonSettings)
