"""Writing a file so that the old one stays whole unless the new one is complete."""

import errno
import os
import shutil
import uuid
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from app.sheets.choices import Source

_FULL = "the disk is full. Free some space, or save to another drive."
_BARRED = (
    "it is open in another program such as Excel, or it or its folder is read-only. Close it there, or save it in "
    "another folder."
)
_GONE = "its folder or drive is not there. If it is on a USB stick, plug that in again; or save it elsewhere."
_CAUSES = {
    errno.ENOSPC: _FULL,
    errno.EDQUOT: _FULL,
    errno.EFBIG: _FULL,
    errno.EACCES: _BARRED,
    errno.EPERM: _BARRED,
    errno.EROFS: _BARRED,
    errno.EBUSY: _BARRED,
    errno.ENOENT: _GONE,
    errno.ENODEV: _GONE,
    errno.ENXIO: _GONE,
    errno.EIO: _GONE,
    errno.EISDIR: "a folder has that name. Choose another name.",
}


class FileError(Exception):
    """A file cannot be read or written. The message names the file, the cause and the remedy."""


def write_file(path: Path, content: bytes, *, sources: Iterable[Source] = ()) -> None:
    """Write beside the target, flush to the disk, then swap in one step. None of the `sources` is ever replaced."""
    target = path.resolve()
    if any(source.path and Path(source.path).resolve() == target for source in sources):
        raise FileError(f"{path.name} is one of your data files, which Sympatry never changes. Choose another name.")
    partial = target.with_name(f".{uuid.uuid4().hex[:12]}.sympatry-partial")
    try:
        if target.is_file() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "read-only")
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        with suppress(OSError):
            shutil.copymode(target, partial)
        partial.replace(target)
    except OSError as error:
        cause = _CAUSES.get(error.errno or 0, f"the system refused ({error.strerror}). Try another name or folder.")
        raise FileError(f"{path.name} was not saved: {cause} Any earlier file of that name is unchanged.") from None
    finally:
        with suppress(OSError):
            partial.unlink()
    _flush_folder(target.parent)


def _flush_folder(folder: Path) -> None:
    """So that the swap itself survives a flat battery. Windows cannot open a folder, and does not need to."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
