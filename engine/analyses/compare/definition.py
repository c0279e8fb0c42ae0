from lifespanlab.engine.analyses.compare import forest, questions, side_by_side, summary, track_record, without_calment
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.framework.analysis import Analysis, Section, Slot
from lifespanlab.engine.framework.labels import Labels

COMPARE = Analysis(
    "compare",
    "Compare",
    CompareSettings,
    (
        Slot("Titleholders", ("titleholders",), follows=("record", "Titleholders"), reference="titleholders"),
        Slot("Births", ("births",), follows=("record", "Births")),
        Slot("Records", ("lifetimes",), follows=("survival", "Records")),
        Slot("Windows", ("windows",), follows=("survival", "Windows")),
        Slot("Population", ("trajectories", "populations"), follows=("mrad", "Population")),
        Slot("Deaths", ("death_counts", "registered_deaths"), "Bundled register", ("mrad", "Deaths"), "deaths_at_110"),
        Slot("Life tables", ("life_tables",), follows=("weon", "Life tables")),
    ),
    Section("Summary", summary.summarise),
    (
        Section("Questions", questions.questions, on_demand=True),
        Section("Side by side", side_by_side.side_by_side),
        Section("Track record", track_record.track_record),
        Section("A limit?", forest.a_limit),
        Section("Without Calment", without_calment.without_calment, on_demand=True),
        Section("Why they differ", side_by_side.why_they_differ),
    ),
    verdict=Section("Controls and track records", summary.verdict),
    labels=Labels.in_package(__package__),
)
