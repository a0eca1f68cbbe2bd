"""Every command that the README, the docs and --help show is run, and every link of theirs leads somewhere.

The code of one page runs in order, in one folder that has a copy of the files which the manual names.

- A `console` block is a transcript. Each `$ ` line must print what follows it, and `...` stands for any text.
- An `sh` block must succeed. It runs at a reduced size, and so does a whole command in inline code.
- A `tip` or `while` block is a program, and must pass `check`.
- Inline code that is only a part of a command, or has a placeholder, must use flags that exist.

A command that is not run here must be in `RUN_ELSEWHERE`.
"""

import os
import re
import shutil
import subprocess
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ABSOUND = Path(os.environ["ABSOUND"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)

# The start of a command, the file that runs it in CI, and the words with which it does.
RUN_ELSEWHERE = {
    r"(\w+=\w+ )*cargo test .*--ignored": (".ci/run", "cargo test --lib --test suite -- --ignored"),
    r"cargo test *(#|$)": (".ci/run", "\ncargo test\n"),
    r"cargo doc": (".ci/run", "cargo doc"),
    r"cargo install": (".ci/package", "cargo install"),
    r"cargo new": (".ci/package", "cargo new"),
    r"cargo add": (".ci/package", "cargo add"),
    r"cargo fuzz run": (".ci/fuzz", "cargo fuzz run"),
    r"rustup target add": (".ci/playground", "rustup target add"),
    r"npm --prefix playground run page": (".ci/playground", "npm run --silent page"),
    r"python3 tests/python/against_gcc.py": (".ci/run", "tests/python/against_gcc.py"),
    r"python3 tests/python/against_csmith.py": (".ci/run", "tests/python/against_csmith.py"),
    r"python3 tests/python/claims_against_gcc.py": (".ci/run", "tests/python/claims_against_gcc.py"),
    r"absound reports": ("tests/suite/gaps.rs", "fn the_reports_are_current"),
    r"\.ci/playground": (".ci/run", ".ci/playground test"),
    r"\.ci/adapters$": (".ci/run", ".ci/adapters"),
    r"\.ci/run": (".ci/run", "Everything that a change must pass"),
    r"sbatch": (".ci/clusters", "sbatch --wait"),
    r"python3 benches/planted.py": (".ci/run", "benches/planted.py --quick"),
    r"npm --prefix playground run bench": (".ci/playground", "npm run --silent bench"),
}

# What makes a long command short, in the manual's text and in the copies of the scripts that it names.
REDUCTIONS = {
    r"--programs \d{2,4}\b": "--programs 8",
    r"--programs \d{5,}": "--programs 48",
    # A short time would leave it to the machine's speed whether any program is tried.
    r"--time \d+": r"\g<0> --programs 3",
    r"seq 100\b": "seq 2",
    r"absound mutants --seed": "absound mutants mul-two-corners --seed",
    r"compare.py target/release/absound": f"compare.py {ABSOUND} --quick",
    r"\bABSOUND\b": "absound",
    r"cargo run --": "absound",
}
SCRIPT_REDUCTIONS = {
    "benches/search.py": ("EACH = 100", "EACH = 2"),
    "benches/witnesses.py": ("(1_000, 10_000)", "(2, 20)"),
}

FENCE = re.compile(r"^ *```(\S*)\n(.*?)^ *```$", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"(\w+=\w+ )*((absound|cargo|rustup|npm|python3|parallel|sbatch|csmith) |\.ci/\w+( |$))")
PLACEHOLDER = re.compile(r"\b(FILE|PATH|DIR|SPEC|COMMAND|NAME|N)\b")


@cache
def help_of(*command):
    return subprocess.check_output([ABSOUND, *command, "--help"], text=True)


SUBCOMMANDS = re.findall(r"^  ((?!help)[a-z]+)  ", help_of(), re.MULTILINE)


def blocks(page):
    """The kind and the text of each block of code."""
    return FENCE.findall(page.read_text())


def prose(page):
    return FENCE.sub("", page.read_text())


def inline_code(page):
    return re.findall(r"`([^`]+)`", prose(page))


def is_whole_command(code):
    if not COMMAND.match(code) or PLACEHOLDER.search(code):
        return False
    only_flags = re.match(r"absound (\w+) --", code)
    return not (only_flags and re.search(r"Usage: .*<(FILE|PATH)>", help_of(only_flags[1])))


def shown_commands():
    scripts = [text for page in PAGES for kind, text in blocks(page) if kind == "sh"]
    return [*"".join(scripts).splitlines(), *(code for page in PAGES for code in inline_code(page))]


def runnable(script):
    """The script at a reduced size, without the commands that are not run here."""
    for long, short in REDUCTIONS.items():
        script = re.sub(long, short, script)
    lines = [line for line in script.splitlines() if not any(re.match(it, line) for it in RUN_ELSEWHERE)]
    assert not any(re.match(r"(\w+=\w+ )*(cargo|rustup|npm|\.ci/)", line) for line in lines), f"who runs {script}?"
    return "\n".join(lines)


@pytest.fixture
def shell(tmp_path):
    """Runs a script, and gives its exit code and all that a terminal would show."""
    for folder in ["corpus", "examples", "benches"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    for script, (long, short) in SCRIPT_REDUCTIONS.items():
        text = (ROOT / script).read_text()
        assert long in text, script
        (tmp_path / script).write_text(text.replace(long, short))
    # The recipes for clusters run on this machine, which GNU parallel calls `:`.
    (tmp_path / "hosts").write_text(":\n")
    environment = os.environ | {"PATH": f"{ABSOUND.parent}{os.pathsep}{os.environ['PATH']}", "SLURM_ARRAY_TASK_ID": "1"}

    def run(script):
        streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        done = subprocess.run(["bash", "-ec", script], cwd=tmp_path, env=environment, text=True, **streams)
        return done.returncode, done.stdout

    return run


def check_transcript(shell, transcript):
    before, *parts = re.split(r"^\$ (.*)\n", transcript, flags=re.MULTILINE)
    assert not before, "a transcript starts with a command"
    for command, shown in zip(parts[::2], parts[1::2], strict=True):
        _, printed = shell(command)
        if not re.fullmatch(".*".join(map(re.escape, shown.split("..."))), printed, re.DOTALL):
            assert printed == shown, command


@each_page
def test_the_code_of_a_page_works(shell, tmp_path, page):
    for kind, text in blocks(page):
        if kind == "console":
            check_transcript(shell, text)
        elif kind == "sh":
            code, printed = shell(runnable(text))
            assert code == 0, text + printed
        elif kind in ["tip", "while"]:
            (tmp_path / f"shown.{kind}").write_text(text)
            code, printed = shell(f"absound check shown.{kind} --runs 10 --max-steps 1000")
            assert code == 0, text + printed
    for command in dict.fromkeys(inline_code(page)):
        if is_whole_command(command):
            code, printed = shell(runnable(command))
            may_find_a_bug = "--tool" in command
            assert code == 0 or (code == 1 and may_find_a_bug), command + printed


@each_page
def test_no_command_hides_in_a_block_that_is_not_run(page):
    assert "```" not in prose(page)
    unrun = [text for kind, text in blocks(page) if kind not in ["sh", "console"]]
    indented = re.findall(r"^ {4,}(.*)", prose(page), re.MULTILINE)
    for line in [*"".join(unrun).splitlines(), *indented]:
        assert not COMMAND.match(line.strip()) and not line.strip().startswith("$ "), line


@each_page
def test_the_flags_in_inline_code_exist(page):
    for code in inline_code(page):
        first, *_ = words = code.removeprefix("absound ").split()
        if first in SUBCOMMANDS:
            known = help_of(first)
        elif first.startswith("--") and first not in ["--lib", "--sanitizer", "--profile", "--other", "--all"]:
            known = "".join(map(help_of, SUBCOMMANDS))
        else:
            continue
        for flag in re.findall(r"--[a-z][a-z-]*", " ".join(words)):
            assert re.search(rf"{flag}(?![a-z-])", known), code


@pytest.mark.parametrize("start", RUN_ELSEWHERE)
def test_an_exemption_is_needed_and_true(start):
    assert any(re.match(start, command) for command in shown_commands()), "the manual no longer shows it"
    file, words = RUN_ELSEWHERE[start]
    assert words in (ROOT / file).read_text()


def test_the_rust_tests_that_are_named_exist():
    """cargo passes when a filter matches no test."""
    rust = "".join(file.read_text() for folder in ["src", "tests"] for file in (ROOT / folder).rglob("*.rs"))
    for command in shown_commands():
        if match := re.search(r"cargo test (.*)", command.partition("#")[0]):
            for name in re.findall(r"(?<!\S)\w+", match[1]):
                assert name == "suite" or re.search(rf"(fn|mod) {name}", rust), command


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


@pytest.mark.parametrize(
    "page", [*PAGES, *sorted((ROOT / "reports").glob("*.md"))], ids=lambda page: str(page.relative_to(ROOT))
)
def test_the_links_of_a_page_resolve(page):
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", re.sub(r"`[^`]+`", "", prose(page))):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_readme_lists_every_page():
    table = PAGES[0].read_text().partition("## Documentation")[2]
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in table] == []


def test_the_first_command_ends_as_the_readme_says(shell):
    (_, first), *_ = blocks(PAGES[0])
    code, printed = shell(runnable(first))
    assert code == 0, printed
    assert printed.splitlines()[-1].startswith(re.search(r"The first ends with `(.*?)`", prose(PAGES[0]))[1])


@pytest.mark.parametrize("command", SUBCOMMANDS)
def test_the_example_in_the_help_works(shell, command):
    example = "\n".join(line.strip() for line in help_of(command).split("Example:")[1].splitlines())
    code, printed = shell(runnable(example))
    assert code == 0, printed
