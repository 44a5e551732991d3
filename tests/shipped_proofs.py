"""The proofs of the examples, as proofs/ should hold them. `make proofs` writes them."""

from dataclasses import replace

import verifybag
from tests.support import EXAMPLES, ROOT
from verifybag._report.proofs import proof_files

PROOFS = ROOT / "proofs"


def current_proofs():
    """All that `check` proves, and what `solve` adds; or all that proves a rule policy."""
    found = {}
    for folder in sorted(path for path in EXAMPLES.iterdir() if path.is_dir()):
        for name, text in proof_files(result_of(folder)):
            found[PROOFS / folder.name / name] = text
    return found


def result_of(folder):
    for policy in folder.glob(f"{folder.name}.policy"):
        return verifybag.certify(folder / "domain.pddl", policy=policy)
    files = sorted(folder.iterdir())
    solved = verifybag.solve(*files)
    obligations = [o for o in solved.obligations if o.kind in ("closed", "terminates", "no-plan")]
    if folder.name == "stamps":
        kinds = ("closed", "terminates", "necessary")
        conditional = verifybag.solve(*files, conditional=True)
        obligations += [o for o in conditional.obligations if o.kind in kinds]
    if len(files) == 2:
        obligations = [*verifybag.check(*files).obligations, *obligations]
    return replace(solved, obligations=tuple(obligations))


if __name__ == "__main__":
    proofs = current_proofs()
    for stale in set(PROOFS.glob("*/*.smt2")) - set(proofs):
        stale.unlink()
    for path, text in proofs.items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text)
