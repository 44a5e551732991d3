"""All the facts that some Horn rules can derive, and perhaps more, without grounding a rule.

A body is joined two tables at a time, and each table keeps only the variables that are still
needed. A row is joined once, when it is new: the joins of `_pddl` are for facts that stand still,
and would find every match again in every round.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations, count

from verifybag._core.limits import MAX_JOIN_ROWS, checkpoint, within
from verifybag._pddl.model import EQUALS, Action, Atom, Domain, Types, picker
from verifybag._pddl.relations import select

_MAX_ROWS_TRIED = 10 * MAX_JOIN_ROWS

_Row = tuple[str, ...]


@dataclass(frozen=True)
class HornRule:
    variables: Types
    """The types of each. One that no atom mentions must still have an object."""
    body: tuple[Atom, ...]
    filters: tuple[Atom, ...]
    """Equalities, and atoms that no rule derives, which must be false. One whose variables never
    meet in a table is ignored, which can only derive more."""
    head: Atom


def relaxed(domain: Domain, action: Action, head: Atom) -> HornRule:
    """The head follows where the action applies, negative conditions on changing facts aside."""
    filters = tuple(atom for atom in action.forbids if atom[0] not in domain.changed_predicates)
    return HornRule(action.parameters, action.requires, filters, head)


class _Relation:
    def __init__(self, columns: Iterable[str]) -> None:
        self.columns = tuple(columns)
        self.rows: set[_Row] = set()
        self.readers: list[Callable[[set[_Row]], None]] = []


def derivation_rounds(
    rules: Iterable[HornRule], objects: Mapping[str, str], facts: Iterable[Atom]
) -> dict[Atom, int]:
    """The facts, with all that follows. Raises `LimitError` rather than give too few.

    Each has a number: 0 if it is given, or else above those of a body that gives it.
    """
    network = _Network(objects, facts)
    for rule in rules:
        checkpoint()
        network.add(rule)
    return network.run()


def _variables(atom: Atom) -> list[str]:
    return list(dict.fromkeys(term for term in atom[1:] if term[0] == "?"))


def _filler(terms: Sequence[str], columns: Sequence[str]) -> Callable[[_Row], _Row]:
    """From a row to the terms, with the row's objects for the columns among them."""
    words = tuple(term for term in terms if term not in columns)
    pick = picker([(*columns, *words).index(term) for term in terms])
    return (lambda row: pick(row + words)) if words else pick


