"""Finding PDDL files, and the domain that each problem belongs to. Their order never matters."""

import os
import re
from collections.abc import Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from verifybag._core.errors import InputError, Location, listed, quoted
from verifybag._core.files import Source
from verifybag._core.limits import checkpoint
from verifybag._pddl.model import Domain
from verifybag._pddl.read.problem import ProblemDocument
from verifybag._pddl.read.syntax import COMMENT

_KIND = re.compile(r"\(\s*define\s*\(\s*(domain|problem)\b(?:\s+([^\s()]+)\s*\))?")
_DOMAIN_WORD = re.compile(r"domain|(?<![a-z])dom(?![a-z])")
_ROLE_WORD = re.compile(r"domain|problem|(?<![a-z])(dom|prob)(?![a-z])")


class DomainFile(NamedTuple):
    file: str
    name: str | None
    """The name that the file declares, if that much can be read."""
    domain: Domain | None
    """None if the file is unreadable. It still competes, so that no other takes its problems."""


def pddl_files(folder: Path) -> list[Path]:
    """The `*.pddl` files at any depth, sorted. Hidden names and links to folders are passed over.

    A folder that cannot be listed counts as a file, so that reading it reports why.
    """
    found: list[Path] = []
    for parent, folders, names in os.walk(folder, onerror=lambda e: found.append(Path(e.filename))):
        checkpoint()
        folders[:] = (name for name in folders if not name.startswith("."))
        found.extend(Path(parent, n) for n in names if n[0] != "." and n.lower().endswith(".pddl"))
    if not found:
        raise InputError("there is no `*.pddl` file in this folder", Location(str(folder)))
    return sorted(found)


def heading(source: Source) -> tuple[str | None, str | None]:
    """`domain` or `problem`, and the name, if the text opens so. The rest may be unreadable."""
    found = _KIND.search(COMMENT.sub("", source.text).lower())
    return (found[1], found[2]) if found else (None, None)


def is_named_like_a_domain(file: str) -> bool:
    return bool(_DOMAIN_WORD.search(Path(file).stem.lower()))


def domain_for(
    problem: ProblemDocument, files: Sequence[DomainFile], problems: Sequence[str]
) -> Domain:
    """Of the files that declare the problem's domain: by file name, then by nearest folder."""
    ours, wanted = problem.source.name, problem.domain_name
    best = best_files(ours, wanted, files, problems)
    if not best or (wanted is None and not _rank(best[0].file, ours, problems).named_alike):
        names = sorted(files, key=lambda file: file.file)
        problem.choose({file.domain.name: file.domain for file in names if file.domain})
    for file in best:
        if file.domain is None:
            message = f"the problem's domain file, {quoted(file.file)}, cannot be read"
            raise problem.error(message, problem.root)
    if any(file.domain != best[0].domain for file in best):
        message = (
            f"{listed(quoted(file.file) for file in best)} fit this problem equally well; "
            f"give one of them, or name its own {quoted(Path(ours).stem + '-domain.pddl')}"
        )
        raise problem.error(message, problem.root)
    assert best[0].domain
    return best[0].domain


def best_files(
    problem: str, wanted: str | None, files: Sequence[DomainFile], problems: Sequence[str]
) -> list[DomainFile]:
    """Those that tie for first place, of the files that may declare the wanted domain."""
    ranks = [
        (_rank(file.file, problem, problems), file)
        for file in sorted(files, key=lambda file: file.file)
        if wanted is None or file.name in (wanted, None)
    ]
    top = max((rank for rank, _ in ranks), default=None)
    return [file for rank, file in ranks if rank == top]


class _Rank(NamedTuple):
    named_alike: bool
    shared_folders: int
    shallowness: int
    unclaimed: bool
    """The file is not named after another problem."""


def _rank(domain: str, problem: str, problems: Sequence[str]) -> _Rank:
    theirs, ours = _folders(domain), _folders(problem)
    key = _key(domain)
    namesakes = [other for other in problems if key and _key(other) == key]
    taken = theirs != ours and any(_folders(other) == theirs for other in namesakes)
    alike = problem in namesakes and not taken
    return _Rank(alike, len(theirs & ours), -len(theirs), not namesakes)


def _folders(file: str) -> set[Path]:
    return set(Path(os.path.abspath(file)).parents)  # noqa: PTH100 (a link stays where it is)


@lru_cache(maxsize=1 << 12)
def _key(file: str) -> tuple[str, ...]:
    """`p01`, `p01-domain`, `domain_p01` and `p01.problem` have one key; `domain` has none."""
    return tuple(re.findall(r"[^\W_]+", _ROLE_WORD.sub(" ", Path(file).stem.lower())))
