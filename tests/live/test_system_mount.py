"""mkfs(8), fsck(8), mount(8) and fstab, with an installation laid over /usr in a private mount namespace."""
import pytest

from volumes import mkfs, needs_root, run, verify

pytestmark = needs_root


@pytest.fixture
def system(scratch, prefix):
    """Runs a script as root there, and gives its output."""
    (scratch / "a mnt").mkdir()
    setup = """
        mount -t overlay overlay -o "lowerdir=$1:/usr" /usr
        mount -t tmpfs tmpfs /run
        PATH=/usr/sbin:/usr/bin
        trap 'umount -il "a mnt" 2>/dev/null || true' EXIT
    """
    return lambda script, *words: run("unshare", "--mount", "sh", "-ec", setup + script, "sh", prefix, *words, cwd=scratch).stdout


def test_the_image_is_complete_and_unlocked_when_umount_returns(scratch, system):
    mkfs(scratch / "a disk", "--size=100M")
    system("""
        mount -t files11 'a disk' 'a mnt'
        head -c 60M /dev/zero > 'a mnt/zeros'
        umount 'a mnt'
        flock --nonblock 'a disk' cp 'a disk' copy
    """)
    verify(scratch / "copy")


@pytest.mark.parametrize("kind, option, name", [
    ("files11", "--quiet", "MIXED"), ("ods2", "--quiet", "MIXED"), ("ods5", "--quiet", "Mixed"), ("ods5", "--structure=2", "MIXED"),
])
def test_each_type_is_made_mounted_and_checked(system, kind, option, name):
    printed = system("""
        mkfs -t "$2" "$3" --size=4M disk LABEL >/dev/null
        mount -t "$2" disk 'a mnt'
        touch 'a mnt/Mixed'; ls 'a mnt'
        umount 'a mnt'
        fsck -T -t "$2" -n "$PWD/disk"
    """, kind, option)
    assert printed.split()[0] == name and printed.endswith("disk: clean\n")


@pytest.mark.parametrize("kind", ["files11", "ods2", "ods5", "fuse.files11"])
def test_an_fstab_line_with_generic_options(scratch, system, kind):
    mkfs(scratch / "disk")
    options = "defaults,user,nofail,noatime,nodev,noexec,x-systemd.automount,lowercase"
    (scratch / "fstab").write_text(f"{scratch}/disk {scratch}/a\\040mnt {kind} {options} 0 0\n")
    printed = system("""
        mount --fstab fstab --all
        mount --fstab fstab --all
        touch 'a mnt/NAME'; ls 'a mnt'
        findmnt --noheadings --output FSTYPE,OPTIONS 'a mnt'
        umount 'a mnt'
    """)
    name, fstype, mounted_with = printed.split()
    assert (name, fstype) == ("name", "fuse.files11") and "noexec" in mounted_with


def test_fsck_takes_the_type_from_fstab_and_passes_on_the_status(scratch, system):
    mkfs(scratch / "disk")
    (scratch / "fstab").write_text(f"{scratch}/disk {scratch}/a\\040mnt ods2 defaults 0 2\n")
    printed = system("""
        export FSTAB_FILE=$PWD/fstab
        dd if=/dev/zero of=disk bs=512 seek=1 count=1 conv=notrunc status=none
        for mode in -n -a -n; do fsck -A $mode >/dev/null && echo 0 || echo $?; done
    """)
    assert printed.split() == ["4", "1", "0"]
