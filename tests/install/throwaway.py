"""A copy-on-write Debian root with its own mounts and processes, all of which end with it."""
import contextlib
import subprocess
from pathlib import Path
from typing import Iterator

# This is process 1 of the root, and does what booting would: among others, it opens /dev/fuse to all.
SETUP = """
    mount -t tmpfs tmpfs "$2"
    cd "$2"
    mkdir upper work root
    mount -t overlay overlay -o "lowerdir=$1,upperdir=upper,workdir=work" root
    mount -t proc proc root/proc
    mount -t tmpfs -o mode=1777 tmpfs root/tmp
    for directory in dev run srv root home var/spool; do mount -t tmpfs -o mode=755 tmpfs "root/$directory"; done
    ln -sf ../proc/self/mounts root/etc/mtab
    cd root/dev
    for device in null zero full random urandom tty fuse; do cp -a "/dev/$device" .; done
    chmod 666 fuse
    mkdir pts shm
    chmod 1777 shm
    mount -t devpts -o newinstance,ptmxmode=666 devpts pts
    ln -s pts/ptmx /proc/self/fd .
    ln -s fd/0 stdin; ln -s fd/1 stdout; ln -s fd/2 stderr
    echo ready
    read -r
"""


class Root:
    def __init__(self, holder: int, path: Path) -> None:
        self.holder, self.path = holder, path

    def attempt(self, script: str, *words: str, user: str = "root", data: bytes = b"") -> tuple[int, str]:
        """Runs a script in a login shell of the user's, until one of its commands fails."""
        namespaces = f"/proc/{self.holder}/ns"
        done = subprocess.run(
            ["nsenter", f"--mount={namespaces}/mnt", f"--pid={namespaces}/pid_for_children", f"--net={namespaces}/net",
             "chroot", self.path, "/usr/sbin/runuser", "--login", user, "--", "-e", "-o", "pipefail", "-c", script, "bash", *words],
            input=data, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        return done.returncode, done.stdout.decode(errors="replace")

    def run(self, script: str, *words: str, user: str = "root", data: bytes = b"") -> str:
        status, output = self.attempt(script, *words, user=user, data=data)
        assert status == 0, f"{script}\n{output[-8000:]}"
        return output


@contextlib.contextmanager
def throwaway(base: Path, directory: Path, has_network: bool) -> Iterator[Root]:
    words = ["unshare", "--mount", "--pid", *([] if has_network else ["--net"]), "--fork", "--kill-child"]
    with subprocess.Popen([*words, "bash", "-ec", SETUP, "bash", base, directory],
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
        assert holder.stdout and holder.stdout.readline() == b"ready\n"
        yield Root(holder.pid, directory / "root")
