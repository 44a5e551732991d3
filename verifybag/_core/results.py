"""What the public functions return. Everything here is plain, frozen data."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Literal

from verifybag._core.errors import Location


class Verdict(StrEnum):
    """What a command concludes. The values are the words of the JSON report."""

    PROVED = "proved"
    """Every obligation holds."""
    PASSED = "passed"
    """Every sampled instance was solved. This is evidence, not proof."""
    OK = "ok"
    """The file was made."""
    REFUTED = "refuted"
    """Something is wrong, and the result holds the evidence."""
    ERROR = "error"
    """Bad usage, bad input or an unsupported construct."""
    UNKNOWN = "unknown"
    """A limit was reached, or the method cannot tell."""

    @property
    def exit_code(self) -> int:
        return {Verdict.REFUTED: 1, Verdict.ERROR: 2, Verdict.UNKNOWN: 3}.get(self, 0)


@dataclass(frozen=True)
class Edit:
    """New text for a range of a file. The range stops before `end`, so it may be empty."""

    start: Location
    end: Location
    text: str


@dataclass(frozen=True)
class Fix:
    """Edits that were tried on a copy of the files: the finding went, and no new one came."""

    title: str
    edits: tuple[Edit, ...]


@dataclass(frozen=True)
class Change:
    """An edit in PDDL's terms. With no `old` it adds `new`; with no `new` it takes `old` out."""

    section: str
    """Such as `:init` or `:types`; of an action, such as `:precondition` or `:effect`."""
    new: str = ""
    old: str = ""
    action: str = ""


@dataclass(frozen=True)
class Proposal:
    """Advice that has yet to be tried. If it works, it becomes a finding's `help` and fix."""

    title: str
    changes: tuple[Change | Edit, ...]
    may_cost_the_goal: bool = False
    """It closes a loophole, so it works even if the problem had a plan only by that."""


@dataclass(frozen=True)
class Finding:
    """One message, as a compiler would give it."""

    severity: Literal["error", "warning", "note"]
    rule: str
    message: str
    location: Location | None = None
    details: tuple[tuple[str, str], ...] = ()
    """Labelled lines, such as `before`, `action`, `after` and `help`."""
    fix: Fix | None = field(default=None, compare=False)
    proposals: tuple[Proposal, ...] = field(default=(), compare=False, repr=False)
    """The likeliest first. No report shows them."""


@dataclass(frozen=True)
class Obligation:
    """A claim that was put to the prover."""

    kind: str
    subject: str
    """The action schema that the claim is about, if any."""
    claim: str
    verdict: Verdict
    smtlib: str = field(repr=False)
    """A self-contained script that is unsatisfiable if the claim holds."""
    failure: Finding | None = None


@dataclass(frozen=True)
class MutexGroup:
    predicates: tuple[str, ...]
    exactly_one: bool
    """If not, at most one of the predicates holds."""


@dataclass(frozen=True)
class InvariantReport:
    """A mutex group that each action is proved to keep."""

    claim: str
    pin: str
    """The comment that pins it."""
    parameters: tuple[tuple[str, str], ...]
    """Each variable and its type."""
    atoms: tuple[str, ...]
    exactly_one: bool
    pinned: bool
    incidental: bool
    """It adds up a finer group over all objects, so few problems start with it true."""


@dataclass(frozen=True)
class TypeReport:
    name: str
    bagged: bool
    groups: tuple[MutexGroup, ...] = ()
    reason: str = ""
    """Why the type is not bagged."""


@dataclass(frozen=True)
class Sizes:
    baggable_types: int
    subtypes: int
    counters: int
    booleans: int
    actions: int


@dataclass(frozen=True)
class BagReport:
    counter: str
    meaning: str
    size: int
    """In the problem that was given."""
    empty_at_goal: bool


@dataclass(frozen=True)
class MappingEntry:
    """What a name of the numeric problem stands for in the task."""

    kind: Literal["counter", "boolean", "action"]
    name: str
    meaning: str


@dataclass(frozen=True)
class RuleReport:
    condition: tuple[tuple[str, str | bool], ...]
    action: str


@dataclass(frozen=True)
class NodeReport:
    """A set of states that the policy reaches. Its rank is above that of each successor."""

    state: str
    action: str
    successors: tuple[int, ...]
    """Indices of nodes; -1 is the goal."""
    rank: tuple[str, ...]
    initial: bool


@dataclass(frozen=True)
class MacroReport:
    """A rule with variables. Each part is as the file has it."""

    goal: str
    """Nothing, for an ordered rule."""
    condition: str
    """Its `:if`, or nothing."""
    steps: tuple[str, ...]
    name: str = ""
    """Of an ordered rule."""


@dataclass(frozen=True)
class PolicyReport:
    """A policy on counters has `rules` and `nodes`; a rule policy, the last three fields."""

    rules: tuple[RuleReport, ...]
    loops: tuple[str, ...] = ()
    nodes: tuple[NodeReport, ...] = field(default=(), repr=False)
    macros: tuple[MacroReport, ...] = ()
    assumes: tuple[str, ...] = ()
    text: str = field(default="", repr=False)
    """The file, without its comments."""


PROVISO = "provided that "
"""What starts each line of a family that is a condition on the sizes."""


@dataclass(frozen=True)
class ConditionReport:
    """A linear condition on the sizes of the bags."""

    text: str
    """As a policy file has it."""
    words: str
    necessary: bool
    """It is proved that sizes which break it have no plan at all."""


@dataclass(frozen=True)
class Witness:
    """An instance that has no plan, or on which the policy fails."""

    summary: str
    values: tuple[tuple[str, int], ...]
    """The features that are not zero or false at the start."""
    run: tuple[str, ...] = ()
    problem: str | None = field(default=None, repr=False)
    """The instance as PDDL."""


@dataclass(frozen=True)
class Trial:
    """A sampled instance that the policy solved."""

    size: int
    """The sum of the counters at the start; for a rule policy, the number of objects."""
    steps: int


@dataclass(frozen=True)
class Result:
    """The outcome of a command. Fields that the command has nothing to say about are empty."""

    command: str
    verdict: Verdict
    summary: str
    files: tuple[str, ...] = ()
    findings: tuple[Finding, ...] = ()
    semantics: str | None = None
    types: tuple[TypeReport, ...] = ()
    pins: tuple[str, ...] = ()
    """Comment lines that pin the types and groups."""
    obligations: tuple[Obligation, ...] = field(default=(), repr=False)
    sizes: Sizes | None = None
    bags: tuple[BagReport, ...] = field(default=(), repr=False)
    mapping: tuple[MappingEntry, ...] = field(default=(), repr=False)
    family: tuple[str, ...] = ()
    """The instances that the verdict speaks for: a sentence, and a line per bag or condition."""
    policy: PolicyReport | None = field(default=None, repr=False)
    witness: Witness | None = None
    trials: tuple[Trial, ...] = field(default=(), repr=False)
    output: str | None = field(default=None, repr=False)
    """The file that the command makes: a `.qnp`, a policy, a plan or a problem."""
    parts: tuple["Result", ...] = field(default=(), repr=False)
    """When `check` is given several tasks, the result of each."""
    assumptions: tuple[str, ...] = ()
    """What the proofs rest on that is neither pinned nor checked against a problem."""
    invariants: tuple[InvariantReport, ...] = field(default=(), repr=False)
    conditions: tuple[ConditionReport, ...] = ()
