"""Settings declared once, for the form, `--set`, run.json and the saved project."""

import csv
import difflib
import io
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass, replace
from datetime import date
from itertools import pairwise
from operator import attrgetter
from typing import Any, Literal, TypeVar

from lifespanlab.engine.framework.errors import InputError, listed

Kind = Literal["bool", "int", "float", "date", "choice", "numbers", "names", "text"]
Settings = TypeVar("Settings")
_RUN = re.compile(r"(\d+):(\d+):([1-9]\d*)")
_TRUTH = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}


@dataclass(frozen=True)
class Spec:
    """One setting.

    `blank` is the word for "not given", and makes the value optional. A `from_data` setting names things in
    the dataset, so the summary offers its options, and a change of data keeps only what still applies. The window
    shows the `main` settings and folds the rest away. `formerly` is the value, as text, that keeps the numbers of a
    project saved before the setting existed; it is needed only where the default would change them.
    """

    kind: Kind
    label: str
    help: str
    group: str = ""
    unit: str = ""
    low: float = -math.inf
    high: float = math.inf
    step: float = 1
    choices: Mapping[Any, str] = field(default_factory=dict)
    blank: str = ""
    from_data: bool = False
    main: bool = False
    formerly: str | None = None
    control: Literal["", "single", "slider", "windows"] = ""

    def parse(self, text: str) -> Any:
        text = text.strip()
        if self.blank and text.casefold() in ("", "none", self.blank.casefold()):
            return {"names": (), "text": ""}.get(self.kind)
        match self.kind:
            case "bool":
                return self._pick(text, _TRUTH, "true or false")
            case "choice":
                words = {str(value): value for value in self.choices}
                return self._pick(text.removesuffix(".0"), words, f"one of {', '.join(words)}")
            case "int" | "float":
                return self._number(text)
            case "numbers":
                words_given = text.replace(";", " ").replace(",", " ").split() or [""]
                return tuple(sorted({number for word in words_given for number in self._run_of_numbers(word)}))
            case "names":
                cells = next(csv.reader([" ".join(text.split())], skipinitialspace=True), [])
                return tuple(cell.strip() for cell in cells if cell.strip())
            case "date":
                try:
                    return date.fromisoformat(text)
                except ValueError:
                    raise self._refusal(text, "a date written YYYY-MM-DD") from None
        return text

    def format(self, value: Any) -> str:
        """Text that `parse` turns back into exactly `value`."""
        if value is None:
            return ""
        if isinstance(value, bool):
            return str(value).lower()
        if isinstance(value, float):
            return repr(float(value)).removesuffix(".0")
        if isinstance(value, tuple | list):
            if (
                self.kind == "numbers"
                and 4 < len(value) <= 200
                and all(str(n).removesuffix(".0").isdecimal() for n in value)
            ):
                steps = {float(after) - float(before) for before, after in pairwise(value)}
                if len(steps) == 1 and min(steps) > 0:
                    return ":".join(self.format(float(n)) for n in (value[0], value[-1], *steps))
            line = io.StringIO()
            csv.writer(line, lineterminator="").writerow([self.format(item) for item in value])
            return line.getvalue()
        return str(value)

    def in_words(self, text: str, most_names: int = 3) -> str:
        """A value, given as `format` writes it, as a sentence or a button would show it."""
        value = self.parse(text)
        if self.kind == "bool":
            return "on" if value else "off"
        if self.kind == "names" and value:
            return listed([self.choices.get(name, name) for name in value], most_names)
        if self.kind == "numbers" and value:
            run = _RUN.fullmatch(text)
            return f"{run[1]} to {run[2]}, every {run[3]}" if run else text.replace(",", ", ")
        return self.choices[value] if self.kind == "choice" and value in self.choices else text or self.blank

    def _run_of_numbers(self, word: str) -> list[float]:
        """A number, or FIRST:LAST:STEP."""
        if not (found := _RUN.fullmatch(word)):
            return [self._number(word)]
        first, last, step = self._number(found[1]), self._number(found[2]), int(found[3])
        if not 0 <= (last - first) // step < 200:
            raise self._refusal(word, "a rising run of at most 200 numbers")
        return [float(number) for number in range(int(first), int(last) + 1, step)]

    def _pick(self, text: str, words: Mapping[str, Any], expected: str) -> Any:
        if text.casefold() not in words:
            raise self._refusal(text, expected)
        return words[text.casefold()]

    def _number(self, text: str) -> float:
        whole = self.kind == "int"
        expected = f"a {'whole ' if whole else ''}number from {self.low:.10g} to {self.high:.10g}"
        try:
            number = float(text)
        except ValueError:
            raise self._refusal(text, expected) from None
        if not (math.isfinite(number) and self.low <= number <= self.high) or (whole and number % 1):
            raise self._refusal(text, expected)
        return int(number) if whole else number

    def _refusal(self, text: str, expected: str) -> InputError:
        return InputError(f"{self.label} must be {expected}{f', or {self.blank}' if self.blank else ''}, not '{text}'.")


