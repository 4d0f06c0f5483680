"""Sympatry.app in a disk image, for the kind of processor on which it is built."""

import platform
import plistlib
from pathlib import Path
from typing import Any

from app import __version__
from installer import icons
from installer.freezing import add_licences, freeze
from installer.tools import call

_IDENTIFIER = "org.sympatry.Sympatry"


def build(work: Path, output: Path) -> Path:
    icon = work / "sympatry.icns"
    icon.write_bytes(icons.icns())
    frozen = freeze(work, "Sympatry", "--windowed", "--icon", icon, "--osx-bundle-identifier", _IDENTIFIER)
    volume = work / "volume"
    volume.mkdir()
    (volume / "Applications").symlink_to("/Applications")
    bundle = (frozen / "Sympatry.app").rename(volume / "Sympatry.app")
    add_licences(bundle / "Contents" / "Resources" / "licences")
    info = bundle / "Contents" / "Info.plist"
    info.write_bytes(plistlib.dumps(plistlib.loads(info.read_bytes()) | declarations(icon.name)))
    # The changes have broken PyInstaller's signature, and Apple's own processors run nothing that has none.
    call("codesign", "--force", "--deep", "--sign", "-", bundle)
    image = output / f"Sympatry-{__version__}-macos-{platform.machine()}.dmg"
    call("hdiutil", "create", "-volname", "Sympatry", "-srcfolder", volume, "-format", "ULMO", "-ov", image)
    return image


def declarations(icon: str) -> dict[str, Any]:
    """What Info.plist gains: the version, and the ownership of .sympatry files."""
    project = f"{_IDENTIFIER}.project"
    return {
        "CFBundleShortVersionString": __version__,
        "CFBundleVersion": __version__,
        "CFBundleDocumentTypes": [
            {
                "CFBundleTypeName": "Sympatry project",
                "CFBundleTypeIconFile": icon,
                "CFBundleTypeRole": "Editor",
                "LSHandlerRank": "Owner",
                "LSItemContentTypes": [project],
            }
        ],
        "UTExportedTypeDeclarations": [
            {
                "UTTypeIdentifier": project,
                "UTTypeDescription": "Sympatry project",
                "UTTypeConformsTo": ["public.data"],
                "UTTypeTagSpecification": {"public.filename-extension": ["sympatry"]},
            }
        ],
    }
