"""The rules that a comment can allow. A line here also describes the rule in the reports."""

WARNING_RULES = {
    "forgotten-delete": "An action that trades one fact for another deletes the first.",
    "cancelled-effect": "Each effect can change something.",
    "one-object-twice": "An action does no harm when two of its parameters are one object.",
    "dead-action": "Each action can apply.",
    "odd-start": "The initial state treats like objects alike.",
    "impossible-goal": "Nothing plainly keeps the goal out of reach.",
    "overlap": "A group holds however durative actions overlap.",
    "atomic": "An action that changes two parts of a bag changes a link between them.",
    "coverage": "Each step that changes anything has an abstract action.",
    "reading": "How the file was read.",
    "forgotten-add": "An action that undoes another gives back all that it took.",
    "types-run-on": "A list of types ends where its line suggests.",
    "assigned-twice": "An action gives a fluent one value at a time.",
    "used-up-twice": "Two things that an action uses up are two objects.",
    "empty-goal": "The goal asks for something.",
    "undeclared-function": "Each function with an initial value is declared.",
    "forall-and": "A `forall` chooses its objects with `imply`.",
    "idle-effect": "No effect repeats what holds already.",
    "never-changed": "A condition with no variable is one that some effect can change.",
    "unused": "What is declared is used.",
    "requirements": "Each feature in use is among the requirements.",
}
"""For each, what holds if it has nothing to report."""
