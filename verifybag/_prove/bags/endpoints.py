"""The initial and goal obligations: the abstraction starts and ends where the problem does."""

from collections.abc import Iterable, Iterator
from itertools import product

from verifybag._core.errors import quoted
from verifybag._core.limits import checkpoint
from verifybag._core.results import Finding, Obligation
from verifybag._pddl.model import Atom, show, substitute
from verifybag._prove import smt
from verifybag._prove.bags.model import Abstraction, Bag, GoalLiteral, Subtype


def prove_initial(abstraction: Abstraction) -> Obligation:
    problem, numeric = abstraction.problem, abstraction.numeric
    values = {counter: len(abstraction.contents.get(counter, ())) for counter in numeric.counters}
    values |= {name: int(atom in problem.init) for name, atom in abstraction.atoms.items()}
    flaw = _miscount(abstraction)
    lines = ["(set-logic QF_LIA)", "; The values, counted in the problem's initial state."]
    lines += [f"(define-fun {smt.symbol('value', f)} () Int {n})" for f, n in values.items()]
    failures = [f"({'=' if sign else '>'} {smt.symbol('value', f)} 0)" for f, sign in numeric.init]

    def replay() -> Finding | None:
        wrong = [
            f"{quoted(f)} is {values[f]}" for f, sign in numeric.init if bool(values[f]) != sign
        ]
        if not (flaw or wrong):
            return None
        message = f"the abstract initial state is wrong: {flaw or wrong[0]}"
        return Finding("error", "initial", message, problem.init_location)

    words = "the abstract initial state is true of the problem"
    script = "\n".join([*lines, smt.assert_any([smt.TRUE if flaw else smt.FALSE, *failures])])
    return smt.Claim("initial", "", words, problem.init_location).prove(script, replay)


def _miscount(abstraction: Abstraction) -> str | None:
    """Rebuild the initial state from the bags' contents, and compare."""
    if len(set(abstraction.bags.values())) < len(abstraction.bags):
        return "two counters count the same bag"
    if len(set(abstraction.atoms.values())) < len(abstraction.atoms):
        return "two booleans stand for the same atom"
    if not all(map(_is_connected, abstraction.bags.values())):
        return "a bag's facts do not tie exactly its own objects together"
    problem = abstraction.problem
    facts = set(abstraction.named_facts)
    placed: list[tuple[str, str, int]] = []
    for counter, tuples in abstraction.contents.items():
        bag = abstraction.bags[counter]
        for names in tuples:
            checkpoint()
            binding = dict(zip(bag.variables, names, strict=True))
            facts.update(substitute(fact, binding) for fact in bag.facts)
            placed += [(n, s.sort, s.number) for n, s in zip(names, bag.subtypes, strict=True)]
    subtype = {name: s.number for s in abstraction.subtypes for name in s.objects}
    bagged = [
        (n, s, subtype.get(n, -1)) for n, s in problem.objects.items() if s in abstraction.groups
    ]
    if sorted(placed) != sorted(bagged):
        return "the bags do not hold each bagged object once"
    odd = facts.symmetric_difference(problem.init)
    return f"the bags and the problem disagree on {show(min(odd))}" if odd else None


def _is_connected(bag: Bag) -> bool:
    mentions = [{term for term in fact if term[0] == "?"} for fact in bag.facts]
    reached = set(bag.variables[:1])
    for _ in bag.variables:
        reached.update(*(terms for terms in mentions if terms & reached))
    return sorted(reached) == sorted(bag.variables) and all(terms & reached for terms in mentions)