class _Network:
    def __init__(self, objects: Mapping[str, str], facts: Iterable[Atom]) -> None:
        self._objects = objects
        self._given = {*facts, *((EQUALS, name, name) for name in objects)}
        self._predicates: dict[str, _Relation] = defaultdict(lambda: _Relation(()))
        self._shared: dict[object, _Relation] = {}
        self._stored = self._tried = 0
        for fact in sorted(self._given):
            self._predicates[fact[0]].rows.add(fact)
        self._news = {table: set(table.rows) for table in self._predicates.values()}

    def run(self) -> dict[Atom, int]:
        rounds, heads = dict.fromkeys(self._given, 0), set(self._predicates.values())
        for number in count(1):
            checkpoint()
            if (table := next(iter(self._news), None)) is None:
                break
            rows = self._news.pop(table)
            if table in heads:
                rounds.update(dict.fromkeys(rows - self._given, number))
            for reader in table.readers:
                reader(rows)
        return rounds

    def add(self, rule: HornRule) -> None:
        bound = {term for atom in rule.body for term in atom[1:]}
        atoms = [*rule.body, *((EQUALS, v, v) for v in rule.variables if v not in bound)]
        tables = []
        for number, atom in enumerate(atoms):
            others = (rule.head, *atoms[:number], *atoms[number + 1 :])
            tables.append(self._select(rule, atom, {t for other in others for t in other[1:]}))
        if not tables:
            tables.append(_Relation(()))
            self._put(tables[0], filter(self._test(rule, ()), [()]))
        while len(tables) > 1:
            checkpoint()
            options = (_option(tables, *pair, rule.head) for pair in combinations(tables, 2))
            _, left, right, columns = min(options, key=lambda option: option[0])
            tables.remove(left)
            tables.remove(right)
            tables.append(self._join(rule, left, right, columns))
        head, fill = self._predicates[rule.head[0]], _filler(rule.head, tables[0].columns)
        tables[0].readers.append(lambda rows: self._put(head, map(fill, rows)))

    def _put(self, table: _Relation, rows: Iterable[_Row]) -> None:
        if new := set(rows) - table.rows:
            self._stored += len(new)
            within(self._stored, MAX_JOIN_ROWS, "facts and partial matches")
            table.rows |= new
            self._news.setdefault(table, set()).update(new)

    def _test(self, rule: HornRule, columns: Sequence[str]) -> Callable[[_Row], bool]:
        fills = [_filler(atom, columns) for atom in _testable(rule, columns)]
        return lambda row: not any(fill(row) in self._given for fill in fills)

    def _select(self, rule: HornRule, atom: Atom, needed: set[str]) -> _Relation:
        """The facts that fit the atom, cut down to the needed variables."""
        variables, filters = _variables(atom), _testable(rule, atom)
        columns = tuple(v for v in variables if v in needed)
        types = tuple((atom.index(v), rule.variables[v]) for v in variables)
        if (key := (atom, types, filters, columns)) in self._shared:
            return self._shared[key]
        table = self._shared[key] = _Relation(columns)
        pick, test = picker([atom.index(v) for v in columns]), self._test(rule, atom)

        def read(rows: Iterable[_Row]) -> None:
            rows = select(atom, rows, rule.variables, self._objects)
            self._put(table, map(pick, filter(test, rows) if filters else rows))

        self._predicates[atom[0]].readers.append(read)
        return table

    def _join(self, rule: HornRule, left: _Relation, right: _Relation, columns: _Row) -> _Relation:
        filters = _testable(rule, left.columns + right.columns)
        if (key := (left, right, filters, columns)) in self._shared:
            return self._shared[key]
        table = self._shared[key] = _Relation(columns)
        common = [column for column in left.columns if column in right.columns]
        seen: list[dict[_Row, list[_Row]]] = [{}, {}]

        def read(side: int, own: _Row, other: _Row, rows: set[_Row]) -> None:
            key_of, pick = _filler(common, own), _filler(columns, own + other)
            test, found = self._test(rule, own + other), set[_Row]()
            for row in rows:
                seen[side].setdefault(link := key_of(row), []).append(row)
                if partners := seen[1 - side].get(link):
                    pairs = map(row.__add__, partners)
                    found.update(map(pick, filter(test, pairs) if filters else pairs))
                    self._tried += len(partners)
                    if self._tried > _MAX_ROWS_TRIED or len(found) > MAX_JOIN_ROWS:
                        break
            within(self._tried, _MAX_ROWS_TRIED, "matches to try")
            within(len(found), MAX_JOIN_ROWS, "facts and partial matches")
            self._put(table, found)

        left.readers.append(partial(read, 0, left.columns, right.columns))
        right.readers.append(partial(read, 1, right.columns, left.columns))
        return table


def _testable(rule: HornRule, columns: Sequence[str]) -> tuple[Atom, ...]:
    return tuple(atom for atom in rule.filters if set(_variables(atom)) <= set(columns))


def _option(
    tables: list[_Relation], left: _Relation, right: _Relation, head: Atom
) -> tuple[tuple[int, ...], _Relation, _Relation, _Row]:
    """A join with its cost and its columns. Products come last, and narrow results first."""
    rest = list(tables)
    rest.remove(left)
    rest.remove(right)
    needed = {*head[1:], *(column for table in rest for column in table.columns)}
    both = dict.fromkeys(left.columns + right.columns)
    columns = tuple(column for column in both if column in needed)
    widths = len(left.columns), len(right.columns)
    return (len(both) == sum(widths), len(both) - max(widths), len(columns)), left, right, columns
