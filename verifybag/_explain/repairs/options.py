"""One small edit to a task, and how likely it is that the author meant it."""

from dataclasses import dataclass, replace

from verifybag._core.errors import quoted
from verifybag._core.results import Change
from verifybag._pddl.model import Atom, Domain, Problem, show

STRONG = 1.0
"""An option that costs no more has a sign in the files that speaks for it."""


@dataclass(frozen=True, order=True)
class Amendment:
    """A fact to put in the start, or take out of it; or, with an action, an atom for it to add."""

    cost: float
    atom: Atom
    action: str = ""
    removes: bool = False

    def applied(self, domain: Domain, problem: Problem) -> tuple[Domain, Problem]:
        if self.removes:
            return domain, replace(problem, init={f: None for f in problem.init if f != self.atom})
        if not self.action:
            return domain, replace(problem, init={**problem.init, self.atom: None})
        action = domain.actions[self.action]
        last = replace(action.phases[-1], adds=(*action.phases[-1].adds, self.atom))
        action = replace(action, end=last) if action.end else last
        return replace(domain, actions={**domain.actions, self.action: action}), problem

    def change(self, domain: Domain) -> Change:
        text = show(self.atom)
        if not self.action:
            return Change(":init", old=text) if self.removes else Change(":init", text)
        is_durative = domain.actions[self.action].end
        return Change(":effect", f"(at end {text})" if is_durative else text, action=self.action)

    @property
    def wording(self) -> tuple[str, str]:
        """The fault and the advice, each with a `{}` for the atoms."""
        if self.action:
            name = quoted(self.action)
            return f"{name} does not add {{}}", f"add {{}} to the effect of {name}"
        if self.removes:
            return "the start has {}", "take {} out of `:init`"
        return "the start lacks {}", "add {} to `:init`"
