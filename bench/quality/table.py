"""What is known of a table that the features are scored on."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True)
class Table:
    label: str
    task: str
    package: str
    item: str
    credit: str
    tests: str
    tidy: Callable[[pd.DataFrame], pd.DataFrame] = lambda rows: rows
