"""The `certify` command, and the proof that `solve` shares with it."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NoReturn

from verifybag._commands.describe import nodes_in, notes_for
from verifybag._commands.draft import Draft
from verifybag._commands.simulate import cross_check
from verifybag._commands.subject import Subject
from verifybag._errors import Location, counted, quoted
from verifybag._prove.certificate import Certificate, check_certificate
from verifybag._prove.certify import Doubt, examine
from verifybag._prove.endpoints import prove_goal, prove_initial
from verifybag._prove.refute import BadRun
from verifybag._prove.rows import prove_rows
from verifybag._qnp.model import Policy
from verifybag._qnp.policy_file import PolicyFile, written_condition
from verifybag._qnp.run import ENDINGS
from verifybag._results import Finding, PolicyReport, RuleReport, Verdict

_STEPS_SHOWN = 12


def certify(draft: Draft, subject: Subject, written: PolicyFile) -> NoReturn:
    policy = written.bind(subject.problem)
    draft.set(policy=PolicyReport(_rule_reports(subject, policy)))
    prove_endpoints(draft, subject)
    prove_actions(draft, subject, policy)
    outcome = examine(subject.problem, policy, subject.semantics)
    if isinstance(outcome, BadRun):
        _refute(draft, subject, policy, outcome, written.location)
    if isinstance(outcome, Doubt):
        draft.report(Finding("error", outcome.obligation, outcome.reason, written.location))
        draft.conclude(Verdict.UNKNOWN, f"the {outcome.obligation} obligation is undecided")
    prove_policy(draft, subject, policy, outcome)
    draft.conclude(Verdict.PROVED, success(subject, policy))


def success(subject: Subject, policy: Policy) -> str:
    scope = (
        "every problem of the family"
        if subject.origin
        else f"every start, under {subject.semantics} semantics"
    )
    return f"the policy of {counted(len(policy), 'rule')} solves {scope}"


def prove_endpoints(draft: Draft, subject: Subject) -> None:
    if subject.origin:
        draft.require(prove(subject.origin.abstraction) for prove in (prove_initial, prove_goal))


def prove_actions(draft: Draft, subject: Subject, policy: Policy) -> None:
    if subject.origin:
        draft.require(
            prove_rows(subject.origin.abstraction, dict.fromkeys(r.action for r in policy))
        )


def prove_policy(
    draft: Draft,
    subject: Subject,
    policy: Policy,
    certificate: Certificate,
    bag: Sequence[str] = (),
) -> Mapping[str, object]:
    """Concludes `unknown` unless Z3 accepts the certificate. Returns the notes to save with it."""
    obligations = list(check_certificate(subject.problem, policy, certificate, subject.semantics))
    draft.record(obligations)
    for obligation in obligations:
        if obligation.verdict is not Verdict.PROVED:
            draft.conclude(Verdict.UNKNOWN, f"Z3 did not accept the {obligation.kind} obligation")
    for link in _disturbed_links(subject, policy):
        reason = (
            f"the policy changes {quoted(link)}, and counters cannot tell who is linked to whom"
        )
        draft.report(Finding("error", "goal", reason))
        draft.conclude(Verdict.UNKNOWN, "the goal links particular bagged objects")
    cross_check(draft, subject, policy)
    notes = notes_for(subject, policy, certificate, bag)
    loops = notes["loops"]
    assert isinstance(loops, tuple)
    nodes = nodes_in(notes, [rule.action for rule in policy])
    draft.set(
        family=subject.family, policy=PolicyReport(_rule_reports(subject, policy), loops, nodes)
    )
    return notes


def _disturbed_links(subject: Subject, policy: Policy) -> Iterator[str]:
    """A goal that pairs objects is met by counting only if the pairs are never taken apart."""
    if subject.origin:
        abstraction = subject.origin.abstraction
        wished = {w.atom for s in abstraction.subtypes for w in s.goal if w.positive and w.partners}
        for rule in policy if wished else ():
            effect = [
                e for e in subject.problem.actions[rule.action].effect if e[0] in abstraction.bags
            ]
            lost, gained = (
                {fact for name, up in effect if up == sign for fact in abstraction.bags[name].facts}
                for sign in (False, True)
            )
            yield from (atom[0] for atom in sorted(wished & (lost ^ gained)))


def _rule_reports(subject: Subject, policy: Policy) -> tuple[RuleReport, ...]:
    return tuple(
        RuleReport(tuple(written_condition(subject.problem, r).items()), r.action) for r in policy
    )


def _refute(draft: Draft, subject: Subject, policy: Policy, run: BadRun, top: Location) -> NoReturn:
    witness = subject.witness(run.values, run.actions)

    def steps(actions: Sequence[str]) -> str:
        shown, skipped = "\n".join(actions[-_STEPS_SHOWN:]), len(actions) - _STEPS_SHOWN
        return f"({counted(skipped, 'step')} before these)\n{shown}" if skipped > 0 else shown

    looping = run.ending == "loop"
    stem = run.actions[: run.loop_start] if looping else run.actions
    state = [f"{f} = {n}" if subject.problem.is_counter(f) else f for f, n in run.last.items() if n]
    details = [("start", witness.summary), ("run", steps(stem))]
    if looping:
        details.append(("repeat", steps(run.actions[run.loop_start :])))
    else:
        details.append(("state", ", ".join(state) or "all zero"))
        details.append(("action", "" if run.rule is None else policy[run.rule].action))
    if not run.unit:
        details.append(
            ("help", "values are signs: each counter changes by whatever suits this run")
        )
    place = (run.rule is not None and policy[run.rule].location) or top
    rule = "terminates" if looping else "closed"
    draft.report(
        Finding("error", rule, ENDINGS[run.ending], place, tuple(d for d in details if d[1]))
    )
    draft.set(witness=witness)
    draft.conclude(
        Verdict.REFUTED,
        f"the policy {'loops for ever' if looping else 'gets stuck'} from {witness.summary}",
    )
