from lifespanlab.engine.analysis import Analysis, Section, Slot
from lifespanlab.engine.survival import groups, hazard, limit, sampling, summary
from lifespanlab.engine.survival.settings import SurvivalSettings

SURVIVAL = Analysis(
    "survival",
    "Survival",
    SurvivalSettings,
    (Slot("Records", ("lifetimes",)), Slot("Windows", ("windows",), otherwise="Default windows")),
    Section("Summary", summary.summarise),
    (
        Section("Hazard", hazard.hazards),
        Section("Models", summary.compare_models),
        Section("Model check", hazard.model_check),
        Section("Limit", limit.limit),
        Section("Groups", groups.group_tests),
        Section("Sampling", sampling.sampling),
        Section("Bootstrap", limit.bootstrap),
    ),
)
