"""The dcl program and the parsing of commands."""
import pytest


@pytest.mark.parametrize("command, code", [
    ("EXIT 1", 0), ("EXIT 3", 0), ("NONSENSE", 1), ("EXIT 18", 2), ("EXIT 44", 4)])
def test_the_exit_status_follows_the_severity(dcl, command, code):
    assert dcl.start("-c", command).returncode == code


def test_failures_go_to_standard_error(dcl):
    result = dcl.start("-c", 'WRITE SYS$OUTPUT "a"\nFROB', merged=False)
    assert result.stdout == "a\n"
    assert result.stderr == ("%DCL-W-IVVERB, unrecognized command verb - check validity and "
                             "spelling\n \\FROB\\\n")


@pytest.mark.parametrize("command, ident, culprit", [
    ("DE X", "ABVERB", "DE"),
    ("SHOW NOTHING", "IVKEYW", "NOTHING"),
    ("DEFINE/NOSUCH A B", "IVQUAL", "NOSUCH"),
    ("DEFINE/S A B", "ABKEYW", "S"),
    ("DEFINE/NOJOB A B", "NOTNEG", "NOJOB"),
    ("DEFINE/TABLE A B", "VALREQ", "TABLE"),
    ("DEFINE/JOB=1 A B", "NOVALU", "JOB"),
    ("DEFINE A B C", "MAXPARM", "C"),
    ("DEFINE A,B C", "NOLIST", ","),
    ("DEFINE A B,,C", "PARMDEL", ","),
    ("DEFINE A", "INSFPRM", None),
])
def test_a_mistake_is_named(dcl, command, ident, culprit):
    lines = dcl.command(command).splitlines()
    assert lines[0].startswith(f"%DCL-W-{ident}, ")
    assert lines[1:] == ([f" \\{culprit}\\"] if culprit else [])


def test_abbreviation_quoting_lists_and_continuation(dcl):
    assert dcl.command('''
        definex /tab:lnm$process  a  one , - ! the second keeps its case
            "Two ""2"""/tran=(conc, term)
        sh log/fu a
    ''') == ('   "A" [super] = "ONE" (LNM$PROCESS_TABLE)\n'
             '        = "Two "2"" [concealed,terminal]\n')


def test_a_qualifier_selects_the_syntax_wherever_it_stands(dcl):
    assert "UNDSYM" in dcl.command("X = 1\nDELETE X /SYM\nSHOW SYMBOL X")


def test_system_names_outlast_the_command(dcl):
    dcl.command('DEFINE/SYSTEM PLACE "a b%c"')
    assert dcl.command("SHOW TRANSLATION PLACE") == '  PLACE = "a b%c"  (LNM$SYSTEM_TABLE)\n'


def test_parameters_may_look_like_options(dcl):
    assert dcl.procedure('$ WRITE SYS$OUTPUT P1, "|", P2', "--help", "a b") == "--help|a b\n"


def test_help_comes_from_the_tables(dcl):
    assert "DEASSIGN" in dcl.command("HELP")
    assert "/[NO]LOG" in dcl.command("HELP DEFINE")
    assert dcl.command("HELP SHOW LOG /FULL").split()[0] == "/FULL"
    assert dcl.command("HELP FROB") == "%FILES11-W-NOTOPIC, there is no help on FROB\n"


def test_four_characters_of_a_qualifier_count(dcl):
    dcl.write("A.TXT", "")
    assert dcl.command("DIRECTORY/NOHEADER/NOTRAILER *.TXT") == f"{dcl.here}]A.TXT;1\n"


def test_a_qualifier_that_cannot_be_honoured_says_so(dcl):
    dcl.write("A.TXT", "text\n")
    assert dcl.command("TYPE/NOPAGE A.TXT\nTYPE/PAGE A.TXT\nTYPE/CONTINUOUS A.TXT") == (
        "text\n%FILES11-I-NOEFFECT, TYPE/PAGE has no effect on Linux\ntext\n"
        "%FILES11-E-NOTSUPPORTED, TYPE/CONTINUOUS is not supported on Linux\n")
