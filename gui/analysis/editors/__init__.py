"""One editor for each kind of setting."""

from collections.abc import Callable

from lifespanlab.engine.framework.settings import Spec
from lifespanlab.gui.analysis.editors.base import Editor
from lifespanlab.gui.analysis.editors.names import Names
from lifespanlab.gui.analysis.editors.numbers import Numbers
from lifespanlab.gui.analysis.editors.simple import DropDown, Number, OneName, Text, Tick
from lifespanlab.gui.analysis.editors.slider import YearSlider
from lifespanlab.gui.analysis.editors.windows import SamplingWindows

_BY_CONTROL: dict[str, Callable[[Spec], Editor]] = {"slider": YearSlider, "windows": SamplingWindows, "single": OneName}
_BY_KIND: dict[str, Callable[[Spec], Editor]] = {"bool": Tick, "choice": DropDown, "names": Names, "numbers": Numbers}


def editor_for(spec: Spec) -> Editor:
    if make := _BY_CONTROL.get(spec.control) or _BY_KIND.get(spec.kind):
        return make(spec)
    return Number(spec) if spec.kind in ("int", "float") and not spec.blank else Text(spec)
