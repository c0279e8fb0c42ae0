"""Plain words for the names of quantities, from an analysis's labels.toml.

[quantities] maps a name to its label. A `*` in the name stands for one word, or for whatever follows an `@`, and fills
the next `{}` of the label. A name with a word and a dot in front, such as a law's or a population's, gets that word in
front of its label. [words] spells out such words; others only lose their underscores.
"""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from importlib.resources import files


@dataclass(frozen=True)
class Labels:
    quantities: Mapping[str, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def in_package(cls, package: str) -> "Labels":
        return cls(**tomllib.loads((files(package) / "labels.toml").read_text("utf-8")))

    def of(self, name: str) -> str:
        """Blank for a name that has no label. Of several entries that fit, the first holds."""
        if name in self.quantities:
            return self.quantities[name]
        for pattern, label in self.quantities.items():
            if "*" in pattern and (found := _as_regex(pattern).fullmatch(name)):
                return label.format(*map(self._spelt_out, found.groups()))
        first, dot, rest = name.partition(".")
        if dot and (label := self.of(rest)):
            owner = self._spelt_out(first)
            return f"{owner[:1].upper()}{owner[1:]}: {label}"
        return ""

    def _spelt_out(self, word: str) -> str:
        return self.words.get(word, word.replace("_", " "))


@cache
def _as_regex(pattern: str) -> re.Pattern[str]:
    return re.compile(re.escape(pattern).replace(r"@\*", "@(.+)").replace(r"\*", "([^.@]+)"))
