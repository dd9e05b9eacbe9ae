"""What a command printed, as a set that does not depend on any order."""

import re

from .terms import parse, sort_arguments
from .theory import SOLUTION_LIMIT

Answer = frozenset[str]

DIED: Answer = frozenset({"(crashed or timed out)"})
REJECTED: Answer = frozenset({"(rejected the command)"})
TOO_MANY: Answer = frozenset({"(too many solutions)"})

SOLUTION = re.compile(r"^(?:Matcher|Solution) \d+.*$", re.MULTILINE)
FACT = re.compile(r"^(result \S+:|\S+ -->|Matched portion =) (.*)$", re.MULTILINE)


def read_answer(output: str | None, commutative: frozenset[str]) -> Answer:
    """The normal form with its sort, or one entry for each distinct solution."""
    if output is None:
        return DIED
    solutions = SOLUTION.split(output)[1:]
    if len(solutions) >= SOLUTION_LIMIT:
        return TOO_MANY
    if "\nresult " in output:
        solutions = [output]
    if not solutions and not re.search(r"^No (match|solution)", output, re.MULTILINE):
        return REJECTED
    return frozenset(facts(solution, commutative) for solution in solutions)


def facts(solution: str, commutative: frozenset[str]) -> str:
    found = [
        f"{label} {sort_arguments(parse(text), commutative)}"
        for label, text in FACT.findall(solution)
        if text != "(whole)"
    ]
    return "; ".join(sorted(found)) or "empty substitution"
