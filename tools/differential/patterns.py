"""Random ground terms, patterns and instances over a signature."""

from dataclasses import dataclass, replace
from random import Random

from .signature import Operator, Signature
from .terms import Term, apply

VARIABLE_SORTS = ["S"] * 6 + ["B", "B", "A", "C", "M", "[S]"]


@dataclass
class Terms:
    rng: Random
    signature: Signature

    def constant(self, sort: str = "S") -> Term:
        return Term(self.rng.choice(self.signature.constants_of(sort)))

    def operator(self) -> Operator:
        operators = self.signature.operators
        return self.rng.choices(operators, [op.arity**2 for op in operators])[0]

    def over(self, leaves: list[Term], depth: int, op: Operator | None = None) -> Term:
        """A term whose leaves are constants or among `leaves`, with `op` on top."""
        rng = self.rng
        if op is None and (depth == 0 or rng.random() < 0.4):
            if leaves and rng.random() < 0.7:
                return rng.choice(leaves)
            if rng.random() < 0.1:
                return apply("n", Term(str(rng.randint(0, 3))))
            return self.constant()
        op = op or self.operator()
        count = rng.choice([2, 2, 3]) if op.has("assoc") else op.arity
        power = rng.choice(["", "", "^2", "^3"]) if op.has("iter") else ""
        if not op.matchable:
            return apply(op.name, *[self.constant() for _ in range(count + 1)])
        args = [self.over(leaves, max(depth - 1, 0)) for _ in range(count)]
        return apply(op.name + power, *args)

    def ground(self, depth: int = 2) -> Term:
        return self.over([], depth)

    def matchable(self) -> "Terms":
        """The same, without the operators that statements must avoid."""
        usable = [op for op in self.signature.operators if op.matchable]
        return Terms(self.rng, replace(self.signature, operators=usable))

    def pattern(self, names: str = "XYZ") -> Term:
        """A pattern that is no variable, and often repeats one."""
        rng = self.rng
        leaves = [Term(f"{name}:{rng.choice(VARIABLE_SORTS)}") for name in names]
        if rng.random() < 0.15:
            number = Term(f"N{names[0]}:Nat")
            leaves.append(apply("n", rng.choice([number, apply("s_", number)])))
        terms = self.matchable()
        return terms.over(leaves, rng.choice([1, 1, 2, 2]), terms.operator())

    def redex(self) -> Term:
        """A pattern to match with extension.

        Maude is erratic when a left side collapses onto an `iter` operator: with
        `id: e`, the rule f(X, Y) => a rewrites j(c) at the top for a free j, but not
        for an `iter` one. So beside such an operator, or one that is not `matchable`,
        the pattern must not collapse.
        """
        operators = self.signature.operators
        erratic = any(op.has("iter") or not op.matchable for op in operators)
        while True:
            pattern = self.pattern()
            top = self.signature.operator(pattern.head)
            if not (erratic and top and top.collapses):
                return pattern

    def image(self, variables: list[Term]) -> Term:
        """A term for a statement to build from its bound variables.

        With f `assoc comm id: e`, Maude builds f(X, X, Y) as f(c, d) when X is f(c, d)
        and Y is e. So no variable is repeated beside another under such an operator.
        """
        while True:
            term = self.matchable().over(variables, 1)
            top = self.signature.operator(term.head)
            uses = [arg for arg in term.args if arg.is_variable]
            lopsided = 1 < len(set(uses)) < len(uses)
            if not (lopsided and top and top.has("assoc", "comm", "id")):
                return term

    def value(self, variable: Term) -> Term:
        """A ground term that probably has the sort of `variable`."""
        rng, sort = self.rng, variable.head.partition(":")[2]
        if sort == "Nat":
            return Term(str(rng.randint(0, 3)))
        if sort == "M":
            return apply("m", self.ground(1))
        if rng.random() < 0.55:
            return self.constant(sort)
        return self.over([self.constant(sort), self.constant(sort)], 1)

    def instance(self, pattern: Term) -> Term:
        """A ground term that `pattern` probably matches."""
        values = {variable: self.value(variable) for variable in pattern.variables()}
        return pattern.substitute(values.__getitem__)

    def extended(self, term: Term) -> Term:
        """`term` with more material under its top operator, where that can be."""
        op = self.signature.operator(term.head.partition("^")[0])
        if op and op.has("iter"):
            return apply(op.name, term)
        if not op or not op.has("assoc"):
            return term
        before = [self.constant() for _ in range(self.rng.randint(0, 1))]
        after = [self.constant() for _ in range(self.rng.randint(0, 1))]
        return apply(op.name, *before, *term.args, *after)
