"""Rewrite licences/inside-Qt.txt from the attribution pages of Qt's documentation. PySide6's wheels hold none.

usage: python3 packaging/qt_notices.py /usr/share/qt6/doc
       (filled by Debian's qt6-base-doc-html, qt6-svg-doc-html and qt6-wayland-doc-html)
"""

import html
import re
import sys
from pathlib import Path

from project import HERE

_CARRIED_MODULES = ("qtcore", "qtdbus", "qtgui", "qtsvg", "qtwaylandcompositor")
# For Android, or for building Qt.
_NEVER_CARRIED = re.compile(r"android|extra-cmake-modules|kwin")


def _plain(markup: str) -> str:
    return html.unescape(re.sub(r"<[^>]+>", "", markup)).strip()


def _notice(page: str) -> str:
    """The title, the name of the licence, and the copyright and licence texts, without the description."""
    title = re.findall(r'<h1 class="title">(.*?)</h1>', page)[0]
    licence = re.findall(r'<meta name="description" content="(.*?)">', page)[0]
    texts = [_plain(text) for text in re.findall(r"<pre[^>]*>(.*?)</pre>", page, re.DOTALL)]
    return "\n\n".join([f"{'-' * 78}\n{_plain(title)}: {_plain(licence)}", *texts])


def main(documentation: Path) -> None:
    paths = [path for module in _CARRIED_MODULES for path in sorted(documentation.glob(f"{module}/*-attribution-*"))]
    pages = [path.read_text("utf-8") for path in paths if not _NEVER_CARRIED.search(path.name)]
    version = re.findall(r"Qt ([\d.]+) Reference Documentation", pages[0])[0]
    heading = (
        f"As the documentation of Qt {version} lists it. Not all of it is used on every platform. The list for the\n"
        "newest Qt is at https://doc.qt.io/qt-6/licenses-used-in-qt.html\n\n"
        "This software is based in part on the work of the Independent JPEG Group and of the FreeType Team."
    )
    (HERE / "licences" / "inside-Qt.txt").write_text("\n\n".join([heading, *map(_notice, pages)]) + "\n", "utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
