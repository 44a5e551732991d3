"""The obligations that make counting sound: partition, unit change, atomicity and coverage."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import combinations

from verifybag._core.errors import quoted
from verifybag._core.results import Finding, Obligation, Verdict
from verifybag._pddl.model import COUNTED, Action, Atom, Domain, once_per_domain, show, substitute
from verifybag._pddl.sorts import Task
from verifybag._prove import smt
from verifybag._prove.bags.links import Bagging, Pattern, Shape
from verifybag._prove.groups.counterexample import prove
from verifybag._prove.groups.encoding import Encoding, State
from verifybag._prove.groups.example import Example, Finder
from verifybag._prove.groups.groups import Group, position_atom


def prove_counting(bagging: Bagging, atomic: bool, find: Finder) -> list[Obligation]:
    """Partition, unit change and, if asked for, atomicity."""
    domain, by_sort = bagging.task.domain, tuple(bagging.by_sort.items())
    found = _remembered(domain, by_sort, False, find) if by_sort else []
    partitioned = found and found[0].verdict is Verdict.PROVED
    return found + (_remembered(domain, by_sort, True, find) if atomic and partitioned else [])


@once_per_domain
def _remembered(
    domain: Domain, by_sort: tuple[tuple[str, tuple[Group, ...]], ...], atomic: bool, find: Finder
) -> list[Obligation]:
    bagging, actions = Bagging(Task(domain), dict(by_sort)), domain.actions.values()
    if atomic:
        return [prove_atomic(bagging, action, find) for action in actions]
    partition = prove_partition(bagging, find)
    if partition.verdict is not Verdict.PROVED:  # then there are no counters to speak of
        return [partition]
    return [partition, *(prove_unit_change(bagging, action, find) for action in actions)]


def prove_partition(bagging: Bagging, find: Finder) -> Obligation:
    """An object has one value in each changing position, and is linked to no other of its sort."""
    task = bagging.task
    words = f"each {' and each '.join(bagging.by_sort)} is in exactly one bag"
    encoding = Encoding(task.domain, bagging.groups, None)

    def failures() -> Iterator[str]:
        for sort in bagging.by_sort:
            start = encoding.fresh("x", sort, [sort])
            for predicate, own in task.changing_positions(sort):
                pattern = encoding.pattern(position_atom(task.domain, (predicate, own)), (start,))
                one, two = (encoding.any_fact(pattern, label) for label in "yz")
                both = [
                    encoding.before(one),
                    encoding.before(two),
                    smt.negation(smt.equal(one, two)),
                ]
                yield smt.all_of([encoding.is_a(start, [sort]), *both])
            for path, end, last in bagging.partners(encoding, start, sort):
                if last == sort:
                    yield smt.all_of([*path, smt.negation(smt.equal([start], [end]))])

    def judge(example: Example) -> Finding | None:
        for members in bagging.tuples(example.objects, example.before):
            if twins := _twins(members, example.objects):
                links = sorted(
                    {f[0] for f in example.before if len(members.intersection(f[1:])) > 1}
                )
                others = ", ".join(sorted(members - set(twins)))
                message = (
                    f"{others} can be linked to both {twins[0]} and {twins[1]}, and is then in no "
                    f"bag: a bag has one {example.objects[twins[0]]}"
                )
                hint = f"the links {', '.join(links)} form a cycle between the types"
                details = (*example.details, ("help", hint))
                return Finding("error", "partition", message, task.domain.location, details)
        return None

    claim = smt.Claim("partition", "", words, task.domain.location)
    return prove(claim, encoding, failures(), judge, find)


def prove_unit_change(bagging: Bagging, action: Action, find: Finder) -> Obligation:
    """No two tuples of one bag both leave it, and no two both enter it."""
    words = f"{quoted(action.name)} changes no counter by more than one"
    bagging = bagging.seen_by(action)
    encoding = Encoding(bagging.task.domain, bagging.groups, action)

    def failure(shape: Shape, state: State) -> str:
        x, y = ({s: encoding.fresh(label, s, [s]) for s in shape.sorts} for label in "xy")

        def both(pattern: Pattern) -> str:
            """The two tuples stand in the pattern with the same named objects."""
            named = encoding.any_fact(
                (pattern.predicate, *(x.get(s, COUNTED) for s in pattern.arguments)), "z"
            )
            atoms = [substitute(named, {x[s]: members[s] for s in x}) for members in (x, y)]
            return smt.all_of([bagging.matches(encoding, atoms[0], pattern), *map(state, atoms)])

        def same_value(group: Group) -> str:
            values = [both(p) for p in bagging.patterns(group) if len(p.sorts) == 1]
            if not group.exact:
                values.append(
                    smt.all_of(encoding.none(state, group, (m[group.sort],)) for m in (x, y))
                )
            return smt.any_of(values)

        def touched(members: Mapping[str, str]) -> str:
            return smt.any_of(
                smt.all_of([smt.equal([term], [member]), encoding.changes(atom)])
                for atom in encoding.adds + encoding.deletes
                for term in atom[1:]
                for sort, member in members.items()
                if sort in encoding.terms[term]
            )

        return smt.all_of(
            [
                *(encoding.is_a(members[sort], [sort]) for members in (x, y) for sort in members),
                smt.negation(smt.equal(x.values(), y.values())),
                *map(both, shape.links),
                *map(same_value, shape.free),
                touched(x),
                touched(y),
            ]
        )

    def judge(example: Example) -> Finding | None:
        before, after = (
            _census(bagging, example, example.before),
            _census(bagging, example, example.after),
        )
        for verb, moved in (("lowers", before - after), ("raises", after - before)):
            for (one, bag), (two, other) in combinations(sorted(moved), 2):
                if bag == other:
                    message = f"{quoted(action.name)} {verb} one counter by two"
                    hint = (
                        f"({' '.join(one)}) and ({' '.join(two)}) both change, and are in one bag"
                    )
                    details = (*example.details, ("help", hint))
                    return Finding("error", "unit-change", message, action.location, details)
        return None

    failures = [
        failure(s, state) for s in bagging.shapes() for state in (encoding.before, encoding.after)
    ]
    claim = smt.Claim("unit-change", action.name, words, action.location)
    return prove(claim, encoding, failures, judge, find)


def prove_atomic(bagging: Bagging, action: Action, find: Finder) -> Obligation:
    """If it changes two parts of a bag that share no sort, it changes a link between them."""
    words = f"{quoted(action.name)} is atomic"
    bagging = bagging.seen_by(action)
    encoding = Encoding(bagging.task.domain, bagging.groups, action)
    cases = list(_separate_parts(bagging))

    def changes(patterns: Iterable[Pattern]) -> str:
        return smt.any_of(
            smt.all_of([match, encoding.changes(atom)])
            for pattern in patterns
            for atom in encoding.adds + encoding.deletes
            if (match := bagging.matches(encoding, atom, pattern)) != smt.FALSE
        )

    def judge(example: Example) -> Finding | None:
        changed = {
            bagging.pattern_of(f, example.objects): f
            for f in sorted(example.before ^ example.after)
        }
        for one, two, between, shape in cases:
            facts = [next((changed[p] for p in part if p in changed), None) for part in (one, two)]
            if facts[0] and facts[1] and changed.keys().isdisjoint(between):
                links = " and ".join(quoted(link.predicate) for link in shape.links)
                message = (
                    f"{quoted(action.name)} is not atomic: it changes {show(facts[0])} and "
                    f"{show(facts[1])}, but not {links}, which can put them in one bag"
                )
                return Finding("error", "atomic", message, action.location, example.details)
        return None

    failures = [
        smt.all_of([changes(one), changes(two), smt.negation(changes(between))])
        for one, two, between, _ in cases
    ]
    claim = smt.Claim("atomic", action.name, words, action.location)
    return prove(claim, encoding, failures, judge, find)


def prove_separate(bagging: Bagging, action: Action, find: Finder) -> Obligation:
    """The tuples of the action's arguments never hold two different objects of one sort."""
    words = f"each step of {quoted(action.name)} that changes anything has an abstract action"
    bagging = bagging.seen_by(action)
    encoding = Encoding(bagging.task.domain, bagging.groups, action)
    reached = [
        [end for sort in bagging.by_sort if sort in encoding.terms[term]
         for end in bagging.partners(encoding, term, sort)]
        for term in encoding.parameters
    ]  # fmt: skip
    failures = [
        smt.all_of([*path, *other_path, smt.negation(smt.equal([end], [other_end]))])
        for ends, other_ends in combinations(reached, 2)
        for path, end, sort in ends
        for other_path, other_end, other_sort in other_ends
        if sort == other_sort
    ]

    def judge(example: Example) -> Finding | None:
        tuples = bagging.tuples(example.objects, example.before)
        involved = [
            name for members in tuples if members & set(example.step[1:]) for name in members
        ]
        if twins := _twins(involved, example.objects):
            message = (
                f"no abstract action stands for this step of {quoted(action.name)}, which involves "
                f"both {twins[0]} and {twins[1]}; policies cannot use it"
            )
            return Finding("warning", "coverage", message, action.location, example.details)
        return None

    claim = smt.Claim("coverage", action.name, words, action.location)
    return prove(claim, encoding, failures, judge, find)


