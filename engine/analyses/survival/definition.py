from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.survival import (
    chances,
    description,
    groups,
    hazard,
    limit,
    models,
    summary,
    thresholds,
)
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

SURVIVAL = Analysis(
    "survival",
    "Survival",
    SurvivalSettings,
    (Slot("Records", ("lifetimes",)), Slot("Windows", ("windows",), otherwise="Default windows")),
    Section("Summary", summary.summarise),
    (
        Section("Hazard", hazard.hazards),
        Section("Chances", chances.chances, on_demand=True, uses_simulated=False),
        Section("Limit", limit.limit, on_demand=True),
        Section("Threshold", thresholds.thresholds, on_demand=True),
        Section("Models", models.compare_models, on_demand=True),
        Section("Groups", groups.group_tests),
        Section("Sampling", description.sampling),
        Section("Bootstrap", models.bootstrap, on_demand=True),
    ),
    Section("Power", limit.verdict),
    Labels.in_package("lifespanlab.engine.analyses.survival"),
)
