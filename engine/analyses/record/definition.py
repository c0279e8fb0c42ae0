from lifespanlab.engine.analyses.record.settings import RecordSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot, code_in

_code = code_in(__package__)

RECORD = Analysis(
    "record",
    "Record holder",
    RecordSettings,
    (
        Slot("Titleholders", ("titleholders",), reference="titleholders"),
        Slot("Births", ("births",), otherwise="Published birth rate"),
    ),
    Section("Summary", _code("summary:summarise")),
    (
        Section("Age process", _code("summary:age_process")),
        Section("Forecast", _code("forecast:age_forecast")),
        Section("Record falls", _code("forecast:record_falls")),
        Section("Backtest", _code("track_record:backtest")),
        Section("Goodness of fit", _code("checks:goodness_of_fit"), on_demand=True),
        Section("Reigns", _code("reigns:homogeneous_model")),
        Section("Parameters", _code("sensitivity:parameters"), on_demand=True),
    ),
    verdict=Section("Track record", _code("track_record:verdict")),
)
