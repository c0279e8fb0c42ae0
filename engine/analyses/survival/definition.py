from lifespanlab.engine.analyses.survival.settings import SurvivalSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot, code_in

_code = code_in(__package__)

SURVIVAL = Analysis(
    "survival",
    "Survival",
    SurvivalSettings,
    (Slot("Records", ("lifetimes",)), Slot("Windows", ("windows",), otherwise="Default windows")),
    Section("Summary", _code("summary:summarise")),
    (
        Section("Hazard", _code("hazard:hazards")),
        Section("Limit", _code("limit:limit"), on_demand=True),
        Section("Threshold", _code("thresholds:thresholds"), on_demand=True),
        Section("Models", _code("models:compare_models"), on_demand=True),
        Section("Groups", _code("groups:group_tests")),
        Section("Sampling", _code("sampling:sampling")),
        Section("Bootstrap", _code("bootstrap:bootstrap"), on_demand=True),
    ),
    Section("Power", _code("verdict:verdict")),
)
