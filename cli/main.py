"""The entry point: with no command it opens the window."""

import argparse
import errno
import gc
import io
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.version import VERSION

_COMMANDS = ("run", "report", "inspect", "settings")
# Windows reports a closed pipe as an invalid argument.
_CLOSED_PIPE = (errno.EPIPE, errno.EINVAL) if sys.platform == "win32" else (errno.EPIPE,)
_OUTPUT_ERRORS = (*_CLOSED_PIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO, errno.EBADF)
_ANALYSIS_HELP = "record, evt, survival, mrad, weon, counts, closure or compare"
_USAGE = """lifespanlab [FILE ...]
       lifespanlab run ANALYSIS [FILE ...] [--set KEY=VALUE ...] [--no-figures] --out DIR
       lifespanlab report [FILE ...] [--set ANALYSIS.KEY=VALUE ...] [--chapters A,B]
                          [--short] [--title TEXT] [--author TEXT] --out REPORT.pdf|.html
       lifespanlab inspect FILE
       lifespanlab settings ANALYSIS"""


def _pair(text: str, files: Sequence[Path] = ()) -> tuple[str, str]:
    """The key may start with the name of one of the files, which may itself hold an equals sign."""
    prefixes = [f"{name}:" for file in files for name in (file, file.name)]
    prefix = max(filter(text.startswith, prefixes), key=len, default="")
    key, equals, value = text.removeprefix(prefix).partition("=")
    if not equals:
        raise InputError(f"'{text}' should be KEY=VALUE.")
    return prefix + key.strip(), value.strip()


def _command_parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"lifespanlab {command}", allow_abbrev=False)

    def add_pairs(flag: str, help: str) -> None:
        parser.add_argument(flag, action="append", default=[], metavar="KEY=VALUE", help=help)

    if command in ("run", "settings"):
        parser.add_argument("analysis", metavar="ANALYSIS", help=_ANALYSIS_HELP)
    if command == "inspect":
        parser.add_argument("file", type=Path, metavar="FILE", help="what is read from it is printed as CSV")
    if command in ("run", "report"):
        parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="data files, or a project")
        prefix = ", with its analysis in front, as in evt.threshold" if command == "report" else ""
        add_pairs("--set", f"change a setting{prefix}; 'lifespanlab settings' lists them")
        target = "a folder" if command == "run" else "a .pdf or .html file"
        parser.add_argument("--out", type=Path, required=True, help=f"{target} to write")
    if command == "report":
        parser.add_argument("--chapters", metavar="A,B", help=f"only these of {_ANALYSIS_HELP}")
        parser.add_argument("--short", action="store_true", help="only the answers, evidence, main figures and methods")
        parser.add_argument("--title", metavar="TEXT", help="the title on the first page")
        parser.add_argument("--author", metavar="TEXT", default="", help="the name under the title")
    if command == "run":
        parser.add_argument("--no-figures", action="store_true", help="write only numbers and tables")
    if command != "settings":
        add_pairs("--read", "correct how files are read, as in date_order=dmy or list.csv:column.born=Birthday")
    return parser


def _dispatch(arguments: Sequence[str]) -> int:
    if arguments and arguments[0] in _COMMANDS:
        options = _command_parser(arguments[0]).parse_intermixed_args(arguments[1:])
        files = [options.file] if "file" in options else getattr(options, "files", [])
        options.set = [_pair(text) for text in getattr(options, "set", [])]
        options.read = [_pair(text, files) for text in getattr(options, "read", [])]
        from lifespanlab.cli import commands

        getattr(commands, arguments[0])(options)
        return 0
    description = "A workbench for the limits of human life. Add --help after a command for its options."
    parser = argparse.ArgumentParser("lifespanlab", _USAGE, description, allow_abbrev=False)
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="data files or a project, for the window")
    parser.add_argument("--version", action="version", version=f"Lifespan Lab {VERSION}")
    files = parser.parse_args(arguments).files
    from lifespanlab.gui.shell.system import require_qt

    # The window takes the collector over anyway, and collecting among the imports finds nothing.
    gc.disable()
    require_qt(display=True)
    from lifespanlab.gui.shell.application import open_window

    return open_window(files)


@contextmanager
def _printing() -> Iterator[None]:
    """Output that cannot be written is an error like any other, unless its reader has merely had enough."""
    try:
        try:
            yield
        finally:
            if sys.stdout:
                sys.stdout.flush()
    except OSError as error:
        # Files are read and written elsewhere, with errors of their own that name them.
        if error.filename or error.errno not in _OUTPUT_ERRORS:
            raise
        # Python would try the unwritten rest again on leaving, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if error.errno in _CLOSED_PIPE:
            raise BrokenPipeError from error
        raise InputError(f"The output could not be written: {error.strerror}.") from error


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small: more threads only cost time, and would starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        with _printing():
            return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        with suppress(OSError):
            print(f"lifespanlab: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        return 0
    except KeyboardInterrupt:
        return 130
