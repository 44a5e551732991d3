"""Checking a policy's certificate with Z3, in linear integer arithmetic.

Nothing about the certificate is taken on trust: not its cells, rules, edges or ranks.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import NamedTuple

from verifybag._core.results import Finding, Obligation
from verifybag._counters.cells import Cell
from verifybag._counters.conditions import SizeCondition
from verifybag._counters.model import (
    Literals,
    NumericAction,
    NumericProblem,
    Policy,
    Semantics,
    bits,
)
from verifybag._prove import smt
from verifybag._prove.counters.potential import meets, weighted

GOAL = -1
_NODES_PER_QUERY = 64
_EDGES_PER_QUERY = 1024

_Terms = Callable[[str], str]
"""A state: the term for each feature."""


class Linear(NamedTuple):
    """An offset plus a weighted sum of counters."""

    offset: int
    weights: tuple[tuple[str, int], ...] = ()

    def __str__(self) -> str:
        terms = [name if weight == 1 else f"{weight}*{name}" for name, weight in self.weights]
        return " + ".join([*terms, *([str(self.offset)] if self.offset or not terms else [])])


Rank = tuple[Linear, ...]


@dataclass(frozen=True)
class Certificate:
    """A graph whose nodes are numbered, and have a cell, a rule, successors and a rank each."""

    initial: tuple[int, ...]
    cells: tuple[Cell, ...]
    rules: tuple[int, ...]
    successors: tuple[tuple[int, ...], ...]
    ranks: tuple[Rank, ...]
    bounds: tuple[tuple[SizeCondition, ...], ...] = ()
    """If there are any: for each node, inequalities that its states meet as well."""


def check_certificate(
    problem: NumericProblem, policy: Policy, certificate: Certificate, semantics: Semantics
) -> Iterator[Obligation]:
    """That the nodes hold every state the policy reaches, and that the rank falls on each step."""
    if not _well_formed(problem, policy, certificate):
        words = "each node has a rule, successors and a rank, and all that they name exists"
        yield _prove("closed", words, ["(assert true)"])
        return
    checker = _Checker(problem, policy, certificate, semantics)
    count = len(certificate.cells)
    yield _prove("closed", "each initial state is a goal or in a node", checker.starts())
    for start in range(0, count, _NODES_PER_QUERY):
        nodes = range(start, min(count, start + _NODES_PER_QUERY))
        words = (
            f"in nodes {start} to {nodes[-1]}, the node's rule is the first to match, and its "
            "action applies and leads to a goal or to a successor"
        )
        yield _prove("closed", words, checker.steps(nodes))
    edges = [
        (a, b) for a, targets in enumerate(certificate.successors) for b in targets if b != GOAL
    ]
    for start in range(0, len(edges), _EDGES_PER_QUERY):
        some = edges[start : start + _EDGES_PER_QUERY]
        words = (
            f"the rank falls along edges {start} to {start + len(some) - 1}, and is never negative"
        )
        yield _prove("terminates", words, checker.falls(some))


def _well_formed(problem: NumericProblem, policy: Policy, certificate: Certificate) -> bool:
    """The queries take this for granted: a node -2 could have one node's cell, another's rank."""
    nodes = range(len(certificate.cells))
    tables = (certificate.rules, certificate.successors, certificate.ranks)
    targets = (n for some in (certificate.initial, *certificate.successors) for n in some)
    ranked = {name for rank in certificate.ranks for part in rank for name, _ in part.weights}
    return (
        all(len(table) == len(nodes) for table in tables)
        and all(rule in range(len(policy)) for rule in certificate.rules)
        and all(target == GOAL or target in nodes for target in targets)
        and len({len(cell.levels) for cell in certificate.cells}) <= 1
        and ranked <= set(problem.counters)
        and len(certificate.bounds) in (0, len(nodes))
        and {name for some in certificate.bounds for b in some for name, _ in b.weights}
        <= problem.index.keys()
    )


def _prove(kind: str, words: str, lines: list[str]) -> Obligation:
    """A failure refutes the certificate. Of the policy it says nothing."""
    failure = Finding("error", kind, f"the certificate is wrong: it is not so that {words}")
    script = "\n".join(["(set-logic QF_LIA)", *lines])
    return smt.Claim(kind, "", words).prove(script, lambda: failure)


def _now(feature: str) -> str:
    return smt.symbol("value", feature)


@dataclass(frozen=True)
class _Checker:
    problem: NumericProblem
    policy: Policy
    certificate: Certificate
    semantics: Semantics

    def starts(self) -> list[str]:
        """Asks for an initial state that is in no initial node."""
        problem, everything = self.problem, range(len(self.problem.features))
        places = [self._place(node, everything, _now) for node in self.certificate.initial]
        return [
            *(self._declare(feature) for feature in problem.features),
            f"(assert {self._holds(problem.init, _now)})",
            *(f"(assert {self._meets(condition, _now)})" for condition in problem.conditions),
            f"(assert {smt.negation(smt.any_of(places))})",
        ]

    def steps(self, nodes: Sequence[int]) -> list[str]:
        """What these nodes and their successors agree on, and no action changes, is said once."""
        problem, certificate = self.problem, self.certificate
        model = certificate.cells[nodes[0]]
        actions = {node: self._action(node) for node in nodes}
        varying = 0
        for node in nodes:
            up, down = problem.masks(actions[node].effect)
            varying |= up | down
            for other in (node, *certificate.successors[node]):
                varying |= 0 if other == GOAL else certificate.cells[other].differences(model)
        lines = []
        for number, name in enumerate(problem.features):
            least, exact = model.bound(number)
            if varying >> number & 1 or not exact:
                lines.append(self._declare(name, 0 if varying >> number & 1 else least))
            elif problem.is_counter(name):
                lines.append(f"(define-fun {_now(name)} () Int {least})")
            else:
                lines.append(
                    f"(define-fun {_now(name)} () Bool {smt.TRUE if least else smt.FALSE})"
                )
        lines += self._amounts(actions.values())
        lines.append(f"(define-fun taken0 () Bool {self._holds(problem.goal, _now)})")
        for number in range(max(certificate.rules[node] for node in nodes) + 1):
            condition = self._holds(self.policy[number].condition, _now)
            lines.append(f"(define-fun matches{number} () Bool {condition})")
            lines.append(
                f"(define-fun taken{number + 1} () Bool (or taken{number} matches{number}))"
            )
        features = list(bits(varying))
        failures = []
        for node, action in actions.items():
            rule, after = certificate.rules[node], self._after(action)
            arrives = smt.any_of(
                self._place(n, features, after) for n in certificate.successors[node]
            )
            good = [f"matches{rule}", f"(not taken{rule})", self._applies(action)]
            good.append(smt.implies(self._possible(action), arrives))
            failures.append(
                smt.all_of([self._place(node, features, _now), smt.negation(smt.all_of(good))])
            )
        return [*lines, smt.assert_any(failures)]

    def falls(self, edges: Sequence[tuple[int, int]]) -> list[str]:
        """Asks for an edge along which the rank does not fall, or has a negative part."""
        ranks = self.certificate.ranks
        actions = {a: self._action(a) for a, _ in edges}
        used = {
            name for edge in edges for n in edge for part in ranks[n] for name, _ in part.weights
        }
        used.update(name for action in actions.values() for name in self._changes(action))
        failures = []
        for a, b in edges:
            after = self._after(actions[a])
            pairs = list(zip_longest(ranks[a], ranks[b], fillvalue=Linear(0)))
            lower = smt.FALSE
            for old, new in ((_sum(old, _now), _sum(new, after)) for old, new in reversed(pairs)):
                lower = smt.any_of(
                    [f"(< {new} {old})", smt.all_of([smt.equal([new], [old]), lower])]
                )
            bounded = [
                f"(>= {_sum(part, after)} 0)"
                for part in ranks[b]
                if part.weights or part.offset < 0
            ]
            failures.append(
                smt.all_of(
                    [self._possible(actions[a]), smt.negation(smt.all_of([lower, *bounded]))]
                )
            )
        declarations = [self._declare(name) for name in sorted(used)]
        return [*declarations, *self._amounts(actions.values()), smt.assert_any(failures)]

    def _action(self, node: int) -> NumericAction:
        return self.problem.actions[self.policy[self.certificate.rules[node]].action]

    def _declare(self, feature: str, least: int = 0) -> str:
        now = _now(feature)
        if self.problem.is_counter(feature):
            return f"(declare-const {now} Int) (assert (>= {now} {least}))"
        return f"(declare-const {now} Bool)" + (f" (assert {now})" if least else "")

    def _holds(self, literals: Literals, state: _Terms) -> str:
        return smt.all_of(
            smt.literal(
                f"(> {state(name)} 0)" if self.problem.is_counter(name) else state(name), sign
            )
            for name, sign in literals
        )

    def _place(self, node: int, features: Iterable[int], state: _Terms) -> str:
        """The state is in the node, as far as these features go."""
        if node == GOAL:
            return self._holds(self.problem.goal, state)
        parts = []
        for feature in features:
            least, exact = self.certificate.cells[node].bound(feature)
            if least or exact:
                term = state(self.problem.features[feature])
                if feature < len(self.problem.counters):
                    parts.append(f"({'=' if exact else '>='} {term} {least})")
                else:
                    parts.append(smt.literal(term, bool(least)))
        bounds = self.certificate.bounds[node] if self.certificate.bounds else ()
        return smt.all_of([*parts, *(self._meets(bound, state) for bound in bounds)])

    def _meets(self, condition: SizeCondition, state: _Terms) -> str:
        is_counter = self.problem.is_counter
        return meets(condition, lambda f: state(f) if is_counter(f) else f"(ite {state(f)} 1 0)")

    def _changes(self, action: NumericAction) -> Mapping[str, bool]:
        return {name: up for name, up in action.effect if self.problem.is_counter(name)}

    def _amount(self, counter: str) -> str:
        return "1" if self.semantics == "bqnp" else smt.symbol("amount", counter)

    def _amounts(self, actions: Iterable[NumericAction]) -> list[str]:
        amounts = {self._amount(name) for action in actions for name in self._changes(action)} - {
            "1"
        }
        return [f"(declare-const {name} Int) (assert (>= {name} 1))" for name in sorted(amounts)]

    def _applies(self, action: NumericAction) -> str:
        """A counter that is lowered must be positive, or `_possible` would excuse the step."""
        lowered = [(name, True) for name, up in self._changes(action).items() if not up]
        unstated = [literal for literal in lowered if literal not in action.precondition]
        return self._holds((*action.precondition, *unstated), _now)

    def _possible(self, action: NumericAction) -> str:
        """The amounts take no counter below zero."""
        lowered = (name for name, up in self._changes(action).items() if not up)
        return smt.all_of(f"(>= {_now(name)} {self._amount(name)})" for name in lowered)

    def _after(self, action: NumericAction) -> _Terms:
        changed = {
            name: f"({'+' if up else '-'} {_now(name)} {self._amount(name)})"
            if self.problem.is_counter(name)
            else str(up).lower()
            for name, up in action.effect
        }
        return lambda feature: changed.get(feature) or _now(feature)


def _sum(part: Linear, state: _Terms) -> str:
    terms = [weighted(part.weights, state)] if part.weights else []
    return smt.total([*terms, *([smt.number(part.offset)] if part.offset else [])])
