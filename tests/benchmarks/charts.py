"""Draws docs/NAME.svg from target/figures/NAME.csv."""
import sys
from argparse import Namespace

from . import ROOT, Failure, race, svg, table


def _race(rows: list[table.Row]) -> str:
    ratios = {row["load"]: float(row["ratio"]) for row in rows if row["cache"] == "covey" and row["ratio"]}
    if not ratios:
        raise Failure("Covey has no rival in any load of race.csv")
    return svg.bars("Covey's requests per CPU-second, over the best rival's",
                    {load: ratios[load] for load in race.LOADS if load in ratios}, 1, "best rival")


def _by_nodes(title: str, labels: dict[str, str]):
    return lambda rows: svg.lines(title, "nodes", [row["nodes"] for row in rows],
                                  {label: [float(row[column]) for row in rows] for column, label in labels.items()})


CHARTS = {
    "race": _race,
    "scale": _by_nodes("Requests per second, when the origin is the bottleneck",
                       {"together_per_s": "cooperating", "alone_per_s": "each alone"}),
    "messages": _by_nodes("Messages per request", {"home": "home lookup", "multicast": "multicast lookup"}),
}


def programs(_: Namespace) -> set[str]:
    return set()


def run(_: Namespace) -> None:
    for name, draw in CHARTS.items():
        if rows := table.read(name):
            (ROOT / "docs" / f"{name}.svg").write_text(draw(rows))
            print(f"docs/{name}.svg")
        else:
            print(f"figures: docs/{name}.svg is not drawn: target/figures/{name}.csv has no figures", file=sys.stderr)
