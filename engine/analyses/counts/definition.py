from lifespanlab.engine.analyses.counts import comparison, extinct, highest_figures, rates, ratios, summary
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot

COUNTS = Analysis(
    "counts",
    "Death counts",
    CountsSettings,
    (Slot("Deaths and exposures", ("death_counts",)),),
    Section("Summary", summary.summarise),
    (
        Section("Highest age", highest_figures.section),
        Section("Laws", rates.section, on_demand=True),
        Section("Extinct cohorts", extinct.section),
        Section("Exaggeration", ratios.section),
        Section("Countries", comparison.section, on_demand=True),
    ),
)
