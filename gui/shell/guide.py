"""Where real data is to be had: shown in the Data tab, and in any tab that lacks it."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from PySide6.QtCore import QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QFrame, QToolButton

from lifespanlab.gui.widgets.blocks import column, label, link, panel, push_button, row


@dataclass(frozen=True)
class Guide:
    """`kinds` are the kinds of dataset that the publisher's files give. `sites` are addresses by their titles."""

    title: str
    kinds: tuple[str, ...]
    purpose: str
    download: str
    sites: dict[str, str]


GUIDES = (
    Guide(
        "International Database on Longevity (IDL)",
        ("lifetimes",),
        "Validated deaths at 105 and over. Survival needs it, and the MRAD forecast and Extreme values can use it.",
        "Register, then download the complete database as one CSV file.",
        {"supercentenarians.org": "https://www.supercentenarians.org/"},
    ),
    Guide(
        "Human Mortality Database (HMD)",
        ("death_counts", "life_tables"),
        "Raw deaths for Death counts and Close a table, in about forty countries. For Weon, it has the life tables "
        "fltper_1x1 and mltper_1x1.",
        "Register, choose a country, and save Deaths_1x1 and Exposures_1x1.",
        {"mortality.org": "https://www.mortality.org/"},
    ),
    Guide(
        "UN World Population Prospects",
        ("populations",),
        "Population and death rates for the MRAD forecast. The 2024 revision is bundled; open another to compare.",
        "Download popF.txt, popM.txt, mxF.txt and mxM.txt from the data folder of the R package, and open all four.",
        {"The package wpp2019": "https://github.com/PPgp/wpp2019/tree/master/data"},
    ),
    Guide(
        "National life tables",
        ("life_tables",),
        "A statistical office's own tables, for Weon and Close a table.",
        "Download the complete table by single year of age, as a workbook or CSV, and open it unchanged.",
        {
            "UK": "https://www.ons.gov.uk/",
            "Germany": "https://www-genesis.destatis.de/",
            "USA": "https://www.ssa.gov/oact/",
            "New Zealand": "https://www.stats.govt.nz/",
        },
    ),
)
TITLEHOLDERS_SITE = "https://en.wikipedia.org/wiki/Oldest_people"


def guide_for(kinds: Iterable[str]) -> Guide | None:
    return next((guide for kind in kinds for guide in GUIDES if kind in guide.kinds), None)


def site_link(title: str, address: str) -> QToolButton:
    return link(f"{title} ↗", f"Open {address} in your browser", partial(QDesktopServices.openUrl, QUrl(address)))


def _actions(guide: Guide, open_files: Callable[[], object]) -> list[QToolButton | QFrame]:
    opening = panel(row(push_button("Open…", "Open the files that you downloaded", open_files)))
    return [*(site_link(title, address) for title, address in guide.sites.items()), opening]


def guide_card(guide: Guide, open_files: Callable[[], object]) -> QFrame:
    *sites, opening = _actions(guide, open_files)
    words = label(guide.title, "title"), label(guide.purpose), label(guide.download, "caption")
    return panel(column(*words, None, row(*sites, None, opening), margin=(16, 12), spacing=6), "card")


def guide_strip(guide: Guide, lead: str, open_files: Callable[[], object]) -> QFrame:
    """The same in one line, to stand above a result."""
    line = row(label(f"{lead} {guide.download}"), *_actions(guide, open_files), margin=(11, 4))
    line.setStretch(0, 1)
    return panel(line, "strip")
