"""Both joins, against trying every choice of objects."""

from itertools import product
from random import Random

import pytest

from verifybag._pddl.join import Join, unify
from verifybag._pddl.model import substitute
from verifybag._pddl.relations import Relation, select
from verifybag._search.join_order import join_all

OBJECTS = {"a": "s", "b": "s", "c": "t", "d": "t"}
ARITIES = {"p": 0, "q": 1, "r": 2, "u": 3}
RANGES = [frozenset("s"), frozenset("t"), frozenset("st"), frozenset("st")]


def query(seed):
    random = Random(seed)
    every = [(p, *names) for p, n in ARITIES.items() for names in product(OBJECTS, repeat=n)]
    facts = [fact for fact in every if random.random() < 0.6]
    types = {variable: random.choice(RANGES) for variable in ("?x", "?y", "?z")}
    predicates = random.choices(list(ARITIES), k=random.randint(0, 3))
    atoms = [(p, *random.choices([*types, "a"], k=ARITIES[p])) for p in predicates]
    return facts, types, atoms


def objects_of(types):
    return [name for name, kind in OBJECTS.items() if kind in types]


def answers(facts, types, atoms):
    return [
        names
        for names in product(*map(objects_of, types.values()))
        if all(substitute(atom, dict(zip(types, names, strict=True))) in facts for atom in atoms)
    ]


@pytest.mark.parametrize("in_order", [False, True])
def test_backtracking_finds_each_answer_once(in_order):
    for facts, types, atoms in map(query, range(300)):
        found = Join(OBJECTS, facts).bindings(atoms, types, in_order)
        assert sorted(tuple(map(b.get, types)) for b in found) == answers(facts, types, atoms)


def test_tables_give_each_answer_once():
    for facts, types, atoms in map(query, range(300)):
        tables = [Relation((v,), [(name,) for name in objects_of(types[v])]) for v in types]
        for atom in atoms:
            rows = list(select(atom, [f for f in facts if f[0] == atom[0]], types, OBJECTS))
            assert rows == [f for f in facts if unify(atom, f, types, OBJECTS) is not None]
            tables.append(Relation(atom, rows))
        table = join_all(tables, "rows")
        assert sorted(map(table.picker(list(types)), table.rows)) == answers(facts, types, atoms)


def test_many_atoms_need_no_deep_recursion():
    found = Join(OBJECTS, [("q", "a")]).bindings([("q", "?x")] * 2000, {"?x": RANGES[0]}, True)
    assert list(found) == [{"?x": "a"}]
