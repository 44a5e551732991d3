"""The initial and goal obligations: the abstraction starts and ends where the problem does.

If it does not, the mapping was a wrong guess, which refutes nothing.
"""

from collections.abc import Iterable
from itertools import permutations, product

from verifybag._core.errors import quoted
from verifybag._core.limits import checkpoint, timed
from verifybag._core.results import Finding, Obligation
from verifybag._pddl.model import Atom, substitute
from verifybag._prove import smt
from verifybag._prove.bags.model import Abstraction, Bag, GoalLiteral, Subtype, variable


def prove_initial(abstraction: Abstraction) -> Obligation:
    problem, numeric = abstraction.problem, abstraction.numeric
    values = {counter: len(abstraction.contents.get(counter, ())) for counter in numeric.counters}
    values |= {name: int(atom in problem.init) for name, atom in abstraction.atoms.items()}
    lines = ["(set-logic QF_LIA)", "; The values, counted in the problem's initial state."]
    lines += [f"(define-fun {smt.symbol('value', f)} () Int {n})" for f, n in values.items()]
    failures = [f"({'=' if sign else '>'} {smt.symbol('value', f)} 0)" for f, sign in numeric.init]
    failures.append(smt.FALSE if _is_counted_right(abstraction) else smt.TRUE)
    words = "the abstract initial state is true of the problem"
    script = "\n".join([*lines, smt.assert_any(failures)])
    return smt.Claim("initial", "", words, problem.init_location).prove(script, lambda: None)


def _is_counted_right(abstraction: Abstraction) -> bool:
    """Rebuild the initial state from the bags' contents, and compare."""
    bags = abstraction.bags.values()
    if len(set(bags)) < len(bags) or not all(map(_is_connected, bags)):
        return False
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
    bagged = [(name, s.sort, s.number) for s in abstraction.subtypes for name in s.objects]
    return sorted(placed) == sorted(bagged) and facts == set(problem.init)


def _is_connected(bag: Bag) -> bool:
    mentions = [{term for term in fact if term[0] == "?"} for fact in bag.facts]
    reached = set(bag.variables[:1])
    for _ in bag.variables:
        reached.update(*(terms for terms in mentions if terms & reached))
    return sorted(reached) == sorted(bag.variables) and all(terms & reached for terms in mentions)


def prove_goal(abstraction: Abstraction) -> Obligation:
    """The real goal holds if the named literals do, and each tuple in each bag has its goals."""
    problem, numeric = abstraction.problem, abstraction.numeric
    feature_of = {atom: name for name, atom in abstraction.atoms.items()}
    facts: dict[str, None] = {}

    def fact(atom: Atom, partners: Iterable[int]) -> str:
        term = smt.symbol("fact", " ".join([*atom, *(f"#{number}" for number in partners)]))
        facts[term] = None
        return term

    def granted(bag: Bag, subtype: Subtype, literal: GoalLiteral) -> str:
        number_of = {v: s.number for v, s in zip(bag.variables, bag.subtypes, strict=True)}
        del number_of[variable(subtype.sort)]
        has = (fact(f, [number_of[t] for t in f if t in number_of]) for f in sorted(bag.facts))
        wanted = fact(literal.atom, literal.partners)
        return smt.literal(smt.any_of(f"(= {wanted} {term})" for term in has), literal.positive)

    real = [
        smt.implies(
            smt.symbol("positive", counter),
            smt.all_of(granted(bag, s, literal) for s in bag.subtypes for literal in s.goal),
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
    misread = smt.FALSE if _is_read_right(abstraction) else smt.TRUE
    lines.append(smt.assert_any([misread, "(xor real-goal abstract-goal)"]))
    words = "the abstract goal holds exactly when the real one does"
    claim = smt.Claim("goal", "", words, problem.goal_location)
    return claim.prove("\n".join(lines), lambda: _several_links(abstraction))


def _several_links(abstraction: Abstraction) -> Finding | None:
    """The goal links one object to two that it cannot tell apart. The problem alone shows it."""
    problem = abstraction.problem
    goals: dict[str, set[tuple[Atom, bool]]] = {}
    for atom, positive in problem.goal:
        for name in atom[1:]:
            lifted = substitute(atom, {name: variable(problem.objects[name])})
            goals.setdefault(name, set()).add((lifted, positive))
    first_with: dict[frozenset[tuple[Atom, bool]], str] = {}
    for atom in timed(atom for atom, positive in problem.goal if positive):
        for one, other in permutations((n for n in atom[1:] if n not in abstraction.named), 2):
            if first_with.setdefault(frozenset(goals[other]), other) != other:
                cause = f"one {problem.objects[one]} would need several {quoted(atom[0])} links"
                message = f"the abstract goal is not the problem's: {cause} at once"
                return Finding("error", "goal", message, problem.goal_location)
    return None


def _is_read_right(abstraction: Abstraction) -> bool:
    """Rebuild the goal from those of the subtypes, and compare."""
    literals = set(abstraction.named_goal)
    for subtype in abstraction.subtypes:
        for literal in subtype.goal:
            checkpoint()
            members = [subtype, *(abstraction.subtypes[number] for number in literal.partners)]
            if literal.positive and any(len(partner.objects) > 1 for partner in members[1:]):
                return False
            for names in product(*(member.objects for member in members)):
                binding = {variable(m.sort): name for m, name in zip(members, names, strict=True)}
                literals.add((substitute(literal.atom, binding), literal.positive))
    return literals == set(abstraction.problem.goal)
