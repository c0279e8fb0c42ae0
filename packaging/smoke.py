"""Use an installed copy: every analysis, a workbook, both reports and the window.

usage: python3 smoke.py PATH-TO-LIFESPANLAB    (needs only the standard library)
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"


def require(condition: object, failure: str) -> None:
    if not condition:
        sys.exit(f"smoke test: {failure}")


def write_workbook(path: Path) -> None:
    rows = "".join(f"<row><c><v>{110 + age / 4}</v></c></row>" for age in range(9))
    book_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{book_type}"/></Types>',
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_OFFICE}">'
        '<sheets><sheet name="Ages" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{_PACKAGE}/relationships">'
        f'<Relationship Id="a" Type="{_OFFICE}/worksheet" Target="sheet.xml"/></Relationships>',
        "xl/sheet.xml": f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData></worksheet>',
    }
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def check_commands(program: str, folder: Path) -> None:
    def run(*arguments: str) -> str:
        done = subprocess.run([program, *arguments], cwd=folder, capture_output=True, encoding="utf-8")
        require(done.returncode == 0, f"'{' '.join(arguments)}' failed:\n{done.stderr}")
        return done.stdout

    for analysis in ("record", "evt", "survival", "mrad", "weon", "compare"):
        run("run", analysis, "--out", analysis)
        require(list((folder / analysis).glob("*.png")), f"{analysis} drew nothing")
    require("\nn,69," in (folder / "record" / "results.csv").read_text("utf-8"), "record gave the wrong count")
    write_workbook(folder / "ages.xlsx")
    require("111.75" in run("inspect", "ages.xlsx"), "the workbook was misread")
    for name in ("report.pdf", "report.html"):
        run("report", "--out", name)
        require((folder / name).stat().st_size > 200_000, f"{name} is nearly empty")


def check_window(program: str, folder: Path) -> None:
    """On X11 it also visits each tab and quits by the keyboard."""
    environment = os.environ | {"LIFESPANLAB_HOME": str(folder / "state")}
    window = subprocess.Popen([program], cwd=folder, env=environment)
    try:
        if os.environ.get("DISPLAY") and shutil.which("xdotool"):
            find = ["xdotool", "search", "--sync", "--onlyvisible", "--name", "Lifespan Lab", "windowfocus", "--sync"]
            subprocess.run(find, check=True, timeout=90)
            for key in "1234567q":
                time.sleep(1.5)
                subprocess.run(["xdotool", "key", f"ctrl+{key}"], check=True)
            require(window.wait(60) == 0, "the window did not quit cleanly")
            require("tab=compare" in (folder / "state" / "preferences.ini").read_text(), "the tabs did not respond")
        else:
            time.sleep(20)
            require(window.poll() is None, "the window closed by itself")
    finally:
        window.kill()
        window.wait()
    log = folder / "state" / "errors.log"
    require(not log.exists(), f"the window logged an error:\n{log.read_text('utf-8') if log.exists() else ''}")


def main(program: str) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        check_commands(program, Path(folder))
        check_window(program, Path(folder))
    print(f"smoke test: {program} works")


if __name__ == "__main__":
    main(str(Path(sys.argv[1]).absolute()))
