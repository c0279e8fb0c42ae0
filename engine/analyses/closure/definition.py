from lifespanlab.engine.analyses.closure import by_law, life_table, rates, summary, track_record
from lifespanlab.engine.analyses.closure.settings import ClosureSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

CLOSURE = Analysis(
    "closure",
    "Close a table",
    ClosureSettings,
    (Slot("Deaths or life tables", ("death_counts", "life_tables")),),
    Section("Summary", summary.summarise),
    (
        Section("Death rates", rates.section),
        Section("Life table", life_table.section),
        Section("Laws compared", by_law.section),
        Section("Track record", track_record.section, uses_simulated=False),
    ),
    labels=Labels.in_package(__package__),
)
