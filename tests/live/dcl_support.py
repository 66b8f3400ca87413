"""Runs dcl in a directory of the test's own, which is also its home and its spool directory."""
import os
import re
import subprocess
import textwrap
from pathlib import Path
from typing import Optional, Union


class Dcl:
    def __init__(self, directory: Path) -> None:
        self.directory = directory
        self.environment = {"HOME": str(directory), "FILES11_SPOOL_DIR": str(directory / ".spool")}

    def start(self, *arguments: str, stdin: str = "", cwd: Optional[Path] = None,
              merged: bool = True) -> subprocess.CompletedProcess:
        return subprocess.run(
            ["dcl", *arguments], cwd=cwd or self.directory, env=os.environ | self.environment,
            input=stdin, stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT if merged else subprocess.PIPE,
            encoding="utf-8", errors="surrogateescape", timeout=120)

    def command(self, text: str, cwd: Optional[Path] = None) -> str:
        """What the commands in TEXT write to both streams."""
        return self.start("-c", textwrap.dedent(text).strip(), cwd=cwd).stdout

    def write(self, name: str, text: Union[str, bytes]) -> Path:
        path = self.directory / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes)
                         else lines(text).encode())
        return path

    def procedure(self, text: Union[str, bytes], *parameters: str, stdin: str = "",
                  cwd: Optional[Path] = None) -> str:
        """What the procedure TEXT writes to both streams."""
        path = self.write(".procedures/TEST.COM", text)
        return self.start(str(path), *parameters, stdin=stdin, cwd=cwd).stdout

    def value(self, expression: str, before: str = "") -> str:
        """What WRITE shows for EXPRESSION, after the commands BEFORE."""
        return self.start("-c", f"{before}\nWRITE SYS$OUTPUT {expression}").stdout.removesuffix("\n")

    def read(self, name: str) -> str:
        return (self.directory / name).read_text()

    def names(self, subdirectory: str = "") -> list[str]:
        return sorted(name for name in os.listdir(self.directory / subdirectory) if name[0] != ".")

    @property
    def here(self) -> str:
        """The directory as a file specification, without its closing bracket."""
        return "HOST$ROOT:[" + ".".join(self.directory.parts[1:])


def lines(text: str) -> str:
    """TEXT without the indentation and the first newline that it has in a test."""
    return textwrap.dedent(text).lstrip("\n")


def idents(output: str) -> list[str]:
    """The short names of the messages in OUTPUT, causes included."""
    return re.findall(r"^[%-]\w+-[WSEIF]-(\w+),", output, re.MULTILINE)
