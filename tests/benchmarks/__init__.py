"""The parts of tests/figures."""
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


class Failure(Exception):
    """A figure could not be measured. The message says why."""
