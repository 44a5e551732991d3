"""Preferences, trajectory constraints and objects of two types, which only `lint` takes."""

from collections.abc import Iterable

from verifybag._core.errors import UnsupportedError, quoted
from verifybag._pddl.model import Aside


def refuse_asides(asides: Iterable[Aside]) -> None:
    """A plan or a policy that ignored a constraint would be wrong."""
    for aside in asides:
        what = {
            "preference": "the task has preferences",
            "constraint": "the task has trajectory constraints",
            "two types": f"{quoted(aside.name)} is declared twice, with different types",
        }[aside.kind]
        raise UnsupportedError(f"{what}, which only `verifybag lint` takes", aside.location)
