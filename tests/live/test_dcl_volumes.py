"""DCL's file commands on a mounted volume: real versions and real attributes."""
import os
import stat
import uuid

import pytest

from dcl_support import idents, lines
from volumes import NOBODY, get, medium, mkfs, mounted, needs_root, put, verify


@pytest.fixture
def disk(dcl):
    """A mounted ODS-5 volume. Its label is unique, since every test sees every mount."""
    dcl.label = f"T{uuid.uuid4().hex[:10].upper()}"
    image = mkfs(dcl.directory / "disk.img", "--structure=5", "--size=2M", label=dcl.label)
    with mounted(image) as path:
        dcl.top = path
        yield dcl
    verify(image)


def on(disk, commands):
    return disk.command(commands, cwd=disk.top).replace(f"DISK${disk.label}:", "DISK:")


def listing(disk, pattern="[...]*.*;*"):
    return on(disk, f"directory/noheading/notrailing {pattern}").replace("DISK:[000000]", "").split()


def three_versions(disk):
    for number in (1, 2, 3):
        (disk.top / "A.TXT;").write_text(f"{number}\n")


def test_every_way_of_writing_makes_a_version(disk):
    assert on(disk, '''
        open/write f a.txt
        write f "first"
        close f
        create a.txt
        copy/log a.txt;1 a.txt
        sort a.txt a.txt
        show logical/output=a.txt sys$disk
        create a.txt;9
        type a.txt;-5
    ''') == "%COPY-S-COPIED, DISK:[000000]A.TXT;1 copied to DISK:[000000]A.TXT;3 (1 block)\nfirst\n"
    assert listing(disk) == [f"A.TXT;{number}" for number in (9, 5, 4, 3, 2, 1)]
    assert idents(on(disk, "create a.txt;9")) == ["OPENOUT", "FEX"]


@pytest.mark.parametrize("command, left", [
    ("purge", ["A.TXT;3"]),
    ("purge/keep=2 *.txt", ["A.TXT;3", "A.TXT;2"]),
    ("purge/exclude=a.txt;1", ["A.TXT;3", "A.TXT;1"]),
    ("purge a.txt,a.*", ["A.TXT;3"]),
    ("delete a.txt;", ["A.TXT;2", "A.TXT;1"]),
    ("delete a.txt;-1", ["A.TXT;3", "A.TXT;1"]),
    ("delete/erase a.txt;-0", ["A.TXT;3", "A.TXT;2"]),
    ("rename a.txt b", ["A.TXT;2", "A.TXT;1", "B.TXT;1"]),
    ("rename a.txt;1 a.txt", ["A.TXT;4", "A.TXT;3", "A.TXT;2"]),
    ("rename a.txt;* .old", ["A.OLD;3", "A.OLD;2", "A.OLD;1"]),
    ("purge\nrename a.txt ;1", ["A.TXT;1"]),
    ("create/directory [d]\ncopy a.txt;* [d]\ndelete a.txt;*",
     ["D.DIR;1", "DISK:[D]A.TXT;3", "DISK:[D]A.TXT;2", "DISK:[D]A.TXT;1"]),
    ("set file/version_limit=3 a.txt\ncreate a.txt", ["A.TXT;4", "A.TXT;3", "A.TXT;2"]),
])
def test_versions(disk, command, left):
    three_versions(disk)
    assert on(disk, command) == ""
    assert listing(disk) == left


def test_only_the_highest_version_leaves_the_volume(disk):
    three_versions(disk)
    on(disk, "copy a.txt;* sys$login:")
    assert disk.read("A.TXT") == "3\n"


def test_the_volume_is_a_device_by_label_and_by_image(disk):
    (disk.top / "Mixed dir").mkdir()
    (disk.top / "Mixed dir/a b.c.txt").write_text("reached\n")
    name = f"DISK${disk.label}"
    assert disk.command(f'''
        define dua0 "{disk.directory}/disk.img"
        type dua0:[mixed^_dir]A^_B^.C.TXT;1
        write sys$output f$search("{name}:[*]*.txt")
        write sys$output f$getdvi("dua0", "volnam"), " ", f$getdvi("{name}", "maxblock"), " ", f$getdvi("dua0", "acptype")
    ''') == f"reached\n{name}:[Mixed^_dir]a^_b^.c.txt;1\n{disk.label} 4096 F11V5\n"


