from lifespanlab.engine.analyses.weon import limit, one_table, summary, trends, verdict
from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

WEON = Analysis(
    "weon",
    "Weon",
    WeonSettings,
    (Slot("Life tables", ("life_tables",), on_request=("death_counts",)),),
    Section("Summary", summary.summarise),
    (
        Section("One table", one_table.one_table),
        Section("All years", one_table.all_years),
        Section("Trends", trends.trends, on_demand=True),
        Section("Ultimate limit", limit.ultimate_limit, on_demand=True),
        Section("Other laws", one_table.other_laws, on_demand=True),
    ),
    Section("Control", verdict.verdict),
    Labels.in_package("lifespanlab.engine.analyses.weon"),
)
