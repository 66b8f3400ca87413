"""What is different about a procedure when it is a batch job."""


def test_the_files_of_a_job_run_in_turn_until_one_fails(spool):
    for name, text in [
        ("LOGIN", '$ set noverify\n$ write sys$output "login ", f$environment("depth")'),
        ("FIRST", '$ write sys$output p1, f$environment("depth"), f$environment("nocontrol")\n$ x = 1'),
        ("SECOND", "$ inquire answer\nyes\n$ write sys$output answer, f$type(x)\n$ exit 0"),
        ("THIRD", "$ exit %X18292"),
        ("FOURTH", "$ frob"),
    ]:
        spool.write(f"{name}.COM", text)
    assert "%RMS-E-FNF" in spool.fails(
        "SUBMIT/NOPRINT/RETAIN=ALWAYS/PARAM=P FIRST,SECOND,THIRD,FOURTH\nSYNCHRONIZE/ENTRY='$ENTRY'")
    assert (spool.home / "FIRST.LOG").read_text().startswith(
        "$ set noverify\nlogin 1\nP0T,Y\n"
        "$ inquire answer\nyes\n$ write sys$output answer, f$type(x)\nYES\n$ exit 0\n"
        "$ exit %X18292\n  ")
