"""`generalize` where rules for single goals fail, or have a narrow family."""

from verifybag._commands.find_family import conclude_with
from verifybag._core.files import Source
from verifybag._explain.ordered.learning import obstacle_finding
from verifybag._explain.ordered.write import ordered_report, ordered_text
from verifybag._explain.rules.learning import held_out_note
from verifybag._prove.ledger import Ledger
from verifybag._prove.ordered.family import OrderedFamily
from verifybag._prove.rules.certify import give_up_on
from verifybag._prove.rules.task import RuleTask
from verifybag._search.learning.learn import learn_ordered
from verifybag._search.rules.learn import LearntRules, Obstacle


def try_ordered_rules(
    ledger: Ledger, task: RuleTask, so_far: LearntRules | Obstacle, missed: int | None
) -> None:
    """Concludes if they do better: with `missed`, if they lack fewer of the held-out examples."""
    tested = learn_ordered(task, so_far.seeds if isinstance(so_far, Obstacle) else ())
    if isinstance(found := tested.outcome, OrderedFamily):
        if missed is None or tested.missed < missed:
            ledger.report(*held_out_note(tested.held_out, tested.missed))
            source = Source("<policy>", ordered_text(found.policy))
            conclude_with(ledger, task, source, [each.text for each in found.policy.assumptions])
    elif isinstance(so_far, Obstacle) and found.family and found.obstacle:
        ledger.describe(policy=ordered_report(found.family.policy))
        finding, witness = obstacle_finding(task, found.family, found.obstacle)
        ledger.report(finding)
        give_up_on(ledger, witness, f"no policy was found: {finding.message}")
