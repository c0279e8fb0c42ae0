from lifespanlab.engine.analyses.mrad import assumptions, highest_age, hindcast, population, summary
from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

MRAD = Analysis(
    "mrad",
    "MRAD forecast",
    MradSettings,
    (
        Slot("Population", ("trajectories", "populations")),
        Slot("Records", ("lifetimes",), otherwise="Published rate", follows=("survival", "Records")),
        Slot("Windows", ("windows",), follows=("survival", "Windows")),
        Slot("Deaths", ("death_counts", "registered_deaths"), otherwise="Bundled register", reference="deaths_at_110"),
    ),
    Section("Summary", summary.summarise),
    (
        Section("Highest age", highest_age.chance_of_each_age),
        Section("By year", highest_age.horizon),
        Section("Population", population.population),
        Section("Hindcast", hindcast.hindcast, on_demand=True),
        Section("Uncertainty", assumptions.uncertainty),
        Section("What if", assumptions.what_if),
    ),
    labels=Labels.in_package(__package__),
)