def test_set_file_and_directory_full(disk):
    (disk.top / "A.DAT").write_bytes(b"x" * 1024)
    assert on(disk, '''
        set file/attributes=(rat:none,rfm:fix,lrl:512,mrs:512)/caching=no_caching/erase -
            /extension=20/version_limit=5/expiration="1-JAN-2099" a.dat
        set security/protection=(o:rwed,g,w:r)/owner=[200,10] a.dat
    ''') == ""
    full = on(disk, "directory/full a.dat")
    allocated = get(disk.top / "A.DAT", "allocated")
    assert f"Size:            2/{allocated:<11}Owner:    [200,10]\n" in full
    assert lines(f'''
        Expires:    1-JAN-2099 00:00:00.00
        Backup:    <No backup recorded>
        File organization:  Sequential
        Caching attribute:  No_caching
        File attributes:    Allocation: {allocated}, Extend: 20, Version limit: 5, Erase on delete
        Record format:      Fixed length 512 byte records
        Record attributes:  None
        File protection:    System:RWED, Owner:RWED, Group:, World:R
    ''') in full
    assert on(disk, '''
        copy a.dat b
        write sys$output f$file("b.dat", "rfm"), f$file("b.dat", "mrs"), " ", f$file("b.dat", "eof")
    ''') == "FIX512 2\n"


def test_defaults_of_the_process_go_into_new_files(disk):
    on(disk, '''
        create first.txt
        set protection=(group:rwed,world:r)/default
        set protection=(system:r)/default
        set rms_default/extend_quantity=50
        create a.txt
        create/protection=w b.txt
    ''')
    assert get(disk.top / "FIRST.TXT", "protection") == "(S:RWED,O:RWED,G:RE,W)"
    assert get(disk.top / "A.TXT", "protection") == "(S:R,O:RWED,G:RWED,W:R)"
    assert get(disk.top / "B.TXT", "protection") == "(S:R,O:RWED,G:RWED,W)"
    assert get(disk.top / "A.TXT", "extension") == "50"


def test_a_procedure_of_variable_length_records_runs(disk):
    path = disk.top / "JOB.COM"
    path.write_bytes(b"".join(len(line).to_bytes(2, "little") + line for line in [
        b"$ x = 1 + -   ", b"41", b'$ write sys$output x, " ", f$environment("procedure") ']))
    put(path, "record_attributes", "carriage_return")
    put(path, "record_format", "variable")
    assert path.read_bytes().startswith(b"$ x")
    assert on(disk, "@job") == "42 DISK:[000000]JOB.COM;1\n"


def test_a_program_runs_from_the_volume(disk):
    (disk.top / "P.EXE").write_text("#!/bin/sh\necho ran\n")
    os.chmod(disk.top / "P.EXE", stat.S_IRWXU)
    assert on(disk, "run p") == "ran\n"


def test_a_volume_that_vms_wrote_is_listed(dcl):
    with mounted(medium("vms73-rx50.dsk", dcl.directory), "ro") as top:
        output = dcl.command("directory/full [...]*.*/exclude=*.dir", cwd=top)
    assert output.count("Record format:      Variable length") == 2
    assert "Total of 2 files, 36/" in output


def test_fixed_records_are_read_whole(disk):
    (disk.top / "B.DAT").write_bytes(b"a\nb_c\nd_")
    assert on(disk, '''
        set file/attributes=(rfm:fix,lrl:3,mrs:3,rat:none) b.dat
        open f b
        read f first
        read f second
        write sys$output first, second
    ''') == "a\nbc\nd\n"


def test_a_relative_directory_stays_on_the_default_device(disk):
    (disk.top / "SUB").mkdir()
    assert on(disk, """
        set default [sub]
        write sys$output f$parse("[]", "sys$login:a.log")
        write sys$output f$parse("[-]b",, "sys$login:a.log")
        write sys$output f$parse("[.new]", "sys$login:a.log",,, "syntax_only")
        write sys$output f$parse("[tmp]", "sys$login:a.log")
    """).split() == ["DISK:[SUB]A.LOG;", "DISK:[000000]B.LOG;", "DISK:[SUB.NEW]A.LOG;",
                     "HOST$ROOT:[tmp]A.LOG;"]


@needs_root
def test_another_users_mount_does_not_stand_in_for_a_volume(dcl):
    label = f"T{uuid.uuid4().hex[:10].upper()}"
    theirs, ours = (mkfs(dcl.directory / name, "--size=2M", label=label) for name in ("a", "b"))
    theirs.chmod(0o666)
    # FUSE records the real user as the mount's owner.
    with mounted(theirs, "allow_other", preexec_fn=lambda: os.setresuid(NOBODY, 0, 0)) as other:
        (other / "A.TXT").write_text("theirs\n")
        assert dcl.value(f'f$getdvi("DISK${label}:", "exists")') == "FALSE"
        with mounted(ours) as own:
            (own / "A.TXT").write_text("ours\n")
            assert dcl.command(f'type DISK${label}:[000000]A.TXT\ntype "{other}/A.TXT"') == (
                "ours\ntheirs\n")


