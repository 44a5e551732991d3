"""File names for exported proofs."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import PurePath

from verifybag._results import Result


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


def _plain(name: str) -> str:
    return re.sub(r"[^a-z0-9_-]", "_", name.lower())[:60]
