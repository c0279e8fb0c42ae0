from lifespanlab.engine.analyses.evt import (
    breaks,
    diagnostics,
    estimates,
    influence,
    summary,
    threshold,
    trend,
    verdict,
)
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

EVT = Analysis(
    "evt",
    "Extreme values",
    EvtSettings,
    (
        Slot("Ages", ("titleholders", "lifetimes")),
        Slot("Windows", ("windows",), otherwise="Default windows", follows=("survival", "Windows")),
    ),
    Section("Summary", summary.summarise),
    (
        Section("Trend", trend.over_time),
        Section("Limit", verdict.limit, on_demand=True),
        Section("Diagnostics", diagnostics.diagnostics),
        Section("Models", estimates.compare_models),
        Section("Profiles", estimates.profiles),
        Section("Threshold", threshold.threshold_choice),
        Section("Break", breaks.find_break, on_demand=True),
        Section("Cohorts", trend.cohorts),
        Section("Influence", influence.influence),
    ),
    verdict=Section("Test for a limit", verdict.verdict),
    labels=Labels.in_package("lifespanlab.engine.analyses.evt"),
)
