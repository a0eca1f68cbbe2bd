"""A long command shows progress on a terminal, and nowhere else."""

import fcntl
import os
import pty
import re
import select
import struct
import subprocess
import termios

import pytest

ENDLESS = "main() { var i; i = 0; while (1) { i = 1 - i; } return 0; }"
NO_LIMIT = ["--max-steps", str(10**15)]
# Only a test that is about to fail waits this long.
PATIENCE = 120


class Terminal:
    """A command whose standard streams are one pseudo-terminal, unless others are given."""

    def __init__(self, folder, arguments, **streams):
        self.screen, line = pty.openpty()
        fcntl.ioctl(line, termios.TIOCSWINSZ, struct.pack("HHHH", 24, 160, 0, 0))
        streams = {"stdin": line, "stdout": line, "stderr": line} | streams
        command = [os.environ["ABSOUND"], *arguments]
        self.process = subprocess.Popen(command, cwd=folder, env=os.environ | {"TERM": "xterm"}, **streams)
        os.close(line)
        self.received = b""

    def read(self, seconds):
        """Says whether anything came."""
        try:
            more = os.read(self.screen, 65536) if select.select([self.screen], [], [], seconds)[0] else b""
        except OSError:
            more = b""
        self.received += more
        return bool(more)

    def wait_for(self, text):
        while text.encode() not in self.received:
            assert self.read(PATIENCE), self.received

    def visible(self):
        """What is left on the screen when the command has ended."""
        while self.read(PATIENCE):
            pass
        lines = self.received.decode().split("\r\n")
        return [re.sub(r"\x1b\[\d*\w", "", line.rsplit("\x1b[2K", 1)[-1]).strip("\r") for line in lines]


@pytest.fixture
def start(tmp_path):
    started = []

    def start(program, *arguments, **streams):
        (tmp_path / "a.tip").write_text(program)
        started.append(Terminal(tmp_path, arguments, **streams))
        return started[-1]

    yield start
    for terminal in started:
        terminal.process.kill()
        terminal.process.communicate()
        os.close(terminal.screen)


@pytest.mark.parametrize(
    ("arguments", "shown"),
    [
        (["run", "a.tip", *NO_LIMIT], "running a.tip"),
        (["check", "a.tip", "-a", "sign", *NO_LIMIT], "a.tip · running against sign"),
        (["gaps", "a.tip", "-a", "sign", *NO_LIMIT], "the gaps of sign"),
        (["collect", "a.tip", *NO_LIMIT], "collecting states"),
        (["laws", "interval", "--samples", str(10**7)], "the laws of interval"),
    ],
)
def test_long_work_says_what_it_is_in(start, arguments, shown):
    start(ENDLESS, *arguments).wait_for(shown)


def test_the_line_is_gone_before_the_result(start):
    terminal = start("", "fuzz", "-a", "sign", "--jobs", "1", "--time", "1000")
    terminal.wait_for("a second, 0 findings")
    terminal.process.send_signal(2)
    lines = terminal.visible()
    assert sorted(line.split()[0] for line in lines if line) == ["interrupted;", "pass:"], lines


def test_the_line_keeps_out_of_what_a_pipe_may_print(start):
    terminal = start("while (1) output 1;", "run", "a.tip", stdout=subprocess.PIPE)
    reader = subprocess.Popen(["cat"], stdin=terminal.process.stdout, stdout=subprocess.DEVNULL)
    assert not terminal.read(3)
    reader.kill()
    reader.wait()


def test_a_pipe_gets_no_progress(start):
    arguments = ["fuzz", "-a", "sign", "--jobs", "1", "--time", "3"]
    piped = start("", *arguments, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
    output, errors = piped.process.communicate()
    assert re.fullmatch(rb"pass: [^\r\n\x1b]*\n", output)
    assert errors == b""


def test_nothing_is_drawn_over_a_prompt_or_while_input_is_awaited(start):
    program = """int main(void) { int n; printf("n? "); scanf("%d", &n); printf("got %d", n); for (;;) n = !n; }"""
    terminal = start(program, "run", "a.tip", "--lang", "c", *NO_LIMIT)
    terminal.wait_for("n? ")
    terminal.read(3)
    os.write(terminal.screen, b"7\n")
    terminal.wait_for("got 7")
    terminal.read(3)
    assert terminal.received == b"n? 7\r\ngot 7"
