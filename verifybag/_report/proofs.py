"""File names for exported proofs, and knowing those files again."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePath

from verifybag._core.results import Result

_FOLDER = re.compile(r"[1-9]\d*-[a-z0-9_-]*")
_HEADER = re.compile(r"; Claim \(([a-z-]+)\):(.*\n(?:;.*\n)*)\(set-info :status \w+\)\n")
_HEADER_BYTES = 1 << 20


def proof_files(result: Result) -> Iterator[tuple[PurePath, str]]:
    """`mutex-pick.smt2`, `effect-pick.2.smt2`; with several tasks, a folder for each."""
    for number, part in enumerate(result.parts, 1):
        folder = f"{number}-{_plain(PurePath(part.files[-1]).stem) if part.files else ''}"
        yield from ((folder / name, text) for name, text in proof_files(part))
    seen: Counter[str] = Counter()
    for obligation in result.obligations:
        stem = "-".join(filter(None, [obligation.kind, _plain(obligation.subject)]))
        seen[stem] += 1
        yield PurePath(f"{stem}{f'.{seen[stem]}' * (seen[stem] > 1)}.smt2"), obligation.smtlib


def remove_old_proofs(folder: Path) -> None:
    """Remove the files that an earlier run wrote, and the tasks' folders that this empties."""
    if not folder.is_dir():
        return
    for path in list(folder.iterdir()):
        if _is_ours(path):
            path.unlink()
        elif _FOLDER.fullmatch(path.name) and path.is_dir() and not path.is_symlink():
            ours = list(filter(_is_ours, path.iterdir()))
            for file in ours:
                file.unlink()
            if ours and not any(path.iterdir()):
                path.rmdir()


def _is_ours(path: Path) -> bool:
    """The file opens with a claim, and is named after the claim's kind and subject."""
    if path.suffix != ".smt2" or path.is_symlink() or not path.is_file():
        return False
    try:
        with path.open("rb") as file:
            header = _HEADER.match(file.read(_HEADER_BYTES).decode("ascii", "replace"))
    except OSError:
        return False
    name = header and re.fullmatch(rf"{header[1]}(-[a-z0-9_-]+)?(\.\d+)?", path.stem)
    if not (header and name):
        return False
    claim = re.sub(r"\\(x..|u.{4}|U.{8})|\n; ", "", header[2].replace("\r", "")).lower()
    return all(word in claim for word in re.findall(r"[a-z0-9]+", name[1] or ""))


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9_-]", "_", name.lower())[:60]
