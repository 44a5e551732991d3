"""The former names of `check_pins` and `assume_groups`."""

from verifybag._commands.groups import check_pins
from verifybag._pddl.model import Domain
from verifybag._pddl.sorts import Task
from verifybag._prove.groups.assumptions import assume_groups
from verifybag._prove.groups.mutex import Groups
from verifybag._prove.groups.pins import Options
from verifybag._prove.ledger import Ledger

assume = assume_groups


def prove_all_pins(
    ledger: Ledger, domain: Domain, task: Task, options: Options, gate: bool
) -> Groups:
    return check_pins(ledger, domain, task, options, gate).groups
