from lifespanlab.engine.analyses.weon.settings import WeonSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot, code_in

_code = code_in(__package__)

WEON = Analysis(
    "weon",
    "Weon",
    WeonSettings,
    (Slot("Life tables", ("life_tables",)),),
    Section("Summary", _code("summary:summarise")),
    (
        Section("One table", _code("one_table:one_table")),
        Section("All years", _code("one_table:all_years")),
        Section("Trends", _code("trends:trends"), on_demand=True),
        Section("Ultimate limit", _code("limit:ultimate_limit"), on_demand=True),
        Section("Other laws", _code("rivals:other_laws"), on_demand=True),
    ),
    Section("Control", _code("verdict:verdict")),
)
