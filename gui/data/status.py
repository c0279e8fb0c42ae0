"""What the Data tab says of a source in words: how it stands, what to do next, and how to repeat its reading."""

import re
from typing import NamedTuple

from lifespanlab.engine.datasets.kinds import KIND_TITLES
from lifespanlab.engine.framework.errors import AmbiguityError
from lifespanlab.engine.reading.reader import Reading
from lifespanlab.engine.workspace.sources import Source
from lifespanlab.engine.workspace.terminal import command_text
from lifespanlab.gui.data.previews import Origin, Previews

_FACTS = ("Populations", "Counts", "Records", "Ages", "Years")
_FOR_THE_COMMAND_LINE = re.compile(r"(?: in the Data tab)?,? (?:or |as )*with --read .*")


class Status(NamedTuple):
    error: str
    advice: str


def status_of(previews: Previews) -> Status:
    reading, source, offer = previews.reading, previews.source, previews.offer
    error = _for_the_window(reading.error, source.name)
    if previews.origin is Origin.RECALLED and offer:
        outcome = f"give {_outcome(reading)}" if reading.dataset else "need a change here."
        return Status(error, f"This file has the header of {offer.name}, whose marks are shown. They {outcome}")
    if previews.origin is Origin.SUGGESTED:
        cause = _for_the_window(source.reading.error, source.name)
        if reading.dataset:
            return Status(cause, f"The marks below are a guess. They would give {_outcome(reading)}")
        return Status(cause, "The marks below are a guess for you to finish. " + error * (error != cause))
    if reading.error:
        return Status(error, "")
    if previews.origin is Origin.USER:
        one_of_several = previews.file and len(previews.file.sheet_names) > 1 and not previews.marks.sheets
        hint = " Only this sheet is read; see Other sheets under Whole table." if one_of_several else ""
        return Status("", f"Your marks give {_outcome(reading)}{hint}")
    hint = "" if source.shipped else " The marks below show how, and you can change them."
    return Status("", f"Read as {_outcome(reading)}{hint}")


def _for_the_window(error: Exception | None, name: str) -> str:
    """Without the name of the file, which stands just above, and without the advice for the command line."""
    text = str(error or "").removeprefix(name)
    if "were not recognised" in text:
        return "The file could not be read, since the titles of its columns were not recognised."
    text = f"The file{text}" if text.startswith(" ") else text.lstrip(",: ")
    if isinstance(error, AmbiguityError):
        text = text.partition(" Say which")[0] + " Say which under Whole table."
    text = _FOR_THE_COMMAND_LINE.sub(".", text)
    return text[:1].upper() + text[1:]


def _outcome(reading: Reading) -> str:
    facts = "; ".join(f"{fact.lower()}: {reading.detected[fact]}" for fact in _FACTS if fact in reading.detected)
    warnings = sum(problem.severity == "warning" for problem in reading.problems)
    caution = f", with {warnings:,} warning{'s' * (warnings > 1)} under Problems" if warnings else ""
    return f"{KIND_TITLES[reading.kind]}{f' ({facts})' * bool(facts)}{caution}."


def commands_of(source: Source) -> str:
    """The lines that read the file in the same way outside the window."""
    if source.shipped:
        return "Bundled data needs no options."
    path, options = source.path or source.name, dict(sorted(source.options.items(), key=lambda each: "." in each[0]))
    words = [word for option, value in options.items() for word in ("--read", f"{option}={value}")]
    reading = f", reading={options!r}" if options else ""
    python = f"from lifespanlab.engine import read\nread({path!r}{reading})"
    return f"{command_text(['inspect', path, *words])}\n\n{python}"
