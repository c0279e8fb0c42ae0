from lifespanlab.engine.analyses.common.survival_settings import SurvivalSettings
from lifespanlab.engine.analyses.survival import (
    bootstrap,
    groups,
    hazard,
    limit,
    models,
    sampling,
    summary,
    thresholds,
    verdict,
)
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot

SURVIVAL = Analysis(
    "survival",
    "Survival",
    SurvivalSettings,
    (Slot("Records", ("lifetimes",)), Slot("Windows", ("windows",), otherwise="Default windows")),
    Section("Summary", summary.summarise),
    (
        Section("Hazard", hazard.hazards),
        Section("Limit", limit.limit, on_demand=True),
        Section("Threshold", thresholds.thresholds, on_demand=True),
        Section("Models", models.compare_models, on_demand=True),
        Section("Groups", groups.group_tests),
        Section("Sampling", sampling.sampling),
        Section("Bootstrap", bootstrap.bootstrap, on_demand=True),
    ),
    Section("Power", verdict.verdict),
)
