from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot, code_in

_code = code_in(__package__)

COUNTS = Analysis(
    "counts",
    "Death counts",
    CountsSettings,
    (Slot("Deaths and exposures", ("death_counts",)),),
    Section("Summary", _code("summary:summarise")),
    (
        Section("Highest age", _code("highest_figures:section")),
        Section("Laws", _code("rates:section"), on_demand=True),
        Section("Extinct cohorts", _code("extinct:section")),
        Section("Exaggeration", _code("ratios:section")),
        Section("Countries", _code("comparison:section"), on_demand=True),
    ),
)
