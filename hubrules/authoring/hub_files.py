"""What `init` and `export` give back."""

from pathlib import Path
from typing import NamedTuple

from hubrules.writing.files import write_new


class HubFiles(NamedTuple):
    """Files that are not written yet, by their paths from the hub's root.

    `notes` say what to do next, and `lost` is each thing about the hub that the files cannot express.
    """

    contents: dict[str, bytes]
    notes: tuple[str, ...]
    lost: tuple[str, ...] = ()

    def write(self, folder: Path) -> list[Path]:
        """Write all the files or none, and never over one that exists. Gives their paths."""
        return write_new(folder, self.contents)
