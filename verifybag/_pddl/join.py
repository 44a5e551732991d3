"""Finding objects for variables so that some atoms are facts: one answer at a time."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from itertools import product

from verifybag._core.limits import checkpoint
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.facts import Facts
from verifybag._pddl.model import EQUALS, Atom, Types, substitute


def unify(
    atom: Atom, fact: Atom, types: Types, objects: Mapping[str, str], known: Binding | None = None
) -> dict[str, str] | None:
    """`known`, with the objects that make the atom the fact; None if none of their types do.

    The variables are the terms that `types` has.
    """
    if atom[0] != fact[0]:
        return None
    binding = dict(known or ())
    for term, name in zip(atom[1:], fact[1:], strict=True):
        if term in types and objects.get(name) in types[term]:
            term = binding.setdefault(term, name)
        if term != name:
            return None
    return binding


class Join:
    """Backtracking over indexed facts, which are tried in their order.

    `tick` is called for each fact that is tried and each answer, and may raise.
    """

    def __init__(
        self,
        objects: Mapping[str, str],
        facts: Iterable[Atom] | Facts,
        tick: Callable[[], None] = checkpoint,
    ) -> None:
        self._objects, self._universe = objects, Universe(objects)
        self._facts, self._tick = facts if isinstance(facts, Facts) else Facts(facts), tick

    def bindings(
        self,
        atoms: Sequence[Atom],
        types: Types,
        in_order: bool = False,
        viable: Callable[[Binding], bool] | None = None,
    ) -> Iterator[dict[str, str]]:
        """Each choice of objects for all the variables of `types` that makes the atoms facts.

        Equalities are left to the caller. The atom that has the fewest facts left goes next, unless
        they are to be taken `in_order`. A choice, partial or whole, is dropped unless `viable`.
        """
        atoms = [atom for atom in atoms if atom[0] != EQUALS]
        stack: list[tuple[Sequence[Atom], Iterator[dict[str, str]]]] = [(atoms, iter([{}]))]
        while stack:
            waiting, options = stack[-1]
            if (known := next(options, None)) is None:
                stack.pop()
            elif viable and not viable(known):
                continue
            elif not waiting:
                whole = self._completions(known, types)
                yield from filter(viable, whole) if viable else whole
            else:
                choices = waiting[:1] if in_order else waiting
                facts = [self._facts.candidates(substitute(atom, known)) for atom in choices]
                n = facts.index(min(facts, key=len))
                rest = [*waiting[:n], *waiting[n + 1 :]]
                stack.append((rest, self._extensions(known, types, waiting[n], facts[n])))

    def _extensions(
        self, known: Binding, types: Types, atom: Atom, facts: Collection[Atom]
    ) -> Iterator[dict[str, str]]:
        for fact in facts:
            self._tick()
            if (binding := unify(atom, fact, types, self._objects, known)) is not None:
                yield binding

    def _completions(self, known: dict[str, str], types: Types) -> Iterator[dict[str, str]]:
        """A variable that is in no atom may be any object of its types."""
        free = [variable for variable in types if variable not in known]
        for names in product(*[self._universe.of(types[variable]) for variable in free]):
            self._tick()
            yield known | dict(zip(free, names, strict=True))
