"""Follows the README and installing.md as they are printed, in throwaway roots.

scripts/check-install starts each from a clean Debian root. scripts/test starts from this machine's,
and to save time leaves out the tests that would only build once more.
"""
import os
import re
import subprocess
from pathlib import Path

import pytest

from throwaway import throwaway

TOP = Path(__file__).resolve().parents[2]
CLEAN_ROOT = os.environ.get("FILES11_CLEAN_ROOT")
README, INSTALLING = ((TOP / page).read_text() for page in ("README.md", "docs/installing.md"))
USER = "newcomer"

pytestmark = [pytest.mark.skipif(os.geteuid() != 0, reason="needs root"),
              pytest.mark.skipif(not (TOP / ".git").exists(), reason="needs a git checkout")]
slow = pytest.mark.skipif(not CLEAN_ROOT, reason="scripts/check-install runs it")


def block(page, language, holding):
    [found] = [text for text in re.findall(rf"```{language}\n(.*?)```", page, re.S) if holding in text]
    return found


def follow(root, user, session):
    lines = session.splitlines(True)
    printed = root.run("".join(line[2:] for line in lines if line.startswith("$ ")), user=user)
    assert printed == "".join(line for line in lines if not line.startswith("$ "))


@pytest.fixture
def root(tmp_path):
    """A root with git and a user, and this working tree as the repository /srv/files11."""
    names = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=TOP)
    tree = subprocess.check_output(["tar", "-c", "--null", "--files-from=-"], input=names, cwd=TOP)
    with throwaway(Path(CLEAN_ROOT or "/"), tmp_path, has_network=bool(CLEAN_ROOT)) as made:
        made.run("""
            echo 'APT::Get::Assume-Yes "true";' >/etc/apt/apt.conf.d/assume-yes
            command -v git || { apt-get update; apt-get install --no-install-recommends git </dev/null; }
            useradd --create-home --shell /bin/bash "$1"
            git config --system --add safe.directory '*'
            git init /srv/files11
            cd /srv/files11
            tar -x --no-same-owner
            git add .
            git -c user.name=test -c user.email=test@example.org commit --message=Test
        """, USER, data=tree)
        yield made


def clone(root, user):
    """Gives the user a checkout, and any other than root the use of sudo."""
    if user != "root":
        root.run("""
            command -v sudo || apt-get install --no-install-recommends sudo
            echo "$1 ALL=(ALL) NOPASSWD: ALL" >/etc/sudoers.d/newcomer
        """, user)
    root.run("git clone file:///srv/files11", user=user)


def use_without_the_source(root):
    root.run('rm -rf /srv/files11 "/home/$1"/files11*', USER)
    for user in ("root", USER):
        follow(root, user, block(README, "console", "mkfs.files11"))
        root.run("""
            echo 'On paper' >page.lis
            dcl -c 'START/QUEUE/MANAGER
                    INITIALIZE/QUEUE/START/ON="'"$PWD"'/printer" SYS$PRINT
                    PRINT PAGE
                    SYNCHRONIZE/QUEUE=SYS$PRINT PAGE
                    SUBMIT/HOLD/NAME=KEPT PAGE.LIS
                    STOP/QUEUE/MANAGER/CLUSTER'
            grep 'On paper' printer
        """, user=user)
    follow(root, "root", block(INSTALLING, "console", "mkfs -t"))

    root.run('install -d -o "$1" /mnt/user; chown "$1" /srv/user.dsk; cat >>/etc/fstab', USER,
             data=block(INSTALLING, "fstab", "/mnt/user").encode())
    for user in ("root", USER):
        root.run("""
            mount /mnt/user
            echo "$USER" >>/mnt/user/visitors.txt
            umount /mnt/user
            flock --nonblock /srv/user.dsk true
        """, user=user)
    assert root.run("mount /mnt/user; cat /mnt/user/visitors.txt; umount /mnt/user").split() == ["root", USER]


def test_the_package(root):
    clone(root, USER)
    haste = "" if CLEAN_ROOT else "export DEB_BUILD_OPTIONS='nocheck noopt noautodbgsym' DEB_CFLAGS_APPEND='-g0 -pipe'\n"
    root.run(haste + "cd files11\n" + block(README, "sh", "scripts/package"), user=USER)
    root.run("""
        command -v lintian || sudo apt-get install --no-install-recommends lintian
        cp files11/build/*.deb /tmp
        lintian --fail-on error,warning /tmp/*.deb files11/build/package/deb/*.dsc
    """, user=USER)

    shipped = {name.partition("/")[2] for name in root.run("tar -tf files11/build/*.tar.xz", user=USER).splitlines()}
    assert set(root.run("git -C files11 ls-files", user=USER).splitlines()) - shipped == {".ci/run", ".gitignore"}

    use_without_the_source(root)

    for removal in ("remove", "purge"):
        root.run('apt-get "$1" files11; test ! -e /usr/bin/dcl; dpkg --install /tmp/*.deb', removal)
        for user in ("root", USER):
            assert "KEPT" in root.run("dcl -c 'START/QUEUE/MANAGER\nSHOW ENTRY\nSTOP/QUEUE/MANAGER/CLUSTER'", user=user)


@slow
def test_the_tarball(root):
    clone(root, USER)
    root.run("cd files11; scripts/prerequisites; autoreconf --install; ./configure; make dist; mv *.tar.xz ..; cd; rm -rf files11", user=USER)
    root.run(block(INSTALLING, "sh", "tar -xf"), user=USER)
    use_without_the_source(root)


@slow
def test_a_clone(root):
    clone(root, USER)
    root.run("cd files11\n" + block(INSTALLING, "sh", "autoreconf"), user=USER)
    use_without_the_source(root)


@slow
@pytest.mark.parametrize("user", ["root", USER])
def test_the_quick_start(root, user):
    clone(root, user)
    command = block(README, "sh", "scripts/quickstart").splitlines()[0]
    for _ in range(2):
        printed = root.run(f"cd files11\n{command}", user=user)
        assert re.search(r"^Hello from DISK\$WORK:\[JOBS\]HELLO.COM;1", printed, re.M), printed
    advice = re.findall(r"^To [a-z ]+: +(.*)", printed, re.M)
    assert root.run("\n".join([*advice, "fsck.files11 -n files11/build/quickstart.dsk"]), user=user).endswith(": clean\n")


@slow
def test_distcheck(root):
    clone(root, USER)
    root.run('cd files11; scripts/prerequisites; sudo apt-get install check; autoreconf --install; ./configure; make -j"$(nproc)" distcheck', user=USER)