@pytest.mark.parametrize("command, message", [
    ("copy/replace *.txt;1 a.txt;1", "FLK"),
    ("copy/replace b.lis,a.txt a.txt;1", "FLK"),
    ("copy/replace b.lis+sub.dir a.txt;1", "OPENIN"),
    ("copy/replace big.dat a.txt;1", "FUL"),
    ("set file/version_limit=1 a.txt\ncopy big.dat a.txt", "FUL"),
    ("set file/version_limit=1 a.txt\ncopy a.txt+sub.dir a.txt", "OPENIN"),
])
def test_a_failed_copy_keeps_the_version_that_it_would_displace(disk, command, message):
    (disk.top / "a.txt").write_text("the only copy\n")
    (disk.top / "B.LIS").write_text("b\n")
    (disk.top / "BIG.DAT").write_bytes(b"\1" * 1_200_000)
    (disk.top / "SUB").mkdir()
    assert message in idents(on(disk, command))
    assert listing(disk, "*.txt") == ["a.txt;1"]
    assert (disk.top / "a.txt").read_text() == "the only copy\n"


@pytest.mark.parametrize("command, left", [
    ("copy a.txt;1 a.txt", {4: "1\n", 3: "3\n", 2: "2\n"}),
    ("copy a.txt;3+a.txt;1 a.txt;7", {7: "3\n1\n", 3: "3\n", 2: "2\n"}),
    ("copy/replace a.txt;1 a.txt;2", {3: "3\n", 2: "1\n", 1: "1\n"}),
    ("copy/replace a.txt;1 a.txt;3", {3: "1\n", 2: "2\n", 1: "1\n"}),
])
def test_a_copy_at_the_version_limit_may_come_from_the_oldest_version(disk, command, left):
    three_versions(disk)
    assert on(disk, f"set file/version_limit=3 a.txt\n{command}") == ""
    assert listing(disk) == [f"A.TXT;{number}" for number in left]
    assert {number: (disk.top / f"A.TXT;{number}").read_text() for number in left} == left
    assert get(disk.top / "A.TXT", "version_limit") == "3"


@pytest.mark.parametrize("layout", [
    pytest.param("2,2,2,80,80,0,3,5,0", id="indexed with carriage control"),
    pytest.param("1,1,0,64,64,0,2,0,0", id="relative with buckets"),
    pytest.param("0,3,0,10,0,4,0,0,0", id="vfc without carriage control"),
])
def test_a_copy_of_stored_bytes_has_their_whole_layout(disk, layout):
    (disk.top / "A.DAT").write_bytes(bytes(range(256)) * 4)
    put(disk.top / "A.DAT", "rms", layout)
    assert on(disk, "copy a.dat b") == ""
    assert get(disk.top / "B.DAT", "rms") == layout
    assert (disk.top / "B.DAT").read_bytes() == bytes(range(256)) * 4


def test_a_wildcard_finds_a_name_with_a_semicolon(disk):
    (disk.top / "a;b.txt").write_text("x\n")
    assert listing(disk) == ["a^;b.txt;1"]


def test_a_new_version_of_a_private_file_is_private(disk):
    assert on(disk, """
        create a.txt/protection=(g,w)
        create a.txt
        set protection=(world:r)/default
        copy a.txt a.txt
        create b.txt;5
    """) == ""
    assert [get(disk.top / f"A.TXT;{number}", "protection") for number in (2, 3)] == ["(S:RWED,O:RWED,G,W)"] * 2
    assert get(disk.top / "B.TXT", "protection") == "(S:RWED,O:RWED,G:RE,W:R)"


def test_a_symbolic_link_has_its_own_version_and_limit(disk):
    three_versions(disk)
    put(disk.top / "A.TXT", "version_limit", 1)
    for name in ("L.TXT", "L.TXT;", "M.TXT"):
        (disk.top / name).symlink_to("A.TXT")
    assert on(disk, "delete l.txt;\ncreate m.txt") == ""
    assert listing(disk, "l.txt,m.txt") == ["L.TXT;1", "M.TXT;2", "M.TXT;1"]
    assert get(disk.top / "A.TXT", "version_limit") == "1"


def test_a_hard_link_has_its_own_version_and_limit(dcl):
    dcl.label = f"T{uuid.uuid4().hex[:10].upper()}"
    image = mkfs(dcl.directory / "links.img", "--structure=5", "--volume-characteristics=hardlinks", label=dcl.label)
    with mounted(image) as dcl.top:
        three_versions(dcl)
        put(dcl.top / "A.TXT", "version_limit", 1)
        os.link(dcl.top / "A.TXT", dcl.top / "L.TXT")
        assert on(dcl, "type l.txt\ncreate l.txt") == "3\n"
        assert listing(dcl, "l.txt") == ["L.TXT;2", "L.TXT;1"]
        assert [get(dcl.top / name, "version_limit") for name in ("A.TXT", "L.TXT")] == ["1", "0"]
