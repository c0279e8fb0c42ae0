"""Made-up files for the smoke test, written with the standard library alone."""

import gzip
import json
import math
import struct
import zipfile
from itertools import product
from pathlib import Path

AGES = [110 + quarters / 4 for quarters in range(9)]

_MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_OASIS = "urn:oasis:names:tc:opendocument:xmlns"


def _write_archive(path: Path, parts: dict[str, str]) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def write_xlsx(path: Path) -> None:
    rows = "".join(f"<row><c><v>{age}</v></c></row>" for age in AGES)
    book_type = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml"
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
        f'<Override PartName="/xl/workbook.xml" ContentType="{book_type}"/></Types>',
        "_rels/.rels": f'<Relationships xmlns="{_PACKAGE}/relationships">'
        f'<Relationship Id="a" Type="{_OFFICE}/officeDocument" Target="xl/workbook.xml"/></Relationships>',
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_OFFICE}">'
        '<sheets><sheet name="Ages" sheetId="1" r:id="a"/></sheets></workbook>',
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{_PACKAGE}/relationships">'
        f'<Relationship Id="a" Type="{_OFFICE}/worksheet" Target="worksheets/sheet1.xml"/></Relationships>',
        "xl/worksheets/sheet1.xml": f'<worksheet xmlns="{_MAIN}"><sheetData>{rows}</sheetData></worksheet>',
    }
    _write_archive(path, parts)


def write_ods(path: Path) -> None:
    cells = [f'<table:table-cell office:value-type="float" office:value="{age}"/>' for age in AGES]
    rows = "".join(f"<table:table-row>{cell}</table:table-row>" for cell in cells)
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": f'<manifest:manifest xmlns:manifest="{_OASIS}:manifest:1.0"/>',
        "content.xml": f'<office:document-content xmlns:office="{_OASIS}:office:1.0" xmlns:table="{_OASIS}:table:1.0">'
        f'<office:body><office:spreadsheet><table:table table:name="Ages">{rows}</table:table>'
        "</office:spreadsheet></office:body></office:document-content>",
    }
    _write_archive(path, parts)


def write_rds(path: Path) -> None:
    """data.frame(age = AGES), serialised as section 1.8 of R Internals describes."""
    symbol, pair, characters, integers, reals, strings, generic_list, end = 1, 2, 9, 13, 14, 16, 19, 254
    is_object, has_attributes, has_tag, is_ascii = 1 << 8, 1 << 9, 1 << 10, 64 << 12

    def words(*numbers: int) -> bytes:
        return struct.pack(f">{len(numbers)}i", *numbers)

    def text(value: str) -> bytes:
        return words(characters | is_ascii, len(value)) + value.encode()

    def attribute(name: str, value: bytes) -> bytes:
        return words(pair | has_tag, symbol) + text(name) + value

    format_version, written_by, readable_by, missing = 2, 0x040300, 0x020300, -(2**31)
    pieces = [
        b"X\n" + words(format_version, written_by, readable_by),
        words(generic_list | is_object | has_attributes, 1),
        words(reals, len(AGES)) + struct.pack(f">{len(AGES)}d", *AGES),
        attribute("names", words(strings, 1) + text("age")),
        attribute("class", words(strings, 1) + text("data.frame")),
        attribute("row.names", words(integers, 2, missing, -len(AGES))),
        words(end),
    ]
    path.write_bytes(gzip.compress(b"".join(pieces)))


WRITERS = {"xlsx": write_xlsx, "ods": write_ods, "rds": write_rds}


def write_project_with_tiff(path: Path) -> None:
    """Qt writes TIFF through a plugin, which an installer could lack."""
    figures = {"record": {"age_process": {"format": "tiff"}}}
    manifest = {"format_version": 3, "sources": [], "settings": {}, "choices": {}, "figures": figures}
    _write_archive(path, {"project.json": json.dumps(manifest)})


def write_death_counts(path: Path) -> None:
    """In the Human Mortality Database's layout: deaths that thin out ever faster with age, but later each year."""
    lines = ["Utopia, Deaths (1x1)     Last modified: 01-Jan-2020", "", "Year  Age  Female  Male  Total"]
    for year, age in product(range(1950, 2010), range(80, 111)):
        spread = 7 + (year - 1950) / 30 + math.sin(year) / 3
        women = round(3000 * math.exp(-(((age - 80) / spread) ** 2)))
        men = women // 2
        lines.append(f"{year}  {age}{'+' if age == 110 else ''}  {women}.00  {men}.00  {women + men}.00")
    path.write_text("\n".join(lines) + "\n", "utf-8")
