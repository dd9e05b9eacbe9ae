"""Joins over multisets and lists that are wide enough for an engine to index them.

Patterns take single elements and at most one rest, so matches stay few.
"""

from random import Random

from .equations import statement

DECLARATIONS = [
    "sorts Item Soup Row .",
    "subsorts Item < Soup Row .",
    "ops obj msg : Nat S -> Item [ctor] .",
    "op link : Nat Nat -> Item [ctor] .",
    "op none : -> Soup [ctor] .",
    "op soup : Soup Soup -> Soup [ctor assoc comm id: none] .",
    "op nil : -> Row [ctor] .",
    "op row : Row Row -> Row [ctor assoc id: nil] .",
    "op holds : Soup -> Bool .",
]


def item(rng: Random, keys: list[str], values: list[str]) -> str:
    head = rng.choice(["obj", "msg", "link"])
    return f"{head}({rng.choice(keys)}, {rng.choice(keys if head == 'link' else values)})"


def join(rng: Random) -> tuple[list[str], list[str], list[str]]:
    """Element patterns that share variables, a condition, and the keys in scope."""
    keys = ["I:Nat"] * 4 + ["J:Nat", "J:Nat", "s_(I:Nat)", "1"]
    values = ["X:S", "X:S", "Y:B", "a", "n(I:Nat)", "n(J:Nat)"]
    items = [item(rng, keys, values) for _ in range(rng.choice([1, 2, 2, 3]))]
    bound = [key for key in ["I:Nat", "J:Nat"] if key in "".join(items)] + ["2"]
    test = f"{bound[0]} {rng.choice(['<', '=/=', '='])} {rng.choice(bound)}"
    return items, [test] if rng.random() < 0.4 else [], bound


def ground(rng: Random) -> str:
    width = rng.choice([3, 8, 20, 40, 70])
    keys = [str(key) for key in range(max(2, width // rng.randint(1, 3)))]
    values = ["a", "b", "c", "d", "n(0)", "n(1)", "n(2)"]
    return ", ".join(item(rng, keys, values) for _ in range(width))


def statements(rng: Random) -> list[str]:
    items, condition, _ = join(rng)
    pattern = f"soup({', '.join(items)}, Rest:Soup)"
    result = [
        statement("eq", f"holds({pattern}) = true", condition),
        "eq holds(Rest:Soup) = false [owise] .",
    ]
    for top in ["soup", rng.choice(["soup", "row"])]:
        items, condition, keys = join(rng)
        if len(items) == 1:
            items.append(f"link({keys[0]}, Key:Nat)")
        right = rng.choice([item(rng, keys, ["a", "d"]), items[0]])
        rule = f"{top}({', '.join(items)}) => {top}({items[-1]}, {right})"
        result.append(statement("rl", rule, condition))
    return result


def commands(rng: Random, limit: int) -> list[str]:
    items, condition, _ = join(rng)
    such_that = "".join(f" such that {part}" for part in condition)
    pattern = f"soup({', '.join(items)}, Rest:Soup)"
    return [
        f"reduce holds(soup({ground(rng)})) .",
        f"match [{limit}] {pattern} <=? soup({ground(rng)}){such_that} .",
        f"search [{limit}, 2] soup({ground(rng)}) =>+ R:Soup .",
        f"search [{limit}] row({ground(rng)}) =>1 R:Row .",
    ]
