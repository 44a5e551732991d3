"""The problem and the run of a witness, cut to fit under a finding."""

from collections.abc import Sequence
from textwrap import wrap

from verifybag._core.errors import counted
from verifybag._core.results import Witness

_STEPS_SHOWN = 12
_WIDTH = 84
_GLUE = "\0"


def witness_details(witness: Witness) -> tuple[tuple[str, str], ...]:
    details = (("problem", compact_problem(witness)), ("run", last_steps(witness.run)))
    return tuple(detail for detail in details if detail[1])


def last_steps(steps: Sequence[str]) -> str:
    skipped = len(steps) - _STEPS_SHOWN
    before = [f"({counted(skipped, 'step')} before these)"] * (skipped > 0)
    return "\n".join([*before, *steps[-_STEPS_SHOWN:]])


def compact_problem(witness: Witness) -> str:
    """The same PDDL with several facts to a line, none of them split."""
    sections: list[str] = []
    for line in (witness.problem or "").splitlines():
        if line.startswith("    "):
            sections[-1] += " " + line.strip().replace(" ", _GLUE)
        else:
            sections.append(line)
    lines = (
        line
        for section in sections
        for line in wrap(
            section,
            _WIDTH,
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
    )
    return "\n".join(lines).replace(_GLUE, " ")
