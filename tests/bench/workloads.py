"""What filesystem.py has each file system do. Whatever is read is compared with what was written."""
import os
import random
from pathlib import Path
from typing import Callable

MIB = 1 << 20
PAGE = 4096


class Workloads:
    """At scale 1: a file of 512 MiB, and twice 10,000 files of 2,000 bytes."""

    def __init__(self, top: Path, scale: int) -> None:
        self.top, self.chance = top, random.Random(5)
        self.mebibytes, self.files = 512 * scale, 10000 * scale
        self.large, self.small = self.chance.randbytes(MIB), self.chance.randbytes(2000)
        names = [f"n{number:09}.bin" for number in self.chance.sample(range(10**9), self.files)]
        self.in_tree = [f"{top}/tree/{index // 100}/{name}" for index, name in enumerate(names)]
        self.in_one = [f"{top}/one/{name}" for name in names]

    def all(self) -> list[tuple[str, bool, Callable[[], None]]]:
        """Each workload's name, whether it writes, and its function, in the order they must run."""
        return [
            ("write a large file", True, self.write_large),
            ("read it", False, self.read_large),
            ("random 4 KiB reads", False, self.read_pages),
            ("small appends", True, self.append),
            ("create files in a tree", True, lambda: self.create(self.in_tree)),
            ("stat them", False, self.stat),
            ("read them", False, self.read_small),
            ("create in one directory", True, lambda: self.create(self.in_one)),
            ("delete both sets", True, self.delete),
        ]

    def write_large(self) -> None:
        with open(self.top / "large", "xb", buffering=0) as file:
            assert sum(file.write(self.large) for _ in range(self.mebibytes)) == self.mebibytes * MIB
            os.fsync(file.fileno())

    def read_large(self) -> None:
        with open(self.top / "large", "rb", buffering=0) as file:
            assert all(file.read(MIB) == self.large for _ in range(self.mebibytes))

    def read_pages(self) -> None:
        fd = os.open(self.top / "large", os.O_RDONLY)
        os.posix_fadvise(fd, 0, 0, os.POSIX_FADV_RANDOM)
        for offset in self.chance.sample(range(0, self.mebibytes * MIB, PAGE), 2 * self.files):
            assert self.large.startswith(os.pread(fd, PAGE, offset) or b"none", offset % MIB)
        os.close(fd)

    def append(self) -> None:
        with open(self.top / "log", "ab", buffering=0) as file:
            assert all(file.write(self.small) == len(self.small) for _ in range(2 * self.files))

    def create(self, paths: list[str]) -> None:
        made = None
        for path in paths:
            if (directory := path.rpartition("/")[0]) != made:
                os.makedirs(made := directory)
            fd = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)
            assert os.write(fd, self.small) == len(self.small)
            os.close(fd)

    def stat(self) -> None:
        sizes = [file.stat().st_size for directory in os.scandir(self.top / "tree") for file in os.scandir(directory)]
        assert sizes == [len(self.small)] * self.files

    def read_small(self) -> None:
        for path in self.in_tree:
            fd = os.open(path, os.O_RDONLY)
            assert os.read(fd, PAGE) == self.small
            os.close(fd)

    def delete(self) -> None:
        for path in self.in_tree + self.in_one:
            os.unlink(path)
