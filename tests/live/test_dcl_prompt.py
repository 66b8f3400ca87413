"""The prompt, through a pseudo-terminal."""
import fcntl
import os
import pty
import select
import subprocess
import termios

import pytest


class Terminal:
    def __init__(self, dcl):
        self.master, slave = pty.openpty()
        self.seen = ""
        self.process = subprocess.Popen(
            ["dcl"], cwd=dcl.directory, env=os.environ | dcl.environment | {"TERM": "vt100"},
            stdin=slave, stdout=slave, stderr=slave, start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        os.close(slave)

    def expect(self, text):
        while text not in self.seen:
            assert select.select([self.master], [], [], 60)[0], self.seen
            self.seen += os.read(self.master, 4096).decode()
        self.seen = self.seen.split(text, 1)[1]

    def press(self, keys):
        os.write(self.master, keys.encode())

    def answer(self, prompt, keys):
        """Types once the editor has the terminal, which it takes after it has prompted."""
        self.expect(prompt)
        while termios.tcgetattr(self.master)[3] & termios.ICANON:
            assert self.process.poll() is None
            select.select([], [], [], 0.002)
        self.press(keys)

    def close(self):
        self.process.kill()
        self.process.wait()
        os.close(self.master)


@pytest.fixture
def terminal(dcl):
    dcl.write("LOGIN.COM", '$ say :== write sys$output\n$ set prompt="ok> "')
    opened = Terminal(dcl)
    yield opened
    opened.close()


def test_editing_and_history(dcl, terminal):
    terminal.answer("ok> ", "ay 6*7\x01s\r")
    terminal.expect("\n42\r")
    terminal.answer("ok> ", "\x1b[A+1\r")
    terminal.expect("\n43\r")
    terminal.answer("ok> ", "\x04")
    assert terminal.process.wait(60) == 0
    assert "6*7+1" in dcl.read(".dcl_history")


def test_completion(dcl, terminal):
    dcl.write("SUBDIRECTORY/REPORT.TXT", "the report\n")
    terminal.answer("ok> ", "ty\t/nohea\t [.subd\trep\t\r")
    terminal.expect("\nthe report\r")
    terminal.answer("ok> ", "show pro\t")
    terminal.expect("PROCESS  PROTECTION")


def test_missing_parameters_are_asked_for(terminal):
    terminal.answer("ok> ", "define\r")
    terminal.answer("_Log name: ", "a -\r")
    terminal.answer("_", "\r")
    terminal.answer("_Equ name: ", "b\r")
    terminal.answer("ok> ", "show\r")
    terminal.answer("_What: ", "logical a\r")
    terminal.expect('"A" = "B"')


@pytest.mark.parametrize("endless", [
    '$ say "go", "ing"\n$ l: goto l',
    '$ say "go", "ing"\n$ wait 1:00',
    '$ mcr sh -c "echo going; exec sleep 3600"',
    '$ pipe sh -c "echo going; exec sleep 3600" | cat',
])
def test_ctrl_c_stops_the_command_and_not_the_shell(dcl, terminal, endless):
    dcl.write("ENDLESS.COM", endless + '\n$ x == "went on"')
    terminal.answer("ok> ", "@endless\r")
    terminal.expect("going")
    terminal.press("\x03")
    terminal.expect("*INTERRUPT*")
    terminal.answer("ok> ", 'say "[", f$type(x), "]"\r')
    terminal.expect("\n[]\r")


def test_a_procedure_catches_ctrl_c(dcl, terminal):
    dcl.write("CAREFUL.COM", '''
        $ on control_y then goto caught
        $ say "going"
        $ l: goto l
        $ caught: say "tidied up"
    ''')
    terminal.answer("ok> ", "@careful\r")
    terminal.expect("going")
    terminal.press("\x03")
    terminal.expect("tidied up")


def test_set_terminal_changes_the_size_and_the_echo(dcl, terminal):
    dcl.write("ECHO.COM", """
        $ set terminal/noecho
        $ pipe stty -a | grep -ow -e -echo
        $ set terminal/ech
        $ pipe stty -a | grep -cw -e -echo
    """)
    terminal.answer("ok> ", "set terminal tt: /width = 100 /page=40\r")
    terminal.answer("ok> ", "set terminal/width\r")
    terminal.expect("VALREQ")
    assert os.get_terminal_size(terminal.master) == (100, 40)
    terminal.answer("ok> ", "set terminal/inquire\r")
    terminal.expect("NOEFFECT")
    terminal.answer("ok> ", "@echo\r")
    terminal.expect("\n-echo\r\n0\r")
    assert "%SET-W-NOTSET" in dcl.command("set terminal/width=80")
