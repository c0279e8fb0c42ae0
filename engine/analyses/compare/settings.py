from dataclasses import dataclass, field

from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.framework.settings import age_to_beat_setting, level_setting, seed_setting, setting


@dataclass(frozen=True)
class CompareSettings:
    record_age: float | None = age_to_beat_setting("Question", main=True)
    title_changes: float | None = setting(
        None,
        "float",
        "Title changes",
        "How often the title changes hands, which takes the GEV from cohorts to calendar years. Blank takes the "
        "observed rate.",
        group="Question",
        unit="a year",
        low=0.05,
        high=20,
        step=0.1,
        blank="observed",
        main=True,
    )
    level: float = level_setting("Uncertainty", main=True)
    seed: int = seed_setting("Uncertainty")
    record: RecordSettings = field(default_factory=RecordSettings)
    evt: EvtSettings = field(default_factory=EvtSettings)
    mrad: MradSettings = field(default_factory=MradSettings)
    survival: SurvivalSettings = field(default_factory=SurvivalSettings)
    weon: WeonSettings = field(default_factory=WeonSettings)
