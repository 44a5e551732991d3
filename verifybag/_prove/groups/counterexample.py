"""From a model to a small state that really shows the failure. Z3 only suggests where to look."""

from collections.abc import Callable, Iterable

from verifybag._core.errors import LimitError
from verifybag._core.results import Finding, Obligation
from verifybag._pddl.model import substitute
from verifybag._pddl.sorts import is_constant_sort
from verifybag._prove import smt, solver
from verifybag._prove.groups.encoding import Encoding
from verifybag._prove.groups.example import Example, Stage

_DEPTHS = 3


Judge = Callable[[Example], Finding | None]
"""Says what is wrong in a scene, if the claim fails there."""


def prove(
    claim: smt.Claim, encoding: Encoding, failures: Iterable[str], judge: Judge
) -> Obligation:
    """Prove that none of the failures is possible, or show a scene in which one happens."""
    claim.begin()
    stage = Stage.of(encoding, lambda scene: judge(scene) is not None)
    for script in encoding.scripts(failures, _DEPTHS):
        answer = solver.decide(script)
        if answer != "sat":
            break
        if (draft := _read_model(encoding, script)) and (scene := stage.smallest(draft)):
            return claim.settle(script, answer, judge(scene))
    return claim.settle(script, answer, None)


def proof_of(
    encoding: Encoding, failures: Iterable[str], question: str, depths: int = _DEPTHS - 1
) -> str | None:
    """Like `prove`, for when only a proof matters: the script that is unsatisfiable, if any is."""
    encoding.names_all_constants = False
    for script in encoding.scripts(failures, depths):
        answer = solver.decide(script)
        if answer == "unknown":
            raise LimitError(f"Z3 gave up on {question}")
        if answer == "unsat":
            return script
    return None


def example_of(encoding: Encoding, smallest: bool = False) -> Example | None:
    """A real state that keeps the groups, and in which the action, if there is one, applies."""
    stage = Stage.of(encoding, lambda _: True)
    for script in encoding.scripts([smt.TRUE], _DEPTHS):
        if solver.decide(script) != "sat":
            break
        if (draft := _read_model(encoding, script)) and (
            scene := (stage.smallest if smallest else stage.mended)(draft)
        ):
            return scene
    return None


def _read_model(encoding: Encoding, script: str) -> Example | None:
    types = {smt.symbol("type", sort): sort for sort in encoding.sorts}
    atoms = {encoding.before(atom): atom for atom in list(encoding.atoms)}
    wanted = dict.fromkeys(encoding.terms, "Obj") | dict.fromkeys(atoms, "Bool")
    wanted |= dict.fromkeys([*types, *(f"(type {term})" for term in encoding.terms)], "Type")
    fluents = encoding.rich.numbers.fluents if encoding.rich else {}
    wanted |= dict.fromkeys(fluents, "Real")
    values = solver.evaluate(script, wanted)
    if values is None or len(values) < len(wanted):
        return None
    sort_of = {values[name]: sort for name, sort in types.items()}
    objects, names = {}, {}
    for term in encoding.terms:
        if sort := sort_of.get(values[f"(type {term})"]):
            names[term] = sort[1:] if is_constant_sort(sort) else values[term]
            objects[names[term]] = sort
    true = [atom for text, atom in atoms.items() if values[text] == "true"]
    facts = frozenset(
        (a[0], *map(names.__getitem__, a[1:])) for a in true if set(a[1:]) <= set(names)
    )
    action = encoding.action
    step = (action.name, *(names[term] for term in encoding.parameters)) if action else ()
    numbers = {substitute(f, names): solver.rational(values[t]) for t, f in fluents.items()}
    return Example(objects, facts, step, values=numbers)
