"""The entry point: with no command it opens the window."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from lifespanlab.engine.framework.errors import InputError
from lifespanlab.engine.version import VERSION

_COMMANDS = ("run", "report", "inspect", "settings")
_ANALYSIS_HELP = "record, evt, survival, mrad, weon or compare"
_USAGE = """lifespanlab [FILE ...]
       lifespanlab run ANALYSIS [FILE ...] [--set KEY=VALUE ...] [--no-figures] --out DIR
       lifespanlab report [FILE ...] [--set ANALYSIS.KEY=VALUE ...] --out REPORT.pdf|.html
       lifespanlab inspect FILE
       lifespanlab settings ANALYSIS"""


def _pair(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"'{text}' should be KEY=VALUE")
    return key.strip(), value.strip()


def _command_parser(command: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog=f"lifespanlab {command}", allow_abbrev=False)

    def add_pairs(flag: str, help: str) -> None:
        parser.add_argument(flag, type=_pair, action="append", default=[], metavar="KEY=VALUE", help=help)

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
    if command == "run":
        parser.add_argument("--no-figures", action="store_true", help="write only numbers and tables")
    if command != "settings":
        add_pairs("--read", "correct how files are read, as in date_order=dmy or list.csv:column.born=Birthday")
    return parser


def _dispatch(arguments: Sequence[str]) -> int:
    if arguments and arguments[0] in _COMMANDS:
        options = _command_parser(arguments[0]).parse_intermixed_args(arguments[1:])
        from lifespanlab.cli import commands

        getattr(commands, arguments[0])(options)
        return 0
    description = "A workbench for the limits of human life. Add --help after a command for its options."
    parser = argparse.ArgumentParser("lifespanlab", _USAGE, description, allow_abbrev=False)
    parser.add_argument("files", type=Path, nargs="*", metavar="FILE", help="data files or a project, for the window")
    parser.add_argument("--version", action="version", version=f"Lifespan Lab {VERSION}")
    files = parser.parse_args(arguments).files
    from lifespanlab.gui.shell.system import require_qt

    require_qt(display=True)
    from lifespanlab.gui.shell.application import open_window

    return open_window(files)


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small: more threads only cost time, and would starve the window.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        return _dispatch(sys.argv[1:] if arguments is None else arguments)
    except InputError as error:
        print(f"lifespanlab: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        return 130
