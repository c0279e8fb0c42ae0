from lifespanlab.engine.analyses.evt import diagnostics, influence, summary, threshold, trend
from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot

EVT = Analysis(
    "evt",
    "Extreme values",
    EvtSettings,
    (Slot("Ages", ("titleholders", "lifetimes")),),
    Section("Summary", summary.summarise),
    (
        Section("Diagnostics", diagnostics.diagnostics),
        Section("Models", summary.compare_models),
        Section("Profiles", diagnostics.profiles),
        Section("Threshold", threshold.threshold_choice),
        Section("Trend", trend.over_time),
        Section("Cohorts", trend.cohorts),
        Section("Influence", influence.influence),
    ),
)