def _separate_parts(
    bagging: Bagging,
) -> Iterator[tuple[list[Pattern], list[Pattern], list[Pattern], Shape]]:
    """In each shape, each two parts with no sort in common, and the links that meet both."""
    for shape in bagging.shapes():
        parts = [[link] for link in shape.links]
        parts += [[p for p in bagging.patterns(group) if len(p.sorts) == 1] for group in shape.free]
        for one, two in combinations(parts, 2):
            if one and two and not one[0].sorts & two[0].sorts:
                between = [
                    k for k in shape.links if k.sorts & one[0].sorts and k.sorts & two[0].sorts
                ]
                yield one, two, between, shape


def _twins(names: Iterable[str], objects: Mapping[str, str]) -> tuple[str, str] | None:
    return next(
        ((a, b) for a, b in combinations(sorted(names), 2) if objects[a] == objects[b]), None
    )


def _census(
    bagging: Bagging, example: Example, state: frozenset[Atom]
) -> set[tuple[tuple[str, ...], tuple[Atom, ...]]]:
    """Each tuple of a state, with the values of its groups."""
    found = set()
    for members in bagging.tuples(example.objects, state):
        lifted = {name: f"?{example.objects[name]}" for name in members}
        values = [
            substitute(fact, lifted)
            for group in bagging.groups
            for predicate, own in group.positions
            for fact in state
            if fact[0] == predicate and lifted.get(fact[own]) == f"?{group.sort}"
        ]
        found.add(
            (tuple(sorted(members)), tuple(sorted([*values, *((v,) for v in lifted.values())])))
        )
    return found
