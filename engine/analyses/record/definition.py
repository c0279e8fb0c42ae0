from lifespanlab.engine.analyses.record import (
    forecast,
    goodness_of_fit,
    hazard,
    parameters,
    reigns,
    summary,
    track_record,
)
from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

RECORD = Analysis(
    "record",
    "Record holder",
    RecordSettings,
    (
        Slot("Titleholders", ("titleholders",), reference="titleholders"),
        Slot("Births", ("births",), otherwise="Published birth rate"),
    ),
    Section("Summary", summary.summarise),
    (
        Section("Age process", summary.age_process),
        Section("Forecast", forecast.age_forecast),
        Section("Record falls", forecast.record_falls),
        Section("Hazard", hazard.hazard_in_reigns),
        Section("Backtest", track_record.backtest),
        Section("Goodness of fit", goodness_of_fit.goodness_of_fit, on_demand=True),
        Section("Reigns", reigns.homogeneous_model),
        Section("Parameters", parameters.parameters, on_demand=True),
    ),
    verdict=Section("Track record", track_record.verdict),
    labels=Labels.in_package(__package__),
)
