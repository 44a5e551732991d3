"""The proofs of the examples, as proofs/ should hold them. `make proofs` writes them."""

from dataclasses import replace

import verifybag
from tests.support import EXAMPLES, ROOT
from verifybag._report.proofs import proof_files

PROOFS = ROOT / "proofs"


def current_proofs():
    """All that `check` proves, and what `solve` adds about the policy."""
    found = {}
    for folder in sorted(path for path in EXAMPLES.iterdir() if path.is_dir()):
        files = sorted(folder.iterdir())
        solved = verifybag.solve(*files)
        obligations = [
            o for o in solved.obligations if o.kind in ("closed", "terminates", "no-plan")
        ]
        if len(files) == 2:
            obligations = [*verifybag.check(*files).obligations, *obligations]
        for name, text in proof_files(replace(solved, obligations=tuple(obligations))):
            found[PROOFS / folder.name / name] = text
    return found


if __name__ == "__main__":
    proofs = current_proofs()
    for stale in set(PROOFS.glob("*/*.smt2")) - set(proofs):
        stale.unlink()
    for path, text in proofs.items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
