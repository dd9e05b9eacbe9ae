"""Random preregular signatures of constructors.

The sorts are A < B < S, C < S and M < S, with A < C in some signatures. Only
memberships give a term the sort M.
"""

from dataclasses import dataclass, field
from random import Random

CONSTANTS = {"a": "A", "b": "B", "c": "C", "d": "S"}

# Maude accepts no `idem` beside `assoc`; the equation f(X, X) = X stands in for it.
AXIOMS = [
    "",
    "comm",
    "id",
    "left-id",
    "right-id",
    "idem",
    "comm id",
    "comm idem",
    "id idem",
    "left-id idem",
    "right-id idem",
    "comm id idem",
    *["assoc", "assoc id", "assoc comm", "assoc comm id"] * 3,
    "assoc left-id",
    "assoc right-id",
]


@dataclass
class Operator:
    """A constructor with all its overloadings, the most general first."""

    name: str
    arity: int
    ranks: list[str]
    axioms: list[str] = field(default_factory=list)
    identity: str | None = None
    frozen: str = ""

    def has(self, *axioms: str) -> bool:
        return all(axiom in self.axioms for axiom in axioms)

    @property
    def collapses(self) -> bool:
        return self.identity is not None or self.has("idem")

    @property
    def matchable(self) -> bool:
        """Whether it may have other arguments than constants, or be in a rule.

        Maude is incomplete for `assoc` with a one-sided identity: with `left id: e`,
        f(X, b, X) does not match f(a, b, a, e), though X = f(a, e) is a solution. Nor
        does it normalise nested terms: f(a, f(b, e), c) keeps its e, f(a, b, e, c) not.
        """
        return not (self.has("assoc", "left-id") or self.has("assoc", "right-id"))

    def declarations(self) -> list[str]:
        words = [
            f"{axiom.replace('-', ' ')}: {self.identity}" if axiom.endswith("id") else axiom
            for axiom in self.axioms
        ]
        attributes = " ".join(["ctor", *words, self.frozen]).strip()
        return [f"op {self.name} : {rank} [{attributes}] ." for rank in self.ranks]


@dataclass
class Signature:
    constants: dict[str, str]
    operators: list[Operator]
    diamond: bool

    def constants_of(self, sort: str) -> list[str]:
        below = {"A": "A", "B": "AB", "C": "AC" if self.diamond else "C"}
        sorts = below.get(sort, "ABCS")
        return [name for name, own in self.constants.items() if own in sorts]

    def operator(self, name: str) -> Operator | None:
        return next((op for op in self.operators if op.name == name), None)

    def declarations(self) -> list[str]:
        lines = ["sorts A B C M S .", "subsorts A < B < S .", "subsorts C M < S ."]
        if self.diamond:
            lines.append("subsort A < C .")
        lines += [f"op {c} : -> {sort} [ctor] ." for c, sort in self.constants.items()]
        lines.append("op n : Nat -> B [ctor] .")
        for op in self.operators:
            lines += op.declarations()
        return lines


def random_signature(rng: Random) -> Signature:
    constants = dict(CONSTANTS)
    operators = [binary(rng, name, constants) for name in "fgh"[: rng.randint(1, 3)]]
    unary = [["S -> S"], ["S -> C"], ["S -> S", "B -> B"], ["B -> C"], ["S -> A"]]
    operators.append(Operator("u", 1, rng.choice(unary)))
    # Maude tries no membership on the inner parts of an `assoc` or `iter` term, and
    # says so when it reads one. They go on these two operators.
    operators.append(Operator("m", 1, ["S -> S"]))
    if rng.random() < 0.25:
        operators.append(Operator("w", 2, ["S S -> S"], ["comm"]))
    if rng.random() < 0.5:
        towers = [[], ["B -> B"], ["B -> B", "A -> A"], ["B -> A"]]
        operators.append(Operator("i", 1, ["S -> S", *rng.choice(towers)], ["iter"]))
    for op in operators:
        if rng.random() < 0.12:
            whole = op.arity == 1 or op.axioms
            op.frozen = "frozen" if whole else f"frozen ({rng.randint(1, 2)})"
    return Signature(constants, operators, rng.random() < 0.3)


def binary(rng: Random, name: str, constants: dict[str, str]) -> Operator:
    """A binary operator. Its identity, if any, is added to `constants`."""
    op = Operator(name, 2, ["S S -> S"], rng.choice(AXIOMS).split())
    identity_sorts = "ABCS"
    shape = rng.random()
    if shape < 0.3:
        op.ranks.append("B B -> B")
    elif shape < 0.4:
        op.ranks += ["B B -> B", "A A -> A"]
    elif shape < 0.55:
        # As with non-empty lists. A collapse must not raise the sort.
        op.ranks += ["B S -> B", "S B -> B"]
        identity_sorts = "CS"
    elif shape < 0.65 and not op.axioms:
        op.ranks = [rng.choice(["S S -> C", "B S -> B", "S C -> A"])]
    if any(axiom.endswith("id") for axiom in op.axioms):
        op.identity = f"e{name}"
        constants[op.identity] = rng.choice(identity_sorts)
    return op
