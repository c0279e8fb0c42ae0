"""The report as one self-contained HTML file."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from html import escape

from lifespanlab.gui.drawing.export import Size, figure_image, png_bytes
from lifespanlab.gui.exporting.report.blocks import (
    STYLE,
    Block,
    ContentsEntry,
    Figures,
    Heading,
    Markup,
    ReportOptions,
    Step,
    TableBlock,
)

_SCREEN_STYLE = """
body { font: 15px/1.5 Inter, system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 1020px;
  margin: 40px auto; padding: 0 20px; }
h2 { font-size: 24px; margin-top: 56px; } h3 { font-size: 17px; margin-top: 26px; }
p, table { margin-top: 8px; } .caption, .warning, table { font-size: 13px; } .small, .point { font-size: 15px; }
.lead { font-size: 18px; }
a { color: #0b66a4; text-decoration: none; } .caption { overflow-wrap: anywhere; }
.figures { display: flex; flex-wrap: wrap; gap: 16px; margin: 12px 0; }
figure { flex: 1 1 380px; margin: 0; } img { width: 100%; }
"""
# A figure is shown so much larger than it prints.
_ON_SCREEN = 1.5
_SIZES = {1: Size(250, 115, 160), 2: Size(132, 98, 160)}


def _markup(block: Markup | Heading | TableBlock | ContentsEntry, anchors: Mapping[Heading, str]) -> str:
    def link(heading: Heading) -> str:
        return f'<a href="#{anchors[heading]}">{escape(heading.title)}</a>'

    if isinstance(block, ContentsEntry):
        return f'<p><b>{link(block.chapter)}</b></p><p class="caption">{" · ".join(map(link, block.sections))}</p>'
    return f'<div id="{anchors[block]}">{block.html}</div>' if isinstance(block, Heading) else block.html


def html_steps(blocks: Sequence[Block], options: ReportOptions) -> Iterator[Step]:
    parts = [f'<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>{escape(options.title)}</title>']
    parts.append(f'<meta name="viewport" content="width=device-width"><style>{STYLE}{_SCREEN_STYLE}</style><body>')
    anchors = {block: f"part{at}" for at, block in enumerate(blocks) if isinstance(block, Heading)}
    for done, block in enumerate(blocks):
        if not isinstance(block, Figures):
            parts.append(_markup(block, anchors))
            continue
        parts.append('<div class="figures">')
        for figure, caption in block.items:
            image = figure_image(figure, block.own_size or _SIZES[len(block.items)])
            yield done / len(blocks)
            picture = base64.b64encode(png_bytes(image)).decode()
            limit = f' style="max-width:{_ON_SCREEN * block.own_size.width_mm:.0f}mm"' if block.own_size else ""
            source = f"data:image/png;base64,{picture}"
            parts.append(f'<figure><img alt="{escape(figure.title)}"{limit} src="{source}">{caption}</figure>')
            yield done / len(blocks)
        parts.append("</div>")
    yield lambda: "\n".join([*parts, "</body></html>"]).encode("utf-8", "replace")
