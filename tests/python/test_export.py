"""Exported C means what the TIP does, under the sanitizer for undefined behaviour."""

import os
import subprocess

import pytest

LOWEST = -(2**63)


@pytest.fixture
def run(tmp_path):
    def run(source, *inputs):
        (tmp_path / "a.tip").write_text(source)
        export = [os.environ["ABSOUND"], "export", "a.tip", "--to", "c", "--probes"]
        (tmp_path / "a.c").write_bytes(subprocess.check_output(export, cwd=tmp_path))
        compile = ["cc", "-Wall", "-Werror", "-fsanitize=undefined", "-fno-sanitize-recover=all", "a.c"]
        subprocess.run(compile, cwd=tmp_path, check=True)
        done = subprocess.run([tmp_path / "a.out"], input=" ".join(map(str, inputs)), capture_output=True, text=True)
        assert "runtime error" not in done.stderr
        return done.returncode, done.stdout.split(), [line.split()[0] for line in done.stderr.splitlines()]

    return run


@pytest.mark.parametrize("truth", ["(a > 0)", "!(a - 1)"])
def test_truth_values_are_as_wide_as_any_other(run, truth):
    product = " * ".join([f"({truth} + {truth})"] * 31)
    assert run(f"a = input; output {product};", 1)[:2] == (0, [str(2**31)])


@pytest.mark.parametrize("divisor", ["input", "-1"])
def test_the_remainder_of_the_least_integer_is_defined(run, divisor):
    assert run(f"output input % {divisor};", LOWEST, -1)[:2] == (0, ["0"])


@pytest.mark.parametrize("statement", ["if (1 / a) output 1; return 0;", "while (1 % a) {} return 0;", "return 1 / a;"])
def test_a_point_that_faults_has_no_exit(run, statement):
    assert run(f"main(a) {{\n{statement}\n}}", 0) == (1, [], ["entry_2_1"])
