"""Terms in prefix notation, and their canonical text modulo the axioms."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

TOKEN = re.compile(r"[(),]|[^\s(),]+")


@dataclass(frozen=True)
class Term:
    """An application, a constant, or a variable spelt `NAME:Sort`."""

    head: str
    args: tuple["Term", ...] = ()

    def __str__(self) -> str:
        if not self.args:
            return self.head
        return f"{self.head}({', '.join(map(str, self.args))})"

    @property
    def is_variable(self) -> bool:
        return ":" in self.head

    @property
    def is_number(self) -> bool:
        return self.head.endswith(":Nat")

    def subterms(self) -> Iterator["Term"]:
        yield self
        for arg in self.args:
            yield from arg.subterms()

    def variables(self) -> list["Term"]:
        """The distinct variables, from left to right."""
        return list(dict.fromkeys(t for t in self.subterms() if t.is_variable))

    def substitute(self, value: Callable[["Term"], "Term"]) -> "Term":
        if self.is_variable:
            return value(self)
        return Term(self.head, tuple(arg.substitute(value) for arg in self.args))


def apply(head: str, *args: Term) -> Term:
    return Term(head, args)


def elements(variables: list[Term]) -> list[Term]:
    """The variables that stand for constructor terms rather than numbers."""
    return [v for v in variables if not v.is_number]


def parse(text: str) -> Term:
    """Read a term that an engine printed."""
    tokens = ["", *reversed(TOKEN.findall(text))]

    def term() -> Term:
        head, args = tokens.pop(), []
        if tokens[-1] == "(":
            while tokens.pop() != ")":
                args.append(term())
        return Term(head, tuple(args))

    try:
        result = term()
    except IndexError:
        return Term(text)
    return result if tokens == [""] else Term(text)


def sort_arguments(term: Term, commutative: frozenset[str]) -> Term:
    """Order commutative arguments by their text. Flattening is the engines' job."""
    args = [sort_arguments(arg, commutative) for arg in term.args]
    if term.head in commutative:
        args.sort(key=str)
    return Term(term.head, tuple(args))
