"""Places where a live book is not safe, because something else copies or locks its file."""

import re
import sys
from contextlib import suppress
from pathlib import Path

from yakkan_core.messages import Note, note

_CLOUD = re.compile(
    r"(dropbox|onedrive|google ?drive|icloud ?drive|nextcloud)( ?[-(].*)?"
    r"|my drive|マイドライブ|共有ドライブ|mobile documents|cloudstorage|box( sync)?",
    re.IGNORECASE,
)
_NETWORK_SYSTEMS = {"nfs", "nfs4", "cifs", "smb3", "smbfs", "fuse.sshfs", "fuse.rclone", "davfs"}
_WINDOWS_REMOTE = 4


def _is_remote(path: Path) -> bool:
    if sys.platform == "win32":
        import ctypes

        return path.drive.startswith("\\\\") or (
            ctypes.windll.kernel32.GetDriveTypeW(path.anchor) == _WINDOWS_REMOTE
        )
    with suppress(OSError):
        mounts = [
            line.split() for line in Path("/proc/mounts").read_text("utf-8", "replace").splitlines()
        ]
        holding = [(len(at), system) for _, at, system, *_ in mounts if path.is_relative_to(at)]
        return max(holding, default=(0, ""))[1] in _NETWORK_SYSTEMS
    return False


def place_warning(book: Path) -> Note | None:
    path = book.resolve()
    shared = any(_CLOUD.fullmatch(part) for part in path.parent.parts) or _is_remote(path)
    return note("warning.shared_folder", path=book) if shared else None
