"""mount(8), umount(8) and fstab, with the helpers laid over /sbin in a private mount namespace."""
import shutil
from pathlib import Path

from volumes import mkfs, needs_root, run, verify

HELPER = Path(__file__).resolve().parents[2] / "fusefs/umount.fuse.files11"

pytestmark = needs_root


def installed(scratch, programs, script):
    (scratch / "sbin").mkdir()
    (scratch / "a mnt").mkdir()
    shutil.copy(HELPER, scratch / "sbin")
    (scratch / "sbin/mount.files11").symlink_to(programs / "mount.files11")
    setup = """
        mount -t overlay overlay -o "lowerdir=$PWD/sbin:/usr/sbin" /usr/sbin
        mount -t tmpfs tmpfs /run
        trap 'umount -il "a mnt" 2>/dev/null || true' EXIT
    """
    return run("unshare", "--mount", "sh", "-ec", setup + script, cwd=scratch).stdout


def test_the_image_is_complete_and_unlocked_when_umount_returns(scratch, programs):
    mkfs(scratch / "a disk", "--size=100M")
    installed(scratch, programs, """
        mount -t files11 'a disk' 'a mnt'
        head -c 60M /dev/zero > 'a mnt/zeros'
        umount 'a mnt'
        flock --nonblock 'a disk' cp 'a disk' copy
    """)
    verify(scratch / "copy")


def test_an_fstab_line_with_generic_options(scratch, programs):
    mkfs(scratch / "disk")
    options = "defaults,noauto,user,nofail,noatime,nodev,noexec,x-systemd.automount,lowercase"
    (scratch / "fstab").write_text(f"{scratch}/disk {scratch}/a\\040mnt files11 {options} 0 0\n")
    printed = installed(scratch, programs, """
        mount --fstab fstab "$PWD/a mnt"
        touch 'a mnt/NAME'; ls 'a mnt'
        findmnt --noheadings --output FSTYPE,OPTIONS 'a mnt'
        umount 'a mnt'
    """)
    assert printed.split()[:2] == ["name", "fuse.files11"] and "noexec" in printed
