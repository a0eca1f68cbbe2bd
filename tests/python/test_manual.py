"""Every command that the README, the docs and --help show is run, in a copy of the files that it names."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ABSOUND = Path(os.environ["ABSOUND"])
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(kind):
    return [block for page in PAGES for block in re.findall(rf"```{kind}\n(.*?)```", page.read_text(), re.DOTALL)]


def help_of(*command):
    return subprocess.check_output([ABSOUND, *command, "--help"], text=True)


@pytest.fixture
def shell(tmp_path):
    for folder in ["corpus", "examples"]:
        shutil.copytree(ROOT / folder, tmp_path / folder)
    environment = os.environ | {"PATH": f"{ABSOUND.parent}{os.pathsep}{os.environ['PATH']}"}
    return lambda script: subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=environment, capture_output=True, text=True
    )


# The rest of CI is what runs cargo, npm and the benchmark, and `.ci/clusters` runs the recipes for clusters.
@pytest.mark.parametrize(
    "block", [it for it in blocks("sh") if not re.search(r"cargo |npm |#SBATCH|--sshlogin|bench", it)]
)
def test_a_command_works(shell, block):
    done = shell(block)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_first_command_ends_as_the_readme_says(shell):
    readme = (ROOT / "README.md").read_text()
    done = shell(blocks("sh")[0].splitlines()[0].replace("cargo run --", "absound"))
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.startswith(re.search(r"The first ends with `(.*?)`", readme)[1])


@pytest.mark.parametrize("block", blocks("console"))
def test_a_transcript_is_what_the_command_prints(shell, block):
    command, _, output = block.removeprefix("$ ").partition("\n")
    assert shell(command).stdout == output


@pytest.mark.parametrize("command", re.findall(r"^  ((?!help|reports)[a-z]+)  ", help_of(), re.MULTILINE))
def test_the_example_in_the_help_works(shell, command):
    done = shell(help_of(command).split("Example:")[1])
    assert done.returncode == 0, done.stdout + done.stderr
