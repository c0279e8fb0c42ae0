"""What a column or a row can be marked as, by the names that `--read` takes, each with its title in the window."""

KEYS = {"age": "Age", "year": "Year", "sex": "Sex", "place": "Place", "measure": "Name of measure"}
OF_LIFE_TABLES = {
    "lx": "Survivors (lx)",
    "qx": "Probability of death (qx)",
    "mx": "Death rate (mx)",
    "ax": "Years lived by those who die (ax)",
}
COUNTS = {"deaths": "Deaths", "exposures": "Exposure", "population_size": "Population"}
MEASURES = OF_LIFE_TABLES | COUNTS
# Numbers whose measure is named elsewhere: in a column, in a header row, or for a block of rows.
NUMBERS = MEASURES | {"value": "Value of the named measure"}
OF_PEOPLE = {
    "name": "Name",
    "born": "Born",
    "died": "Died",
    "dead": "Dead or not (1 = dead)",
    "alive": "Alive or not (1 = alive)",
    "count": "Number of people",
    "last_known_alive": "Last known alive",
    "life_dates": "Born and died, in one cell",
    "born_month": "Month of birth",
    "born_day": "Day of birth",
    "died_month": "Month of death",
    "died_day": "Day of death",
    "age_in_days": "Age in days",
    "days_since_birthday": "Days since the last birthday",
    "age_upper": "Upper end of the age at death",
    "entry": "Age at entry",
    "ltrunc": "Left truncation",
    "rtrunc": "Right truncation",
    "ltrunc2": "Left truncation, second interval",
    "rtrunc2": "Right truncation, second interval",
    "validated": "Validated or not",
    "id": "Identifier",
    "note": "Note",
}
OF_OTHER_TABLES = {
    "births": "Births",
    "country_code": "UN country code",
    "popF": "UN population, female",
    "popM": "UN population, male",
    "mxF": "UN death rate, female",
    "mxM": "UN death rate, male",
    "trajectory": "Number of the trajectory",
    "indicator": "Projected number of people",
    "first_year": "First year of a period",
    "last_year": "Last year of a period",
    "basis": "Basis of a count",
    "from_110": "Window at 110+, from",
    "to_110": "Window at 110+, to",
    "from_105": "Window at 105-109, from",
    "to_105": "Window at 105-109, to",
}
# The two triangles of a year and an age are added up.
TRIANGLE = {"triangle": "Lexis triangle or cohort"}
OF_COLUMNS = KEYS | NUMBERS | TRIANGLE | OF_PEOPLE | OF_OTHER_TABLES
HEADER, SKIP, COHORT, THOUSANDS = "header", "skip", "cohort", "thousands"
STATES = {"dead": "Dead", "alive": "Alive"}
_MONTHS = "January February March April May June July August September October November December"
MONTHS = {month.lower(): month for month in _MONTHS.split()}
SEXES = {"female": "Women", "male": "Men", "total": "Both sexes"}


def role_of(field: str) -> str:
    """The role that stands for a field of a kind of data."""
    return {"population": "place", "country": "place"}.get(field, field)
