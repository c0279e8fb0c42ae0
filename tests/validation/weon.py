"""Weon's interval and verdict, on simulated life tables of 70 years whose mortality has good and bad runs."""

import numpy as np

from checking import Rate
from lifespanlab.engine.models.weon.curves import fit_curves
from lifespanlab.engine.models.weon.ultimate_limit import Pool, admitted, fit_ultimate, resampled
from validation._mortality import LIMITED, LIMITLESS, TRUE_LIMIT, judged, simulated_pool, simulated_table, through_rates

COVERS = "Weon: the 95% interval covers the method's own long-run limit"
CLAIMS = "Weon: the tables are told from limitless ones"


def covered(pools, truth):
    limits = [resampled(pool, 10, 500, 1).uncertainty(0.95) for pool in pools]
    return [lower < truth < upper for error, lower, upper in limits if np.isfinite(error)]


def pools_of(law, memory=0.8):
    return [admitted((fit_curves(simulated_table(law, seed, memory=memory), 1.0, None),), 200) for seed in range(200)]


def coverage():
    for memory in (0, 0.8, 0.95):
        pools = [simulated_pool(seed, memory) for seed in range(300)]
        yield Rate(COVERS, f"Weon's curve, errors correlated by {memory}", "95%", covered(pools, TRUE_LIMIT))
    for memory in (0.8, 0.95):
        pools = pools_of(LIMITLESS["Kannisto"], memory)
        together = Pool(*(np.concatenate([getattr(p, name) for p in pools]) for name in ("years", "beta2", "omega")))
        truth = f"Kannisto tables, years correlated by {memory}"
        yield Rate(COVERS, truth, "95%", covered(pools, fit_ultimate(together).limit))
    outcomes = covered(pools_of(LIMITED["Pareto from 100, limit 115"]), 115)
    yield Rate("Weon: the same interval covers a true limit", "Pareto from 100, limit 115", "not claimed", outcomes)


def told_apart(law, seeds, built=lambda table: table, **design):
    summaries = [judged(built(simulated_table(law, seed, **design)), bootstrap=0) for seed in range(seeds)]
    return [summary.named["control.told_apart"].estimate == 1 for summary in summaries]


def rates():
    yield from coverage()
    for title, design in (
        ("smooth tables", {}),
        ("raw tables of 100,000 births", {"births": 100_000}),
        ("raw tables built from death rates", {"births": 100_000, "built": through_rates}),
        ("one raw table", {"births": 100_000, "count": 1}),
    ):
        outcomes = {name: told_apart(law, 100, **design) for name, law in LIMITLESS.items()}
        worst = max(outcomes, key=lambda name: sum(outcomes[name]))
        everything = [outcome for each in outcomes.values() for outcome in each]
        yield Rate(CLAIMS, f"No limit, {len(LIMITLESS)} laws, {title}", "at most 5%", everything)
        if any(everything):
            yield Rate(CLAIMS, f"The worst of those laws: {worst}", "at most 5%", outcomes[worst])
    for name, law in LIMITED.items():
        yield Rate(CLAIMS, f"{name}; raw tables", "high", told_apart(law, 50, births=100_000))
    outcomes = told_apart(LIMITED["Pareto from 90, limit 115"], 100, births=100_000, count=1)
    yield Rate(CLAIMS, "Pareto from 90, limit 115; one raw table", "high", outcomes)
