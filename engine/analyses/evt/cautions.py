"""What a reader must know about the sample and its fits."""

from lifespanlab.engine.analyses.common.fits import warn_unconverged
from lifespanlab.engine.analyses.common.records import young_us
from lifespanlab.engine.analyses.common.sampling_cautions import warn_about_sampling, warn_about_young_us
from lifespanlab.engine.analyses.evt.models import Maxima, Tail, excesses_over
from lifespanlab.engine.analyses.evt.sample import Sample, years_of
from lifespanlab.engine.analyses.evt.settings import MODEL_TITLES, EvtSettings
from lifespanlab.engine.framework.errors import listed
from lifespanlab.engine.framework.results import Part

SMALL_SAMPLE = 30


def warn_irregular(part: Part, name: str, model: Maxima | Tail) -> None:
    about, title = f"{name}.endpoint" if name in ("gev", "gp") else f"{name}.shape", MODEL_TITLES[name]
    if not model.fit.converged:
        warn_unconverged(part, title, about)
    elif name not in ("gumbel", "exp") and model.fit["shape"] < -0.5:
        part.warn(f"The {title} shape is below −0.5, where standard errors and intervals lose their theory.", about)
    if name in ("gev", "gp") and model.fit.model.size < SMALL_SAMPLE:
        part.warn(f"The {title} fit rests on only {model.fit.model.size:.0f} ages, so its intervals are rough.", about)


def warn_about_sample(part: Part, sample: Sample, settings: EvtSettings) -> None:
    if sample.kind == "titleholders":
        part.warn(
            "Titleholders' ages are neither independent nor block maxima: read endpoints with care.", "gev.endpoint"
        )
    elif sample.kind == "yearly maxima":
        _warn_about_blocks(part, sample)
    else:
        _warn_about_records(part, sample, settings)
    if sample.kind != "titleholders" and not sample.records:
        warn_about_young_us(part, "n", sample.young_us_left_out, young_us(sample.people).sum())
    if sample.simulated:
        part.warn("These records are simulated and say nothing about real people.")


def _warn_about_blocks(part: Part, sample: Sample) -> None:
    deaths, counted = sample.people["deaths_that_year"], f"at {sample.counted_from:.0f} and over"
    spread = f"Years hold from {deaths.min():,.0f} to {deaths.max():,.0f} deaths {counted}"
    if sample.unequal_blocks:
        typical = sample.everyone["deaths_that_year"].median()
        part.warn(f"{spread}. The GEV allows for that, and describes a year with {typical:,.0f}.", "gev.endpoint")
    elif deaths.nunique() > 1:
        part.warn(f"{spread}. The GEV takes them as alike, which can pass for a limit or a trend.", "gev.endpoint")
    if len(sample.unfitted):
        years = years_of(sample.unfitted, "death_year").astype(int).tolist()
        part.warn(f"Years with no death {counted} are left out of the models: {listed(years, 3)}.", "n")
    part.warn("The countries covered change from year to year, which can pass for a trend.", "trend.slope")
    part.warn("The Pareto sees only the maxima, so its endpoint is no limit: fit it to every record.", "gp.endpoint")


def _warn_about_records(part: Part, sample: Sample, settings: EvtSettings) -> None:
    if sample.records:
        excesses = excesses_over(sample, settings.threshold)
        if len(excesses.people):
            warn_about_sampling(part, sample.records, excesses, settings.threshold, "gp.endpoint")
    elif (sample.ages % 1 == 0).all():
        part.warn("Every age is whole. If these are completed years, set whole_years.", "n")
    if sample.kind == "records":
        windows = "allow for sampling windows"
        lack = f"cannot {windows}" if settings.allow_for_sampling else f"here, like the Pareto, does not {windows}"
        part.warn(f"These records are no block maxima, and the GEV {lack}: it only describes them.", "gev.endpoint")
