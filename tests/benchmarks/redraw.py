"""From a changed setting to the painted figures: for every setting, and with every section on view."""

import statistics
from datetime import date

from watching import Watch  # isort: skip
from measuring import counts_files, print_row, seconds, yardstick

from lifespanlab.engine.framework.settings import specs
from lifespanlab.engine.models.projection.countries import IDL_COUNTRIES

ADDED = "Italy", "Portugal", "Greece"
# Each value is new to the program, though work that it shares with others may be cached.
# A setting's name ends at the first space.
CHANGES = {
    "record": {
        "through": [date(year, 1, 1) for year in (2005, 2010, 2015)],
        "include_calment": [False],
        "record_age": [123, 124, 125],
        "to_year": [2090, 2110, 2120],
    },
    "evt": {
        "exclude": [("Jeanne Calment",), ("Kane Tanaka",), ("Sarah Knauss",)],
        "maxima": ["yearly"],
        "model": ["gumbel", "gp", "trend"],
        "threshold": [109.5, 110.5, 111],
        "break_year": [1990, 1995, 2000],
    },
    "survival": {
        "threshold": [108, 109, 111],
        "countries": [("FRA",), ("USA",), ("UK",)],
        "sex": ["female", "male"],
        "include_calment": [False],
        "covariates": [("sex",), ("cohort",), ("country",)],
    },
    "mrad": {
        "hazard": ["rising"],
        "hazard_factor": [0.9, 0.95, 1.05],
        "countries dropped": [IDL_COUNTRIES[count:] for count in (1, 2, 3)],
        "countries added": [(*IDL_COUNTRIES, *ADDED[:count]) for count in (1, 2, 3)],
        "calibration": ["none"],
        "to_year": [2080, 2090, 2095],
        "to_year past 2100": [2105, 2110, 2120],
    },
    "weon": {
        "from_year": [1950, 1960, 1970],
        "population": [("United States Males",)],
        "year": [1980, 1990, 2000],
        "to_year": [2000, 2005, 2010],
        "combine_sexes": [True],
    },
    "compare": {
        "record_age": [123, 124, 125],
        "year": [2040, 2060, 2070],
        "from_age": [111, 112, 113],
        "to_age": [116, 117, 118],
        "level": [0.8, 0.85, 0.9],
    },
    "counts": {
        "from_year": [1950, 1955, 1960],
        "population": [],  # one country is open
        "sex": ["male", "total"],
        "to_year": [2000, 2005, 2010],
        "year": [1980, 1990, 2000],
    },
    "closure": {
        "population": [],
        "sex": ["male", "total"],
        "from_year": [1990, 1995, 2000],
        "to_year": [2000, 2005, 2010],
        "law": ["beard", "coale_kisker", "hmd"],
    },
}
# The folded settings whose default suggests no other value.
FOLDED = {
    "birth_scale": [5000, 6000, 7000],
    "birth_growth": [0.015, 0.02, 0.025],
    "density_years": [(2000.0, 2050.0)],
    "backtest_cutoff": [date(year, 1, 1) for year in (1990, 1995, 2000)],
    "score_from": [date(year, 1, 1) for year in (2005, 2010, 2015)],
    "through": [date(year, 1, 1) for year in (2006, 2008, 2011)],
    "return_periods": [(20.0, 200.0)],
    "record_age": [123, 124, 125],
    "from_year": [1960, 1965, 1970],
    "windows": ["FRA 1990-2015"],
    "group_by": [("sex",)],
    "pieces": [(110.0, 112.0)],
    "calibrate_through": [2006, 2011, 2016],
    "top_age": [100, 102, 105],
    **dict.fromkeys(("born_from", "born_to"), (1885, 1890, 1895)),
    **dict.fromkeys(("died_from", "died_to"), (1998, 2000, 2002)),
    "where": [],  # the sample has no further columns
    "from_age": [111, 112, 113],
    "to_age": [116, 117, 118],
    "title_changes": [1.1, 1.2, 1.3],
    "fit_from": [82, 85, 88],
    "fit_to": [97, 98, 101],
    "close_from": [95, 97, 102],
    "standard": [],  # one country is open
}
# For the other sections: a setting that bears on the whole tab, and a new value of it for each section.
THROUGHOUT = {
    "record": ("through", lambda step: date(2016 + step, 1, 1)),
    "evt": ("through", lambda step: date(2012 + step, 1, 1)),
    "survival": ("threshold", lambda step: 110 + step / 20),
    "mrad": ("hazard_factor", lambda step: 1.1 + step / 50),
    "weon": ("to_year", lambda step: 2011 + step),
    "compare": ("level", lambda step: 0.91 + step / 200),
    "counts": ("to_year", lambda step: 2011 + step),
    "closure": ("to_year", lambda step: 2011 + step),
}


def redraw_time(watch, setting, values):
    times = []
    for value in values:
        times.append(watch.change(setting, value))
        watch.idle()
    watch.reset()
    return [statistics.median(each) for each in zip(*times, strict=True)]


def main_settings(watch, changes):
    main = {name for name, spec in specs(watch.tab.analysis.settings).items() if spec.main}
    assert main == {name.split()[0] for name in changes}
    return {name: redraw_time(watch, name.split()[0], values) for name, values in changes.items() if values}


def other_values(name, spec, default):
    if spec.kind == "bool":
        return [not default]
    if spec.kind == "choice":
        return [choice for choice in spec.choices if choice != default][:3]
    if spec.kind in ("int", "float") and default is not None:
        near = (default + count * spec.step for count in (-1, -2, -3, 1, 2, 3))
        return [value for value in near if spec.low <= value <= spec.high][:3]
    return FOLDED[name]


def folded_settings(watch):
    settings = watch.tab.analysis.settings
    folded = {name: spec for name, spec in specs(settings).items() if not spec.main}
    changes = {name: other_values(name, spec, getattr(settings(), name)) for name, spec in folded.items()}
    return {name: redraw_time(watch, name, values) for name, values in changes.items() if values}


def other_sections(watch, setting, value):
    times = {}
    for index, section in list(enumerate(watch.tab.analysis.sections))[1:]:
        watch.do(watch.tab.sections.setCurrentIndex, index)
        times[section.title] = redraw_time(watch, setting, [value(index)])
    return times


def main():
    watch, mains, folded, sections = Watch(), [], [], []
    for name, changes in CHANGES.items():
        if name == "counts":
            watch.open(counts_files())
        watch.visit(name)
        watch.take_stall()
        mains.append((name, main_settings(watch, changes), watch.take_stall(), yardstick()))
        folded.append((name, folded_settings(watch), watch.take_stall(), yardstick()))
        title = f"{name}, `{THROUGHOUT[name][0]}`"
        sections.append((title, other_sections(watch, *THROUGHOUT[name]), watch.take_stall(), yardstick()))
    for heading, rows in (("main setting", mains), ("folded setting", folded), ("other section", sections)):
        with_finding = rows is sections
        more = ["Slowest finding"] * with_finding
        print_row("Tab", f"Each {heading}", *more, "Longest stall", "Yardstick", header=True)
        for title, times, *others in rows:
            cell = ", ".join(f"{name} {seconds(whole)}" for name, (_, whole) in times.items())
            others = [max(finding for finding, _ in times.values())] * with_finding + others
            print_row(title, cell, *map(seconds, others))
        print()
    watch.close()


if __name__ == "__main__":
    main()
