"""Several jobs at one long task, with nothing in common but the file system.

Each takes the next block of the task that no other has claimed. A claim only saves work: the job
that merges the blocks does any that are missing.
"""

import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from ldpcstat._support.errors import FileError

LONGEST_BLOCK_SECONDS = 600.0
_SHORTEST_BLOCK_SECONDS = 0.25
_BLOCKS_BEFORE = 256
"""Between those limits, a block is this many times shorter than all that comes before it. So the
blocks that are under way when a task ends early are a small part of its work."""


def block_size(first: int, seconds_each: float, group: int) -> int:
    """The items of the block that starts at `first`, in whole groups."""
    seconds = max(first * seconds_each / _BLOCKS_BEFORE, _SHORTEST_BLOCK_SECONDS)
    return group * max(1, int(min(seconds, LONGEST_BLOCK_SECONDS) / seconds_each / group))


def blocks(count: int, seconds_each: float, group: int) -> Iterator[range]:
    """`range(count)` in blocks, which stay the same when the count is raised."""
    first = 0
    while first < count:
        stop = min(count, first + block_size(first, seconds_each, group))
        yield range(first, stop)
        first = stop


class OutOfTime(Exception):
    """A job has used its time, and leaves the remaining blocks to others."""


class Claims(NamedTuple):
    """One job's view of the claims on one task."""

    folder: Path
    job: str
    deadline: float
    """By `time.monotonic`. No block is begun after it."""

    def take(self, block: int) -> bool:
        """Whether the block is this job's. The retry of a killed job gets its blocks back."""
        path = self.folder / str(block)
        with suppress(FileNotFoundError):
            return path.read_text() == self.job
        if time.monotonic() >= self.deadline:
            raise OutOfTime
        try:
            self.folder.mkdir(parents=True, exist_ok=True)
            with open(path, "x") as claim:  # only one job can create it
                claim.write(self.job)
        except FileExistsError:
            return False
        except OSError as error:
            raise FileError(f"{path} cannot be written: {error.strerror}") from None
        return True
