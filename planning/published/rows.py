"""A row of a table, and the values that it stands for before its places have TIPLOCs."""

from collections.abc import Mapping
from dataclasses import dataclass

# What a row came from: one of the two published tables, the loose text around them, or the rules spreadsheet.
HEADWAYS = "headways"
GEOGRAPHY = "geography"
TEXT = "text"
SHEET = "sheet"
COLUMNS = {
    HEADWAYS: ("route", "place", "down", "up", "notes"),
    GEOGRAPHY: ("route", "place", "down", "up", "code", "notes"),
    TEXT: ("route", "place", "down", "up", "code", "notes"),
}


@dataclass
class PrintedRow:
    """`number` is the line on which it starts, and `title` that of its route.

    `query` is a reason, found in the text around it, for a person to look at it. `beneath` is the loose text that
    follows it. `status` is what the bold or underlining of its name shows, such as "mandatory".
    """

    number: int
    table: str
    cells: dict[str, str]
    title: str = ""
    query: str = ""
    beneath: str = ""
    status: str = ""

    def __getitem__(self, column: str) -> str:
        """Empty for a cell that it lacks. Any other name is an error, which templates rely on."""
        if column not in (*COLUMNS[GEOGRAPHY], "tiploc", "kind"):
            raise KeyError(column)
        return self.cells.get(column, "")

    @property
    def text(self) -> str:
        return " | ".join(" ".join(cell.split()) for name, cell in self.cells.items() if cell and name != "route")


@dataclass(frozen=True)
class Value:
    """`cells` are those of the rules spreadsheet, but for the places, which are names as the table gives them."""

    cells: Mapping[str, str]
    at: str = ""
    to: str = ""
    excludes: tuple[str, ...] = ()

    def __getitem__(self, column: str) -> str:
        return self.cells.get(column, "")
