"""Objects for the variables that only the guards of a move have, such as the crew of a boat."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product

from verifybag._limits import checkpoint, timed
from verifybag._pddl.evaluation import Binding, Universe
from verifybag._pddl.facts import Facts
from verifybag._pddl.model import EQUALS, substitute
from verifybag._pddl.rules.macros import Option
from verifybag._pddl.rules.needs import Condition
from verifybag._pddl.usage import merged


class Guards:
    """A join. Which objects meet the guards matters only if the edges depend on them.

    So it gives one choice for each choice of owners, and finds unrelated variables one by one.
    """

    def __init__(self, option: Option, guards: Sequence[Condition]) -> None:
        self._types, self._guards = option.hidden, guards
        self._owners = [option.terms[name] for name in option.move.owners]
        self.terms = sorted({t for guard in guards for t in guard.terms} - set(option.hidden))
        """The rule's own terms that they read."""

    def choices(self, known: Binding, facts: Facts, universe: Universe) -> Iterable[Binding]:
        """`known` has an object for each of the `terms`."""
        if not self._hold(known, facts):
            return ()
        return self._extended(known, list(self._types), facts, universe)

    def _extended(
        self, known: Binding, free: Sequence[str], facts: Facts, universe: Universe
    ) -> Iterator[Binding]:
        together = ([term for term in guard.atom if term in free] for guard in self._guards)
        parts = []
        for related in merged([*([variable] for variable in free), *together]):
            part = [variable for variable in free if variable in related]
            parts.append(self._related(known, part, facts, universe))
            if not parts[-1]:
                return
        for chosen in timed(product(*parts)):
            yield {variable: name for part in chosen for variable, name in part.items()}

    def _related(
        self, known: Binding, free: Sequence[str], facts: Facts, universe: Universe
    ) -> list[Binding]:
        offers = {variable: self._offer(known, variable, facts, universe) for variable in free}
        variable = min(free, key=lambda variable: len(offers[variable]))
        rest = [other for other in free if other != variable]
        owners = [owner for owner in self._owners if owner in free]
        found: dict[tuple[str, ...], Binding] = {}
        for name in offers[variable]:
            checkpoint()
            more = {**known, variable: name}
            if universe.objects[name] in self._types[variable] and self._hold(more, facts):
                for others in self._extended(more, rest, facts, universe):
                    choice = {variable: name, **others}
                    found.setdefault(tuple(choice[owner] for owner in owners), choice)
                if found and not owners:
                    break
        return list(found.values())

    def _offer(
        self, known: Binding, variable: str, facts: Facts, universe: Universe
    ) -> Collection[str]:
        """What is true after some steps was true before them, or was added by one."""
        offers: list[Collection[str]] = [universe.of(self._types[variable])]
        for atom, sign, effects in self._guards:
            if sign and variable in atom and atom[0] != EQUALS:
                added = (substitute(other, known) for other, is_added in effects if is_added)
                true = (*added, *facts.candidates(substitute(atom, known)))
                position = atom.index(variable)
                offers.append(dict.fromkeys(fact[position] for fact in true))
        return min(offers, key=len)

    def _hold(self, known: Binding, facts: Facts) -> bool:
        """Of the guards whose variables all have objects."""
        for atom, sign, effects in self._guards:
            if all(term in known for term in atom if term in self._types):
                changes = {substitute(a, known): is_added for a, is_added in reversed(effects)}
                if facts.holds(substitute(atom, known), changes) != sign:
                    return False
        return True
