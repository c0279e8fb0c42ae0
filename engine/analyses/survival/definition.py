from lifespanlab.engine.analyses.survival import groups, hazard, limit, sampling, summary
from lifespanlab.engine.analyses.survival.settings import SurvivalSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot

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
