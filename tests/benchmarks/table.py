"""Prints a part's figures, and keeps them in target/figures."""
import csv
from collections.abc import Iterable

from . import ROOT

DIRECTORY = ROOT / "target" / "figures"
Row = dict[str, str]


def read(name: str) -> list[Row]:
    file = DIRECTORY / f"{name}.csv"
    return list(csv.DictReader(file.read_text().splitlines())) if file.exists() else []


class Table:
    """Rows come in groups that share their first column. A group replaces its like from an earlier run."""

    def __init__(self, name: str, widths: dict[str, int]):
        self.name, self.widths = name, widths
        self._print(list(widths))

    def add(self, group: str, rows: Iterable[Iterable[str]]) -> None:
        """Each row is kept as it comes, so a run that is cut short loses none."""
        columns = list(self.widths)
        kept = [list(row.values()) for row in read(self.name) if list(row) == columns and row[columns[0]] != group]
        DIRECTORY.mkdir(parents=True, exist_ok=True)
        for row in rows:
            kept.append([group, *row])
            with (DIRECTORY / f"{self.name}.csv").open("w", newline="") as file:
                csv.writer(file, lineterminator="\n").writerows([columns, *kept])
            self._print(kept[-1])

    def _print(self, cells: list[str]) -> None:
        """A negative width aligns to the left."""
        print("".join("%*s" % (width, cell or "-") for width, cell in zip(self.widths.values(), cells)), flush=True)
