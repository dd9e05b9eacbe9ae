"""Find the commands on which the engines disagree, and shrink them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from .answers import DIED, REJECTED, TOO_MANY, Answer, read_answer
from .engines import Engine
from .theory import Theory


@dataclass(frozen=True)
class Disagreement:
    theory: Theory
    """With only the command at fault."""
    ours: Answer
    theirs: Answer

    def __str__(self) -> str:
        lines = [self.theory.module(), *self.theory.commands]
        lines += [f"*** only rwl:   {x}" for x in sorted(self.ours - self.theirs)[:5]]
        lines += [f"*** only Maude: {x}" for x in sorted(self.theirs - self.ours)[:5]]
        lines.append(f"*** {len(self.ours & self.theirs)} in common")
        return "\n".join(lines)


@dataclass
class Comparison:
    rwl: Engine
    maude: Engine
    tally: Counter[str] = field(default_factory=Counter)

    def check(self, theories: Sequence[Theory]) -> list[Disagreement]:
        """The first disagreement in each theory that has one."""
        found = []
        runs = zip(theories, self.rwl.run(theories), self.maude.run(theories), strict=True)
        for theory, our_run, their_run in runs:
            faults = []
            for command, *outputs in zip(theory.commands, our_run, their_run, strict=True):
                ours, theirs = (read_answer(o, theory.commutative) for o in outputs)
                if theirs in (DIED, TOO_MANY) or (ours == TOO_MANY and len(theirs) > 20):
                    self.tally["skipped"] += 1
                elif ours == theirs != REJECTED:
                    self.tally[command.split()[0]] += 1
                    self.tally["answers"] += len(ours)
                else:
                    alone = replace(theory, commands=(command,))
                    faults.append(Disagreement(alone, ours, theirs))
            found += faults[:1]
        return found

    def shrink(self, fault: Disagreement) -> Disagreement:
        """Drop each statement that the disagreement does not need."""
        if DIED in (fault.ours, fault.theirs):
            return fault
        probe = Comparison(self.rwl, self.maude)
        while True:
            theory, statements = fault.theory, fault.theory.statements
            singles = [without(theory, {s}) for s in statements]
            still = probe.check(singles) if singles else []
            if not still:
                return fault
            spare = [s for f in still for s in statements if s not in f.theory.statements]
            # Those that can go one at a time can usually go together.
            longest_first = range(len(spare), 0, -1)
            together = probe.check([without(theory, set(spare[:n])) for n in longest_first])
            fault = (together or still)[0]


def without(theory: Theory, statements: set[str]) -> Theory:
    kept = tuple(s for s in theory.statements if s not in statements)
    return replace(theory, statements=kept)