def prove_goal(abstraction: Abstraction) -> Obligation:
    """The real goal holds if the named literals do, and each tuple in each bag has its wishes."""
    problem, numeric = abstraction.problem, abstraction.numeric
    feature_of = {atom: name for name, atom in abstraction.atoms.items()}
    flaw = _misread_goal(abstraction)
    facts: dict[str, None] = {}

    def fact(atom: Atom, partners: Iterable[int]) -> str:
        term = smt.symbol("fact", " ".join([*atom, *(f"#{number}" for number in partners)]))
        facts[term] = None
        return term

    def granted(bag: Bag, subtype: Subtype, wish: GoalLiteral) -> str:
        number_of = {v: s.number for v, s in zip(bag.variables, bag.subtypes, strict=True)}
        del number_of[f"?{subtype.sort}"]
        has = (fact(f, [number_of[t] for t in f if t in number_of]) for f in sorted(bag.facts))
        wanted = fact(wish.atom, wish.partners)
        return smt.literal(smt.any_of(f"(= {wanted} {term})" for term in has), wish.positive)

    real = [
        smt.implies(
            smt.symbol("positive", counter),
            smt.all_of(granted(bag, s, wish) for s in bag.subtypes for wish in s.goal),
        )
        for counter, bag in abstraction.bags.items()
    ]
    for atom, sign in abstraction.named_goal:
        fixed = smt.TRUE if atom in problem.init else smt.FALSE
        real.append(
            smt.literal(
                smt.symbol("positive", feature_of[atom]) if atom in feature_of else fixed, sign
            )
        )
    abstract = [smt.literal(smt.symbol("positive", name), sign) for name, sign in numeric.goal]
    lines = ["(set-logic QF_LIA)", "; Facts are numbered, so that each differs from the others."]
    lines += [f"(define-fun {term} () Int {number})" for number, term in enumerate(facts)]
    lines += [f"(declare-const {smt.symbol('positive', name)} Bool)" for name in numeric.features]
    lines += [
        f"(define-fun {name} () Bool (and true true\n  "
        + "\n  ".join(filter(smt.TRUE.__ne__, parts))
        + "))"
        for name, parts in (("real-goal", real), ("abstract-goal", abstract))
    ]
    lines.append(smt.assert_any([smt.TRUE if flaw else smt.FALSE, "(xor real-goal abstract-goal)"]))

    def replay() -> Finding | None:
        odd = sorted(set(_goal_literals(abstraction)).symmetric_difference(numeric.goal))
        if not (flaw or odd):
            return None
        cause = flaw or f"they disagree on {quoted(odd[0][0])}"
        message = f"the abstract goal is not the problem's: {cause}"
        return Finding("error", "goal", message, problem.goal_location)

    words = "the abstract goal holds exactly when the real one does"
    return smt.Claim("goal", "", words, problem.goal_location).prove("\n".join(lines), replay)


def _goal_literals(abstraction: Abstraction) -> Iterator[tuple[str, bool]]:
    for counter, bag in abstraction.bags.items():
        numbers = {subtype.number for subtype in bag.subtypes}
        for wish in (wish for subtype in bag.subtypes for wish in subtype.goal):
            if (wish.atom in bag.facts and numbers.issuperset(wish.partners)) != wish.positive:
                yield counter, False
    feature_of = {atom: name for name, atom in abstraction.atoms.items()}
    yield from ((feature_of[a], sign) for a, sign in abstraction.named_goal if a in feature_of)


def _misread_goal(abstraction: Abstraction) -> str | None:
    """Rebuild the goal from the subtypes' wishes, and compare."""
    literals = set(abstraction.named_goal)
    for subtype in abstraction.subtypes:
        for wish in subtype.goal:
            checkpoint()
            members = [subtype, *(abstraction.subtypes[number] for number in wish.partners)]
            if wish.positive and any(len(partner.objects) > 1 for partner in members[1:]):
                return f"one {subtype.sort} would need several {quoted(wish.atom[0])} links at once"
            for names in product(*(member.objects for member in members)):
                binding = {f"?{m.sort}": name for m, name in zip(members, names, strict=True)}
                literals.add((substitute(wish.atom, binding), wish.positive))
    odd = literals.symmetric_difference(abstraction.problem.goal)
    return f"they disagree on {show(min(odd)[0])}" if odd else None
