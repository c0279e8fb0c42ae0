"""Use an installed copy: every analysis, each kind of file that needs a library, both reports and the window.

usage: python3 smoke.py [--quick] PATH-TO-LIFESPANLAB    (needs only the standard library)
"""

import argparse
import csv
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from subprocess import PIPE, STDOUT

import samples

ANALYSES = ("record", "evt", "survival", "mrad", "weon", "counts", "closure", "compare")
PATIENCE = 300  # seconds; only a program that hangs takes so long


def require(condition: object, failure: str) -> None:
    if not condition:
        sys.exit(f"smoke test: {failure}")


def wait_until(condition: Callable[[], object], failure: str) -> None:
    deadline = time.monotonic() + PATIENCE
    while not condition():
        require(time.monotonic() < deadline, failure)
        time.sleep(0.5)


@dataclass(frozen=True)
class Program:
    """An installed copy, started by `words` in a scratch `folder`."""

    words: Sequence[str]
    folder: Path
    environment: Mapping[str, str]

    def run(self, *arguments: str) -> str:
        command = [*self.words, *arguments]
        done = subprocess.run(
            command, cwd=self.folder, env=self.environment, input=b"", capture_output=True, timeout=PATIENCE
        )
        require(done.returncode == 0, f"'{' '.join(arguments)}' failed:\n{done.stderr.decode('utf-8', 'replace')}")
        return done.stdout.decode("utf-8")


@contextmanager
def in_scratch_folder(words: Sequence[str], environment: Mapping[str, str]) -> Iterator[Program]:
    with tempfile.TemporaryDirectory(prefix="données d'été ", ignore_cleanup_errors=True) as folder:
        yield Program(words, Path(folder), {**environment, "LIFESPANLAB_HOME": "state"})


def check_analysis(program: Program, analysis: str, *files: str) -> None:
    program.run("run", analysis, *files, "--out", analysis)
    require(list((program.folder / analysis).glob("*.png")), f"{analysis} drew nothing")


def check_quickly(program: Program) -> None:
    samples.write_project_with_tiff(program.folder / "edited.lifespan")
    check_analysis(program, "record", "edited.lifespan")
    require((program.folder / "record" / "age_process.tiff").exists(), "the edited figure was not written as TIFF")
    results = (program.folder / "record" / "results.csv").read_text("utf-8")
    require("\nn,69," in results, "record gave the wrong count")


def check_commands(program: Program) -> None:
    check_quickly(program)
    samples.write_death_counts(program.folder / "Deaths_1x1.txt")
    for analysis in ANALYSES[1:]:
        check_analysis(program, analysis, *(["Deaths_1x1.txt"] if analysis == "counts" else []))
    for suffix, write in samples.WRITERS.items():
        write(path := program.folder / f"âges élevés.{suffix}")
        rows = csv.DictReader(program.run("inspect", path.name).splitlines())
        require([float(row["age"]) for row in rows] == samples.AGES, f"{path.name} was misread")
    for name in ("report.pdf", "report.html"):
        program.run("report", "--out", name)
        require((program.folder / name).stat().st_size > 200_000, f"{name} is nearly empty")
    require(b"Inter" in (program.folder / "report.pdf").read_bytes(), "the report was drawn without its font")


@contextmanager
def open_window(program: Program) -> Iterator[subprocess.Popen[bytes]]:
    """Yields once the window has made the folder for its state."""
    window = subprocess.Popen(
        program.words, cwd=program.folder, env=program.environment, stdin=PIPE, stdout=PIPE, stderr=STDOUT
    )
    try:
        wait_until(lambda: (program.folder / "state").exists() or window.poll() is not None, "the window never started")
        yield window
    finally:
        window.kill()
        print(window.communicate()[0].decode("utf-8", "replace"), end="", file=sys.stderr)
    log = program.folder / "state" / "errors.log"
    require(not log.exists(), f"the window logged an error:\n{log.read_text('utf-8') if log.exists() else ''}")


def require_stays_open(window: subprocess.Popen[bytes]) -> None:
    time.sleep(15)
    require(window.poll() is None, "the window closed by itself")


def check_window(program: Program) -> None:
    """On X11 it also visits each tab and quits by the keyboard."""
    with open_window(program) as window:
        if not (sys.platform == "linux" and os.environ.get("DISPLAY") and shutil.which("xdotool")):
            require_stays_open(window)
            return
        find = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "Lifespan Lab", "windowfocus", "--sync"]
        subprocess.run(find, check=True, timeout=PATIENCE)
        last_tab = len(ANALYSES) + 1  # after the Data tab
        for key in [*range(1, last_tab + 1), "q"]:
            time.sleep(1.5)
            subprocess.run(["xdotool", "key", f"ctrl+{key}"], check=True)
        require(window.wait(PATIENCE) == 0, "the window did not quit cleanly")
        remembered = (program.folder / "state" / "preferences.ini").read_text("utf-8")
        require(f"tab={ANALYSES[-1]}" in remembered, "the tabs did not respond")


def main() -> None:
    parser = argparse.ArgumentParser(description="Use an installed copy of Lifespan Lab.")
    parser.add_argument("program", type=Path)
    parser.add_argument("--quick", action="store_true", help="one analysis and the window")
    options = parser.parse_args()
    with in_scratch_folder([str(options.program.absolute())], os.environ) as program:
        (check_quickly if options.quick else check_commands)(program)
        check_window(program)
    print(f"smoke test: {options.program} works")


if __name__ == "__main__":
    main()
