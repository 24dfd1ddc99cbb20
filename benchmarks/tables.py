"""What the benchmarks share."""

import json
import re
import subprocess
import venv
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from matplotlib.figure import Figure

FILTERS = ("ekf", "ukf", "particle")
ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# A table in the docs, and the function that writes it.
MARKED = re.compile(
    r"(?P<opening><!-- benchmark (?P<module>\w+)\.(?P<function>\w+) -->\n)"
    r"(?P<text>.*?)<!-- end -->",
    re.DOTALL,
)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def example(name: str) -> dict:
    return json.loads((ROOT / "examples" / f"{name}.json").read_text())


def percent(share: float) -> str:
    return f"{100 * share:.0f} %"


@contextmanager
def plot(name: str, panels: int = 1) -> Iterator:
    """Axes that are saved under docs/plots."""
    figure = Figure(figsize=(4.5 * panels, 3.2), layout="constrained")
    yield figure.subplots(1, panels)
    (ROOT / "docs/plots").mkdir(exist_ok=True)
    figure.savefig(ROOT / "docs/plots" / f"{name}.png", dpi=90)


def peer_python(requirement: str) -> Path:
    """An environment that holds only this package."""
    home = ROOT / ".venv/peers" / requirement.replace("==", "-")
    if not (home / "ready").exists():
        venv.create(home, with_pip=True)
        subprocess.run([home / "bin/pip", "install", "-q", requirement], check=True)
        (home / "ready").touch()
    return home / "bin/python"
