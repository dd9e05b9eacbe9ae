"""Random recursive functions on integers, with values around the word sizes."""

from random import Random

DECLARATIONS = ["ops calc0 calc1 calc2 : Nat Int Int -> Int ."]

SMALL = [0, 1, -1, 2, 3, -7, 10]
EDGES = [
    sign * (2**bits + offset)
    for bits in [31, 32, 59, 60, 61, 62, 63, 64]
    for offset in [-1, 0, 1]
    for sign in [1, -1]
]
BINARY = ["+", "-", "*", "+", "-", "*", "&", "|", "xor"]
TESTS = ["<", "<=", ">", ">=", "==", "=/="]


def number(rng: Random) -> str:
    return str(rng.choice(SMALL if rng.random() < 0.6 else EDGES))


def expression(rng: Random, depth: int) -> str:
    """An integer expression in I and J, defined for all their values."""
    if depth == 0 or rng.random() < 0.15:
        return rng.choice(["I:Int", "J:Int", number(rng)])
    x, y = expression(rng, depth - 1), expression(rng, depth - 1)
    if rng.random() < 0.6:
        return f"_{rng.choice(BINARY)}_({x}, {y})"
    return rng.choice(
        [
            f"{rng.choice(['min', 'max', 'gcd', 'lcm'])}({x}, {y})",
            f"{rng.choice(['abs', '-_', '~_'])}({x})",
            f"_{rng.choice(['<<', '>>'])}_({x}, {rng.choice([0, 1, 31, 62, 64])})",
            f"_{rng.choice(['quo', 'rem'])}_({x}, if {y} == 0 then -1 else {y} fi)",
            f"_^_({x}, {rng.randint(0, 2)})",
            f"if {test(rng)} then {x} else {y} fi",
        ]
    )


def test(rng: Random) -> str:
    return f"_{rng.choice(TESTS)}_({expression(rng, 0)}, {expression(rng, 0)})"


def functions(rng: Random) -> list[str]:
    """Each counts its first argument down, and at zero may call an earlier one."""
    statements = []
    for index in range(3):
        name, base = f"calc{index}", expression(rng, 2)
        if index and rng.random() < 0.3:
            base = f"calc{index - 1}(0, {base}, J:Int)"
        step = f"{name}(s N:Nat, I:Int, J:Int)"
        call = f"{name}(N:Nat, {expression(rng, 1)}, {expression(rng, 1)})"
        statements += [
            f"eq {name}(0, I:Int, J:Int) = {base} .",
            f"ceq {step} = {call} if {test(rng)} .",
            f"eq {step} = _+_({name}(N:Nat, J:Int, I:Int), {number(rng)}) [owise] .",
        ]
    return statements


def calls(rng: Random) -> list[str]:
    return [f"calc{index}({rng.randint(0, 3)}, {number(rng)}, {number(rng)})" for index in [0, 1, 2] * 2]
