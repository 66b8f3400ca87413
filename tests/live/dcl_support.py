"""Runs dcl in a directory of the test's own, which is also its home and its spool directory."""
import os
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
                         else textwrap.dedent(text).lstrip("\n").encode())
        return path

    def procedure(self, text: Union[str, bytes], *parameters: str, stdin: str = "",
                  cwd: Optional[Path] = None) -> str:
        """What the procedure TEXT writes to both streams."""
        path = self.write(".procedures/TEST.COM", text)
        return self.start(str(path), *parameters, stdin=stdin, cwd=cwd).stdout
