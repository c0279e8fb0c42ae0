"""The data that ships with the program. Its sources and licences are in data/README.md."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

from lifespanlab.engine.workspace.sources import Source

# The batch of shipped data that is used only when chosen.
SPARE = "spare"
# The batch that only shows what a tab does: it gives way to any real data, and enters a report only on request.
DEMONSTRATION = "demonstration"
_BATCHES = {"usa_total.txt.gz": SPARE, "simulated_country.csv.gz": DEMONSTRATION}
_HMD = "Human Mortality Database, CC BY 4.0"
_SHIPPED = (
    ("titleholders.csv", "Oldest people since 1955", "titleholders", "Gerontology Research Group and public reports"),
    ("simulated_idl.csv.gz", "Simulated sample", "lifetimes", "Simulated by Lifespan Lab; not real people"),
    ("simulated_country.csv.gz", "Simulated country", "death_counts", "Simulated by Lifespan Lab; not a real country"),
    ("usa_females.txt.gz", "United States, females", "life_tables", _HMD),
    ("usa_males.txt.gz", "United States, males", "life_tables", _HMD),
    ("usa_total.txt.gz", "United States, both sexes", "life_tables", _HMD),
    ("wpp2024.csv.gz", "UN WPP 2024", "populations", "United Nations, World Population Prospects 2024, CC BY 3.0 IGO"),
    ("deaths_at_110.csv", "Deaths registered at 110 and over", "registered_deaths", _HMD),
)


@cache
def bundled_sources() -> tuple[Source, ...]:
    folder = files("lifespanlab.data")
    return tuple(
        Source(
            name,
            (folder / file).read_bytes(),
            {"kind": kind},
            origin="simulated" if file.startswith("simulated") else "bundled",
            credit=credit,
            batch=_BATCHES.get(file, ""),
            key=file.partition(".")[0],
        )
        for file, name, kind, credit in _SHIPPED
    )


def as_shipped(source: Source) -> Source:
    """A shipped source of this or an earlier release, without corrections."""
    return _with_content(source.key, source.content)


@cache
def _with_content(key: str, content: bytes) -> Source:
    today = next(source for source in bundled_sources() if source.key == key)
    return today if content == today.content else replace(today, content=content)
