from lifespanlab.engine.analyses.counts import comparison, exaggeration, extinct_cohorts, highest_age, laws, summary
from lifespanlab.engine.analyses.counts.settings import CountsSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

COUNTS = Analysis(
    "counts",
    "Death counts",
    CountsSettings,
    (Slot("Deaths and exposures", ("death_counts",)),),
    Section("Summary", summary.summarise),
    (
        Section("Highest age", highest_age.section),
        Section("Laws", laws.section, on_demand=True),
        Section("Extinct cohorts", extinct_cohorts.section),
        Section("Exaggeration", exaggeration.section),
        Section("Countries", comparison.section, on_demand=True),
    ),
    labels=Labels.in_package(__package__),
)
