"""What the engine raises when the fault lies with the input."""

from collections.abc import Sequence


class InputError(ValueError):
    """A file or setting cannot be used. The message is a sentence for the user."""


class AmbiguityError(InputError):
    """A file can be read in more than one way. Setting `option` to a key of `choices` settles it."""

    def __init__(self, cause: str, option: str, choices: dict[str, str]) -> None:
        super().__init__(f"{cause} Say which in the Data tab, or with --read {option}={'|'.join(choices)}.")
        self.cause = cause
        self.option = option
        self.choices = choices


def listed(items: Sequence[object], most: int = 5) -> str:
    """'a, b and c', cut short with a count where there are many."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
