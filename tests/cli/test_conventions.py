"""What any command-line program and any Python package is expected to do."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import lifespanlab
from support import ROOT

PROGRAM = [sys.executable, "-m", "lifespanlab"]
PRINTING = [["inspect", str(ROOT / "data" / "titleholders.csv")], ["settings", "evt"]]


@pytest.mark.parametrize("module", ["lifespanlab", "lifespanlab.cli"])
def test_the_package_runs_and_knows_its_version(module):
    printed = subprocess.run([sys.executable, "-m", module, "--version"], capture_output=True, text=True, check=True)
    assert printed.stdout.split()[-1] == lifespanlab.__version__


@pytest.mark.slow
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("arguments", PRINTING)
def test_output_on_a_full_disk_is_an_error_in_one_sentence(arguments):
    with Path("/dev/full").open("wb") as full:
        ended = subprocess.run([*PROGRAM, *arguments], stdout=full, stderr=subprocess.PIPE, text=True)
    assert ended.returncode == 2 and "Traceback" not in ended.stderr
    assert ended.stderr.splitlines()[-1].startswith("lifespanlab: The output could not be written")


@pytest.mark.slow
@pytest.mark.parametrize("arguments", PRINTING)
def test_a_closed_pipe_ends_the_program_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    ended = subprocess.run([*PROGRAM, *arguments], stdout=writing, stderr=subprocess.PIPE, text=True)
    os.close(writing)
    assert ended.returncode == 0 and "Error" not in ended.stderr
