"""The numbers along an axis: round ticks, plainly written.

pyqtgraph's own axis takes longer to lay these out than the rest of a figure takes to paint.
"""

import math
from collections.abc import Sequence

import numpy as np

from lifespanlab.gui.drawing.lettering import TEXT

# A position in the axis's units, and its label.
Ticks = list[tuple[float, str]]
# The least distance between ticks in pixels, and the least gap between labels that stand side by side.
_ROOM_ABOVE, _ROOM_BESIDE, _GAP = 32.0, 50.0, 18


def round_ticks(low: float, high: float, most: float) -> list[float]:
    rough = (high - low) / max(most, 2)
    if not rough > 0:
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [count * step for count in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)]


def _log_ticks(low: float, high: float, most: float) -> list[float]:
    decades = np.arange(math.floor(low), math.ceil(high) + 1.0)
    for factors in ((1, 2, 5), (1,)):
        ticks = (decades[:, None] + np.log10(factors)).ravel()
        ticks = ticks[(ticks >= low) & (ticks <= high)]
        if 2 <= len(ticks) <= most:
            return list(ticks)
    if len(ticks) > most:
        return list(ticks[::-1][:: math.ceil(len(ticks) / max(most, 2))])
    return [math.log10(tick) for tick in round_ticks(10**low, 10**high, most) if tick > 0]


def _written(value: float, grouped: bool) -> str:
    text = f"{value:,.0f}" if grouped and value % 1 == 0 and abs(value) < 1e12 else f"{value:.12g}"
    return text.replace("e-0", "e-").replace("-", "−")


def _numbered(span: Sequence[float], most: float, log: bool) -> Ticks:
    low, high = span
    if log:
        values = {at: float(f"{10**at:.6g}") for at in _log_ticks(max(low, -300), min(high, 300), most * 1.3)}
    else:
        values = {at: float(f"{at:.13g}") for at in round_ticks(low, high, most)}
    # Four digits alone may be years, which take no comma.
    grouped = any(abs(value) >= 1e4 for value in values.values())
    texts = [_written(value, grouped) for value in values.values()]
    if not log and not any("e" in text or "," in text for text in texts):
        # 0.5, 1.0 and 1.5, as a journal would set them.
        decimals = max((len(text.partition(".")[2]) for text in texts), default=0)
        texts = [f"{value:.{decimals}f}".replace("-", "−") for value in values.values()]
    return list(zip(values, texts, strict=True))


def upright_ticks(span: Sequence[float], height: float, log: bool, categories: Sequence[str]) -> Ticks:
    if categories:
        return [(at, name) for at, name in enumerate(categories) if span[0] <= at <= span[1]]
    return _numbered(span, height / _ROOM_ABOVE, log)


def level_ticks(span: Sequence[float], width: float, log: bool) -> Ticks:
    ticks = _numbered(span, width / _ROOM_BESIDE, log)
    needed = max((TEXT.width(text) for _, text in ticks), default=0.0) + _GAP
    return _numbered(span, width / needed, log) if needed > _ROOM_BESIDE else ticks
