"""Equations and memberships that are terminating and confluent by construction.

They come in layers, each calling only earlier ones: at most one simplification for
each constructor, the memberships, two structural recursions, and predicates. A
predicate's patterns may overlap and match in many ways, since every equation but
the last, an `owise`, gives `true`.
"""

from dataclasses import dataclass, field

from .patterns import Terms
from .signature import Operator
from .terms import Term, apply, elements

DECLARATIONS = [
    "op size : S -> Nat .",
    "op map : S -> S .",
    "ops p0 p1 p2 : S -> Bool .",
]


@dataclass
class Equations:
    terms: Terms
    statements: list[str] = field(default_factory=list)
    members: list[Term] = field(default_factory=list)
    """The pattern of each membership."""
    predicates: list[tuple[str, list[Term]]] = field(default_factory=list)
    """Each finished predicate with the patterns that it looks for."""

    def generate(self) -> None:
        rng = self.terms.rng
        for op in self.terms.signature.operators:
            if rng.random() < 0.3:
                self.statements += self.simplification(op)
        for _ in range(rng.randint(0, 2)):
            self.membership()
        self.recursions()
        for name in ["p0", "p1", "p2"]:
            self.predicate(name)

    def simplification(self, op: Operator) -> list[str]:
        """One equation on `op` that is convergent modulo its axioms."""
        f = op.name
        if op.has("iter"):
            choices = [f"{f}^2(X:S) = X:S", f"{f}^3(X:S) = {f}(X:S)", f"{f}^2(a) = a"]
        elif op.arity == 1:
            choices = [f"{f}({f}(X:S)) = {f}(X:S)", f"{f}(c) = a"]
        elif op.has("assoc", "comm"):
            choices = [f"{f}(a, a) = a", f"{f}(b, c) = b", f"{f}(a, d, d) = a"]
            if not op.identity:
                choices += [f"{f}(X:S, X:S) = X:S", f"{f}(X:S, a) = a"]
        elif op.has("assoc"):
            choices = [f"{f}(a, a) = a", f"{f}(b, a) = {f}(a, b)", f"{f}(b, c) = b"]
            if not op.identity:
                choices += [f"{f}(a, X:S) = a", f"{f}(a, X:S, a) = {f}(a, a)"]
        else:
            choices = [f"{f}(b, c) = a"]
            if not op.collapses:
                choices += [f"{f}(X:S, X:S) = a", f"{f}(X:B, d) = X:B"]
        return [f"eq {self.terms.rng.choice(choices)} ."]

    def membership(self) -> None:
        terms, rng = self.terms, self.terms.rng
        inner = rng.choice([terms.pattern(), terms.pattern(), Term("X:B")])
        pattern = apply("m", inner)
        if terms.signature.operator("w") and rng.random() < 0.6:
            pattern = apply("w", inner, rng.choice([terms.constant(), Term("V:S")]))
        # A condition that built new terms might ask for this membership again.
        variables, parts = elements(pattern.variables()), []
        if variables and rng.random() < 0.5:
            parts = [f"{rng.choice(variables)} {rng.choice([': B', ': M', '=/= a'])}"]
        self.statements.append(statement("mb", f"{pattern} : M", parts))
        self.members.append(pattern)

    def recursions(self) -> None:
        """`size` is a sum and `map` a homomorphism, however a term is split."""
        image = self.terms.constant()
        self.statements += [
            "eq size(n(N:Nat)) = N:Nat .",
            "eq size(X:S) = 1 [owise] .",
            f"eq map(d) = {image} .",
            "eq map(n(s N:Nat)) = n(N:Nat * 2) .",
            "eq map(X:S) = X:S [owise] .",
        ]
        for op in self.terms.signature.operators:
            f = op.name
            if not op.matchable:
                continue
            if op.arity == 1:
                self.statements.append(f"eq size({f}(X:S)) = s size(X:S) .")
                self.statements.append(f"eq map({f}(X:S)) = {f}(map(X:S)) .")
                continue
            whole = f"{f}(X:S, Y:S)"
            guards = [f"{v} =/= {whole}" for v in ["X:S", "Y:S"] if op.collapses]
            keyword = "ceq" if guards else "eq"
            guard = " if " + " /\\ ".join(guards) if guards else ""
            self.statements += [
                f"{keyword} size({whole}) = size(X:S) + size(Y:S){guard} .",
                f"{keyword} map({whole}) = {f}(map(X:S), map(Y:S)){guard} .",
            ]

    def predicate(self, name: str) -> None:
        rng = self.terms.rng
        patterns = [self.terms.pattern() for _ in range(rng.randint(1, 3))]
        for pattern in patterns:
            parts = self.condition(pattern.variables())
            head = f"{name}({pattern}) = true"
            self.statements.append(statement("eq", head, parts))
        self.statements.append(f"eq {name}(X:S) = false [owise] .")
        self.predicates.append((name, patterns))

    def condition(self, bound: list[Term]) -> list[str]:
        """Up to two equational fragments. Variables that they bind join `bound`."""
        rng, parts = self.terms.rng, []
        for fresh in ["UV", "PQ"][: rng.choice([0, 0, 1, 1, 2])]:
            known = elements(bound)
            if not known:
                break
            x, y = rng.choice(known), self.terms.image(known)
            kind = rng.randrange(7)
            if kind == 0:
                parts.append(f"{x} = {rng.choice([*known, self.terms.constant()])}")
            elif kind == 1:
                parts.append(f"{x} =/= {y}")
            elif kind == 2:
                parts.append(f"{y} : {rng.choice('ABBCMS')}")
            elif kind == 3:
                parts.append(f"size({x}) {rng.choice('<>')} {rng.randint(1, 3)}")
            elif kind == 4 and self.predicates:
                name = rng.choice(self.predicates)[0]
                parts.append(f"{name}({y}) = {rng.choice(['true', 'false'])}")
            else:
                pattern, subject = self.assignment(fresh, known)
                parts.append(f"{pattern} := {subject}")
                bound += [v for v in pattern.variables() if v not in bound]
        return parts

    def assignment(self, fresh: str, known: list[Term]) -> tuple[Term, Term]:
        """The sides of a `:=`. The pattern may use a variable that is bound already."""
        rng, pattern = self.terms.rng, self.terms.pattern(fresh)
        likely = pattern.substitute(lambda v: Term("2") if v.is_number else rng.choice(known))
        if rng.random() < 0.3:
            shared = {v: rng.choice(known) for v in elements(pattern.variables())[:1]}
            pattern = pattern.substitute(lambda v: shared.get(v, v))
        return pattern, rng.choice([rng.choice(known), likely])


def statement(keyword: str, head: str, condition: list[str]) -> str:
    if not condition:
        return f"{keyword} {head} ."
    return f"c{keyword} {head} if " + " /\\ ".join(condition) + " ."
