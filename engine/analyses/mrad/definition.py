from lifespanlab.engine.analyses.mrad.settings import MradSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot, code_in

_code = code_in(__package__)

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
    Section("Summary", _code("summary:summarise")),
    (
        Section("Highest age", _code("ages:chance_of_each_age")),
        Section("By year", _code("ages:horizon")),
        Section("Population", _code("population:population")),
        Section("Hindcast", _code("hindcast:hindcast"), on_demand=True),
        Section("Uncertainty", _code("assumptions:uncertainty")),
        Section("What if", _code("assumptions:what_if")),
    ),
)
