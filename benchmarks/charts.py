"""The look of the manual's charts."""

from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt

PICTURES = Path(__file__).parents[1] / "docs" / "pictures"
OURS, WITH_PIP, THEIRS = "#1f5fbf", "#7fb2f0", "#8a8a8a"

plt.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "", "font.size": 9})
plt.rcParams.update({"axes.spines.top": False, "axes.spines.right": False})


def figure(width: float, height: float, **options: Any) -> Any:
    return plt.subplots(figsize=(width, height), layout="constrained", **options)


def save(drawing: Any, path: Path) -> None:
    drawing.savefig(path, metadata={"Date": None, "Creator": None})
