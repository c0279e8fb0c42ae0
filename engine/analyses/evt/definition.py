from lifespanlab.engine.analyses.evt.settings import EvtSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot, code_in

_code = code_in(__package__)

EVT = Analysis(
    "evt",
    "Extreme values",
    EvtSettings,
    (
        Slot("Ages", ("titleholders", "lifetimes")),
        Slot("Windows", ("windows",), otherwise="Default windows", follows=("survival", "Windows")),
    ),
    Section("Summary", _code("summary:summarise")),
    (
        Section("Diagnostics", _code("diagnostics:diagnostics")),
        Section("Limit", _code("verdict:limit"), on_demand=True),
        Section("Models", _code("tables:compare_models")),
        Section("Profiles", _code("profiles:profiles")),
        Section("Threshold", _code("threshold:threshold_choice")),
        Section("Trend", _code("trend:over_time")),
        Section("Break", _code("plateau:find_break"), on_demand=True),
        Section("Cohorts", _code("cohorts:cohorts")),
        Section("Influence", _code("influence:influence")),
    ),
    verdict=Section("Test for a limit", _code("verdict:verdict")),
)
