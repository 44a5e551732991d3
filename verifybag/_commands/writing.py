"""Writing files: whole or not at all, and never over an input."""

import errno
import os
import re
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from verifybag._core.errors import InputError

_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/(self|\d+)/fd/\d+")


@contextmanager
def attempt(action: str) -> Iterator[None]:
    """What the file system refuses is bad input."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {action}: {error.strerror}") from None
    except ValueError:
        raise InputError(f"cannot {action}: it is not a file name") from None


def is_standard_output(name: str) -> bool:
    """Whether the name is `-`, or leads to where standard output goes."""
    try:
        return name == "-" or (
            name != os.devnull and os.path.samestat(Path(name).stat(), os.fstat(1))
        )
    except (OSError, ValueError):
        return False


def check_writable(path: Path, inputs: Iterable[Path] = ()) -> None:
    with attempt(f"write {path}"):
        try:
            mode = path.stat().st_mode
        except (FileNotFoundError, NotADirectoryError):
            mode = 0
        if stat.S_ISDIR(mode) or not path.parent.is_dir():
            raise InputError(f"cannot write {path}: it is a folder, or in one that does not exist")
        if stat.S_ISREG(mode):
            # Unlike `Path.exists`, this never raises; the reader reports a bad input.
            if any(os.path.exists(x) and path.samefile(x) for x in inputs):  # noqa: PTH110
                raise InputError(f"will not write over {path}, which is an input")
            if not (mode & 0o222 and os.access(path, os.W_OK)):
                raise PermissionError(errno.EACCES, "the file is read-only")


def write(path: Path, text: str) -> None:
    """Write the file whole or not at all."""
    data = text.encode("utf-8", "replace")
    check_writable(path)
    with attempt(f"write {path}"):
        # A device, a pipe or a file that the shell has opened cannot be replaced.
        if _DESCRIPTOR.fullmatch(str(path)) or (path.exists() and not path.is_file()):
            with path.open("ab") as file:
                file.write(data)
            return
        target = path.resolve()
        draft = target.with_name(f".verifybag-{os.getpid()}.tmp")
        try:
            draft.write_bytes(data)
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)


def make_folder(path: Path) -> None:
    with attempt(f"make the folder {path}"):
        path.mkdir(parents=True, exist_ok=True)
