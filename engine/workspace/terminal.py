"""A command as this system's terminal needs it: where the program is, and how its arguments are quoted."""

import ctypes
import os
import re
import shlex
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

# Neither Command Prompt nor PowerShell gives any of these a meaning.
_PLAIN_ON_WINDOWS = re.compile(r"[\w.:=+~/\\-]+")
# Command Prompt replaces %NAME% even between quotes. It leaves %"NAME"%, and the program drops those quotes.
_VARIABLE_NAME = re.compile(r"(?<=%)\w+(?=%)")
_LONGEST_WINDOWS_PATH = 32_767


def command_text(arguments: Sequence[str]) -> str:
    """The line that runs this copy of the program with these arguments."""
    program, *before = program_words()
    if sys.platform == "win32":
        return " ".join(map(quote_for_windows, [_needing_no_quotes(program), *before, *arguments]))
    return shlex.join([program, *before, *arguments])


def program_words() -> list[str]:
    """Plain `lifespanlab` only if the PATH leads to this very copy."""
    # The frozen program, and the command that pip writes, lie beside the running executable.
    program = Path(sys.executable).with_name("lifespanlab.exe" if sys.platform == "win32" else "lifespanlab")
    if not program.is_file():
        return [sys.executable, "-m", "lifespanlab"]
    found = Path(shutil.which("lifespanlab") or "")
    # A find in the current folder, or in an activated virtual environment, would not hold in a new terminal.
    found_anywhere = found.is_absolute() and "VIRTUAL_ENV" not in os.environ
    return ["lifespanlab" if found_anywhere and found.samefile(program) else str(program)]


def quote_for_windows(word: str) -> str:
    """For Command Prompt. PowerShell reads it alike, unless the word holds $, ` or %NAME%."""
    if _PLAIN_ON_WINDOWS.fullmatch(word):
        return word
    backslashes_doubled = re.sub(r'(\\+)(?="|\Z)', r"\1\1", word)  # only before a quote are they escapes
    quotes_doubled = backslashes_doubled.replace('"', '""')
    return '"' + _VARIABLE_NAME.sub(r'"\g<0>"', quotes_doubled) + '"'


def _needing_no_quotes(program: str) -> str:
    """PowerShell takes a quoted first word for text, not a command. The folder's short (8.3) name has no spaces."""
    if sys.platform == "win32" and not _PLAIN_ON_WINDOWS.fullmatch(program):
        folder, name = os.path.split(program)
        short = ctypes.create_unicode_buffer(_LONGEST_WINDOWS_PATH)
        if hasattr(ctypes, "windll") and ctypes.windll.kernel32.GetShortPathNameW(folder, short, len(short)):
            return f"{short.value}\\{name}"
    return program