def setting(default: Any, kind: Kind, label: str, help: str, **details: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(kind, label, help, **details)})


def level_setting(group: str, main: bool = False) -> Any:
    return setting(
        0.95,
        "float",
        "Confidence level",
        "The coverage of every interval and band.",
        group=group,
        low=0.5,
        high=0.999,
        step=0.01,
        main=main,
    )


def seed_setting(group: str) -> Any:
    return setting(
        1, "int", "Random seed", "The same seed gives the same simulated results.", group=group, low=0, high=2**31 - 1
    )


def age_to_beat_setting(group: str, main: bool = False) -> Any:
    return setting(
        None,
        "float",
        "Age to beat",
        "Blank means the record: Jeanne Calment's 122 years and 164 days, or a higher age in the data.",
        group=group,
        unit="years",
        low=110,
        high=150,
        step=0.5,
        blank="record",
        main=main,
    )


def through_setting(group: str, main: bool = False) -> Any:
    return setting(
        None,
        "date",
        "Data through",
        "Use the list as it stood on this day (YYYY-MM-DD). Whoever held the title then counts as alive.",
        group=group,
        blank="latest",
        main=main,
    )


def specs(settings: Any) -> dict[str, Spec]:
    return {item.name: item.metadata["spec"] for item in fields(settings) if "spec" in item.metadata}


def followed(settings: Any) -> list[str]:
    """The fields that hold another analysis's settings. Each is named after that analysis."""
    return [item.name for item in fields(settings) if is_dataclass(getattr(settings, item.name))]


def changed(settings: Settings, values: Mapping[str, Any]) -> Settings:
    """Apply values, given as text or as Python objects, with every check."""
    declared = specs(settings)
    updates: dict[str, Any] = {}
    for key, value in values.items():
        if key in declared:
            try:
                updates[key] = declared[key].parse(declared[key].format(value))
            except InputError as error:
                raise InputError(f"Setting {key}: {error}") from None
        else:
            known = [*declared, *(f"{owner}.*" for owner in followed(settings))]
            close = difflib.get_close_matches(key, list(as_text(settings)), n=1)
            hint = f"Did you mean {close[0]}?" if close else f"The settings are {', '.join(known)}."
            raise InputError(f"There is no setting '{key}'. {hint}")
    return replace(settings, **updates)  # type: ignore[type-var]


def all_specs(settings: Any) -> dict[str, Spec]:
    """With those of the followed analyses, each under its analysis's name and a dot."""
    declared = specs(settings)
    for owner in followed(settings):
        declared |= {f"{owner}.{name}": spec for name, spec in specs(getattr(settings, owner)).items()}
    return declared


def as_text(settings: Any) -> dict[str, str]:
    return {name: spec.format(attrgetter(name)(settings)) for name, spec in all_specs(settings).items()}


def departures(settings: Any) -> dict[str, str]:
    """The settings that differ from their defaults, as text."""
    defaults = as_text(type(settings)())
    return {name: text for name, text in as_text(settings).items() if text != defaults[name]}
