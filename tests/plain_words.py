"""What every result owes a reader who is new to the field, whatever its data and settings."""

import re

MOST_WORDS_IN_A_LEAD = 45
MOST_WORDS_IN_A_POINT = 60
MODEL_NAMES = [
    "Beard",
    "Coale",
    "Denuit",
    "Goderniaux",
    "Gompertz",
    "Gumbel",
    "Kannisto",
    "Kisker",
    "Makeham",
    "Markov",
    "Pareto",
    "Perks",
    "Poisson",
    "Weibull",
    "Weon",
]
NOT_IN_A_LEAD = {
    "a p-value": r"\bp\s[=<]|p-value",
    "a Greek letter": r"[α-ωΑ-Ω]",
    "an abbreviation": r"\b[A-Z]{2,}\b",
    "a model's name": "|".join(MODEL_NAMES),
    "a term of art": r"(?i)\b(hazard|posterior|hindcast|endpoint|truncat|calibrat|deviance)",
}
BADLY_PRINTED = r"\de[+−-]\d+%|\bnan\b|\binf\b|–%"


def faults(result):
    """Each in a few words; none for a result that can be read cold."""
    lead, parts = result.lead, (result.summary, *result.sections.values())
    exhibits = [each for part in parts for each in (*part.figures, *part.tables)]
    found = [f"the lead has {what}: {lead}" for what, pattern in NOT_IN_A_LEAD.items() if re.search(pattern, lead)]
    if not 0 < len(lead.split()) <= MOST_WORDS_IN_A_LEAD:
        found.append(f"the lead has {len(lead.split())} words: {lead}")
    found += [f"a point is long: {text}" for text in result.findings if len(text.split()) > MOST_WORDS_IN_A_POINT]
    found += [f"{each.name} names no subject" for each in exhibits if not each.subject]
    unlabelled = {name.partition("@")[0] for name in result.quantities if not result.labels.of(name)}
    found += [f"{name} has no label" for name in sorted(unlabelled)]
    sentences = lead, *result.findings, *result.warnings, *(each.caption for each in exhibits)
    return found + [f"a number is badly printed: {text}" for text in sentences if re.search(BADLY_PRINTED, text)]
