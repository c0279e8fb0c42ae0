"""Each model's estimate of a limit to life."""

from dataclasses import dataclass, field, replace

from lifespanlab.engine.analyses.common.fits import add_profiled
from lifespanlab.engine.analyses.compare.asking import Notes, evt_on_titleholders
from lifespanlab.engine.analyses.compare.settings import CompareSettings
from lifespanlab.engine.analyses.evt.definition import EVT
from lifespanlab.engine.analyses.evt.models import fit_maxima
from lifespanlab.engine.analyses.evt.sample import sample_of
from lifespanlab.engine.analyses.survival.definition import SURVIVAL
from lifespanlab.engine.analyses.weon.definition import WEON
from lifespanlab.engine.datasets.people import Lifetimes
from lifespanlab.engine.framework.caching import derived
from lifespanlab.engine.framework.inputs import Inputs
from lifespanlab.engine.framework.results import Part, Quantity
from lifespanlab.engine.models.extremes.gev import FittedGev

RECORDS, SIMULATED = "limit.gp_records", "limit.gp_simulated"


@dataclass(frozen=True)
class Limit:
    """A row of the forest plot. `analysis` is the tab whose data and control it rests on."""

    title: str
    analysis: str
    age: Quantity


@dataclass(eq=False)
class Limits:
    rows: list[Limit] = field(default_factory=list)
    notes: Notes = field(default_factory=Notes)

    def add(self, title: str, analysis: str, name: str, age: Quantity) -> None:
        self.rows.append(Limit(title, analysis, replace(age, name=name)))


def limits_of(inputs: Inputs, settings: CompareSettings) -> Limits:
    limits = Limits()
    ways = {"Extreme value analysis": _ask_evt, "Survival analysis": _ask_survival, "Weon's method": _ask_weon}
    for method, ask in ways.items():
        with limits.notes.asking(method):
            ask(limits, inputs, settings)
    return limits


@derived(of="model", keep=2)
def _trend_endpoint(model: FittedGev, level: float) -> Quantity:
    return add_profiled(Part(), "limit.trend", model.fit, model.gev.endpoint(), level, "years")


def _ask_evt(limits: Limits, inputs: Inputs, settings: CompareSettings) -> None:
    own = evt_on_titleholders(inputs, settings, limits.notes)
    sample, summary = sample_of(inputs, own), EVT.summary_among(inputs, own)
    limits.notes.settings["evt"] = own
    limits.notes.populations["evt"] = f"Ages of {len(sample.people)} titleholders"
    limits.notes.pass_on(EVT, summary.cautions, "limit.gev", aside=True)
    limits.add("GEV, titleholders", "evt", "limit.gev", summary.named["gev.endpoint"])
    if pareto := summary.named.get("gp.endpoint"):
        limits.add("Pareto, titleholders", "evt", "limit.gp_titleholders", pareto)
    trend = fit_maxima(sample, "trend", own.covariate)
    if trend and trend.fit.usable:
        title = f"GEV with trend, born {trend.first_year + trend.gev.covariate.max():.0f}"
        limits.add(title, "evt", "limit.trend", _trend_endpoint(trend, settings.level))


def _ask_survival(limits: Limits, inputs: Inputs, settings: CompareSettings) -> None:
    own = replace(settings.survival, level=settings.level)
    summary, simulated = SURVIVAL.summary_among(inputs, own), inputs.need(Lifetimes).simulated
    name, kind = (SIMULATED, "SIMULATED") if simulated else (RECORDS, "individual")
    limits.notes.settings["survival"] = own
    limits.notes.populations["survival"] = f"{summary.named['n'].text} {kind} records"
    limits.notes.pass_on(SURVIVAL, summary.cautions, name, aside=simulated)
    title = f"Pareto, {'SIMULATED ' * simulated}records past {own.threshold:g}"
    limits.add(title, "survival", name, summary.named["gp.endpoint"])


def _ask_weon(limits: Limits, inputs: Inputs, settings: CompareSettings) -> None:
    own = replace(settings.weon, level=settings.level)
    summary = WEON.summary_among(inputs, own)
    limits.notes.settings["weon"] = own
    limits.notes.populations["weon"] = f"{summary.named['ultimate.n'].text} national life tables"
    of_limit = [each for each in summary.cautions if each.about == "ultimate_limit"]
    limits.notes.pass_on(WEON, of_limit, "limit.weon", aside=True)
    limits.add("Weon, life tables", "weon", "limit.weon", summary.named["ultimate_limit"])
