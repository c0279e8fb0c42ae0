"""The report as one self-contained HTML file."""

import base64
from collections.abc import Iterator, Sequence
from html import escape

from lifespanlab.gui.drawing.export import Size, figure_bytes
from lifespanlab.gui.exporting.report.content import STYLE, TITLE, Block, Text

_SCREEN_STYLE = """
body { font: 15px/1.5 Inter, system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1020px;
  margin: 40px auto; padding: 0 20px; }
h2 { font-size: 24px; margin-top: 56px; } h3 { font-size: 17px; margin-top: 26px; }
p, table { margin-top: 8px; } .caption, table { font-size: 13px; } .caption { overflow-wrap: anywhere; }
.figures { display: flex; flex-wrap: wrap; gap: 16px; margin: 12px 0; }
figure { flex: 1 1 380px; margin: 0; } img { width: 100%; }
"""
_SIZES = {1: Size(250, 115, 160), 2: Size(132, 98, 160)}


def html_steps(blocks: Sequence[Block]) -> Iterator[float | bytes]:
    parts = [f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{TITLE}</title>']
    parts.append(f'<meta name="viewport" content="width=device-width"><style>{STYLE}{_SCREEN_STYLE}</style><body>')
    for done, block in enumerate(blocks):
        if isinstance(block, Text):
            parts.append(block.html)
            continue
        parts.append('<div class="figures">')
        for figure, caption in block.items:
            picture = base64.b64encode(figure_bytes(figure, "png", _SIZES[len(block.items)])).decode()
            parts.append(
                f'<figure><img alt="{escape(figure.title)}" src="data:image/png;base64,{picture}">{caption}</figure>'
            )
            yield done / len(blocks)
        parts.append("</div>")
    yield "\n".join([*parts, "</body></html>"]).encode("utf-8", "replace")
