"""What the measuring scripts share: finding rwl, timing a process, printing a table."""

import argparse
import contextlib
import os
import platform
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")).resolve()


class Failure(Exception):
    """A reason why there is no figure to print."""


@dataclass(frozen=True)
class Run:
    """A finished process."""

    status: int
    stdout: str
    stderr: str
    seconds: float
    megabytes: float

    def checked(self, name: str) -> "Run":
        if self.status != 0:
            said = (self.stderr or self.stdout)[-2000:].rstrip()
            raise Failure(f"{name} ended with status {self.status}\n{said}".rstrip())
        return self


def measure(command: Sequence[str], *, deep_stack: bool = False) -> Run:
    """Run a command, for its wall time and peak resident memory from start to exit."""
    # Files, unlike pipes, never make the process wait for a reader.
    with (
        tempfile.TemporaryFile("w+", errors="replace") as stdout,
        tempfile.TemporaryFile("w+", errors="replace") as stderr,
        tempfile.TemporaryFile("w+") as report,
    ):
        launch = [sys.executable, "-S", str(ROOT / "tools" / "launch.py"), str(report.fileno())]
        launcher = subprocess.run(
            [*launch, "deep" if deep_stack else "usual", *command],
            stdin=subprocess.DEVNULL,
            stdout=stdout,
            stderr=stderr,
            pass_fds=[report.fileno()],
        )
        for file in (stdout, stderr, report):
            file.seek(0)
        if launcher.returncode != 0:
            raise Failure(f"cannot run {command[0]}\n{stderr.read()[-2000:]}".rstrip())
        status, seconds, peak = report.read().split()
        return Run(int(status), stdout.read(), stderr.read(), float(seconds), int(peak) / 1e6)


def set_up(*command: str | Path) -> None:
    """Run a step of building or installing, keeping its output out of the table."""
    try:
        subprocess.run(command, cwd=ROOT, stdout=sys.stderr, check=True)
    except (OSError, subprocess.CalledProcessError) as error:
        raise Failure(f"`{' '.join(map(str, command))}` failed: {error}") from error


def find_rwl(given: str | None) -> str:
    """The binary that the user named, or else a fresh release build."""
    if given is None:
        set_up(
            "cargo",
            "build",
            "--locked",
            "--release",
            "--bin",
            "rwl",
            "--target-dir",
            TARGET,
        )
        return str(TARGET / "release" / "rwl")
    if shutil.which(given) is None:
        raise Failure(f"{given} is not an executable")
    return given


def positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("must be 1 or more")
    return int(text)


def new_parser(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=description, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--rwl", metavar="PATH", help="use this binary; do not build")
    return parser


def usable_cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextlib.contextmanager
def confined(cores: int) -> Iterator[None]:
    """Keep child processes to so many cores, on Linux.

    `--jobs` is not enough: rwl also compiles to native code on any spare core.
    """
    if sys.platform == "linux":
        allowed = os.sched_getaffinity(0)
        os.sched_setaffinity(0, sorted(allowed)[-cores:])
        try:
            yield
        finally:
            os.sched_setaffinity(0, allowed)
    else:
        yield


def hardware() -> str:
    processor = platform.processor() or platform.machine()
    with contextlib.suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                processor = line.partition(":")[2].strip()
                break
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 1e9
    cores = counted(usable_cores(), "core")
    return f"{processor}, {cores}, {memory:.0f} GB, {platform.system()}"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def print_row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*titles: str) -> None:
    """Start a Markdown table of a label and some numbers."""
    print_row(*titles)
    print_row("---", *["---:"] * (len(titles) - 1))


def run_script(main: Callable[[], None]) -> None:
    try:
        main()
    except Failure as failure:
        sys.exit(f"{Path(sys.argv[0]).name}: {failure}")
    except KeyboardInterrupt:
        sys.exit(130)
