"""The application's description for macOS, and the disk image."""

import platform
import plistlib
import re
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

from project import DIST, VERSION, run

APPLICATION = "Lifespan Lab.app"
_PROJECT_TYPE = "org.lifespanlab.project"
# The pinned Qt is built for this version, although its wheel's tag names an older one.
_OLDEST_FOR_QT = 14, 4


def oldest_macos(wheel_descriptions: Iterable[str]) -> str:
    """The oldest macOS that Qt and all wheels run on. A wheel names its own in tags such as macosx_14_0_arm64."""
    tags_of_each = [re.findall(r"macosx_(\d+)_(\d+)_", description) for description in wheel_descriptions]
    oldest_of_each = [min((int(major), int(minor)) for major, minor in tags) for tags in tags_of_each if tags]
    major, minor = max([_OLDEST_FOR_QT, *oldest_of_each])
    return f"{major}.{minor}"


def property_list() -> dict[str, object]:
    """What Info.plist needs beyond PyInstaller's entries, for the packages installed beside this Python."""
    project = {"CFBundleTypeRole": "Editor", "LSHandlerRank": "Owner", "LSItemContentTypes": [_PROJECT_TYPE]}
    # The Dock takes a dropped file only of a declared type. As an alternate, it leaves each its usual program.
    data = {"CFBundleTypeRole": "Viewer", "LSHandlerRank": "Alternate", "LSItemContentTypes": ["public.data"]}
    return {
        "CFBundleVersion": VERSION,
        "LSMinimumSystemVersion": oldest_macos(package.read_text("WHEEL") or "" for package in distributions()),
        "NSPrincipalClass": "NSApplication",
        "CFBundleDocumentTypes": [
            {"CFBundleTypeName": "Lifespan Lab project", **project},
            {"CFBundleTypeName": "Data file", **data},
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": _PROJECT_TYPE,
                "UTTypeDescription": "Lifespan Lab project",
                "UTTypeConformsTo": ["public.data", "public.content"],
                "UTTypeTagSpecification": {"public.filename-extension": ["lifespan"]},
            }
        ],
    }


def wrap(work: Path) -> list[Path]:
    """PyInstaller has signed the application, so nothing may be added to it here."""
    image = work / "image"
    image.mkdir()
    application = (work / "frozen" / APPLICATION).rename(image / APPLICATION)
    run("codesign", "--verify", "--deep", "--strict", application)
    (image / "Applications").symlink_to("/Applications")
    oldest = plistlib.loads((application / "Contents" / "Info.plist").read_bytes())["LSMinimumSystemVersion"]
    target = DIST / f"lifespanlab-{VERSION}-macos-{oldest}-{platform.machine()}.dmg"
    run("hdiutil", "create", "-volname", "Lifespan Lab", "-srcfolder", image, "-format", "ULFO", "-ov", target)
    return [target]
