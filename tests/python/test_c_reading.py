"""Holds the reading of C to GCC and glibc: layouts, built-in headers, library models, and preprocessed files."""

import itertools
import json
import os
import random
import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
ABSOUND = os.environ.get("ABSOUND", str(ROOT / "target/debug/absound"))
HEADERS = ROOT / "src/syntax/c/headers"
MODELS = [("lp64", "-m64"), ("ilp32", "-m32")]


def absound(folder, *words):
    return subprocess.run([ABSOUND, *words], cwd=folder, capture_output=True, text=True, check=False, input="")


def both_print(folder, text, model="lp64", flags=("-m64",)):
    """The lines that a program prints here, and when it is compiled."""
    (folder / "a.c").write_text(text)
    ours = absound(folder, "run", "a.c", "--data-model", model)
    assert ours.returncode == 0, ours.stderr
    subprocess.run(["gcc", "-w", "-Wno-packed-bitfield-compat", *flags, "a.c", "-o", "a"], cwd=folder, check=True)
    return ours.stdout.splitlines(), subprocess.check_output([folder / "a"], text=True).splitlines()


def constants(folder, declarations, questions, model, flag):
    """Those of some constant expressions on which GCC differs from us. Nothing that it compiles is run."""
    lines = "".join(f'printf("%lld\\n", (long long) ({it}));\n' for it in questions)
    (folder / "a.c").write_text(f"{declarations}\nint printf(const char *, ...);\nint main(void) {{\n{lines}}}\n")
    ours = absound(folder, "run", "a.c", "--data-model", model)
    assert ours.returncode == 0, ours.stderr
    answers = zip(questions, ours.stdout.split(), strict=True)
    claims = "".join(
        f"_Static_assert((long long) ({it}) == (long long) {n}ULL, {json.dumps(it)});\n" for it, n in answers
    )
    (folder / "b.c").write_text(f"{declarations}\n{claims}")
    compiled = subprocess.run(["gcc", "-w", "-fsyntax-only", flag, "b.c"], cwd=folder, capture_output=True, text=True)
    return re.findall(r"error: .*", compiled.stderr)


INTEGERS = {"_Bool": 1, "char": 8, "unsigned char": 8, "short": 16, "int": 32, "unsigned": 32, "long": 32}
INTEGERS |= {"long long": 64, "unsigned long long": 64, "enum small": 8, "enum plain": 32, "enum wide": 64}
INTEGERS |= {"loose": 32, "strict": 16}
OTHERS = ["float", "double", "long double", "_Complex float", "_Complex double", "void *", "callback"]
PRELUDE = """
enum __attribute__((packed)) small { SMALL = 200 }; enum plain { PLAIN = -1 }; enum wide { WIDE = 1LL << 40 };
typedef int loose __attribute__((aligned(2))); typedef short strict __attribute__((aligned(8)));
typedef int (*callback)(void);
"""


def attribute(rng, chance):
    kinds = ["packed", "packed", f"aligned({2 ** rng.randrange(6)})", f"packed, aligned({2 ** rng.randrange(4)})"]
    return f" __attribute__(({rng.choice(kinds)}))" if rng.random() < chance else ""


def members(rng, earlier, names, depth=0):
    """The text of some members. `names` gets those that have an offset."""
    text = ""
    for _ in range(rng.randint(1, 6)):
        name, kind = f"m{len(names)}_{rng.randrange(10**9)}", rng.random()
        if kind < 0.4:
            ty = rng.choice(list(INTEGERS))
            width = rng.choice([0, INTEGERS[ty], rng.randint(1, INTEGERS[ty]), rng.randint(1, INTEGERS[ty])])
            text += f"{ty} {name if width and rng.random() < 0.8 else ''} : {width}{attribute(rng, 0.1)}; "
        elif kind < 0.47 and depth < 2:
            text += f"{rng.choice(['struct', 'union'])} {{ {members(rng, earlier, names, depth + 1)}}}; "
        else:
            ty = rng.choice(earlier if earlier and kind < 0.6 else [*INTEGERS, *OTHERS])
            lengths = [rng.randint(0, 3) for _ in range(rng.choice([0, 0, 0, 1, 2]) * (ty != "strict"))]
            aligned = "_Alignas(64) " if rng.random() < 0.02 else ""
            text += f"{aligned}{ty} {name}{''.join(f'[{n}]' for n in lengths)}{attribute(rng, 0.15)}; "
            names.append(name + "".join(f"[{n - 1}]" for n in lengths if all(lengths)))
    return text


@pytest.mark.parametrize(("model", "flag"), MODELS)
def test_layouts_are_those_of_gcc(tmp_path, model, flag):
    rng, declarations, types, questions = random.Random(os.environ.get("SEED", "0")), PRELUDE, [], []
    for index in range(2000):
        names, ty = [], f"{rng.choice(['struct', 'struct', 'union'])} t{index}"
        body = members(rng, types[:100], names)
        if names and ty.startswith("struct") and index >= 100 and rng.random() < 0.1:
            body, names = f"{body}{rng.choice(OTHERS)} rest[];", [*names, "rest"]
        definition = f"{ty} {{ {body}}}{attribute(rng, 0.25)};\n"
        if rng.random() < 0.2:
            definition = f"#pragma pack(push, {2 ** rng.randrange(5)})\n{definition}#pragma pack(pop)\n"
        declarations += definition
        types.append(ty)
        questions += [f"__builtin_offsetof({ty}, {name})" for name in names]
    questions += [f"{it}({ty})" for ty in [*types, *INTEGERS, *OTHERS] for it in ["sizeof", "_Alignof"]]
    questions += [f"__alignof__({ty})" for ty in [*INTEGERS, *OTHERS]]
    assert constants(tmp_path, declarations, questions, model, flag) == []


def questions_about(text):
    """What can be asked of a header's own constants and types."""
    questions = []
    for name, body in re.findall(r"^#define ([A-Za-z]\w*) (.*)", text, re.MULTILINE):
        if re.fullmatch(r"[-(\d][-\d()UL _A-Z]*|__\w+_(MAX|MIN)__|[A-Z_]+", body) and not re.fullmatch(r"I|.*_C", name):
            questions += [name, f"sizeof({name})", f"({name}) * 0 - 1 < 0"]
        elif name.startswith(("PRI", "SCN")):
            questions.append(f"sizeof({name})")
    for declared in re.findall(r"^typedef (?!void \(|int \()(?:.*\})?([^{;]*);", text, re.MULTILINE):
        names = [re.findall(r"[A-Za-z_]\w*", it)[-1] for it in declared.split(",")]
        names = [it for it in names if it not in ["FILE", "DIR", "va_list"]]
        questions += [f"{it}({name})" for name in names for it in ["sizeof", "_Alignof"]]
        if re.match(r"unsigned|int|long(?! double)|__\w*(INT|SIZE|CHAR)", declared):
            questions += [f"({name}) -1 < 0" for name in names]
    for record, body in re.findall(r"^(struct \w+) \{(.*?)\};$", text, re.MULTILINE | re.DOTALL):
        offsets = [f"__builtin_offsetof({record}, {it})" for it in re.findall(r"\b([a-z]\w+)(?:\[\d+\])?[,;]", body)]
        questions += [f"sizeof({record})", *(it for it in offsets if not it.endswith(" int)"))]
    return questions


@pytest.mark.parametrize(("model", "flag"), MODELS)
def test_built_in_headers_say_what_glibc_does(tmp_path, model, flag):
    asked = 0
    for path in sorted(HEADERS.rglob("*.h")):
        name, text = path.relative_to(HEADERS).as_posix(), path.read_text()
        for inner in re.findall(r"#include <(bits/.*)>", text):
            text += (HEADERS / inner).read_text()
        if not name.startswith(("bits/", "stdatomic")):
            questions = questions_about(text)
            assert constants(tmp_path, f"#include <{name}>", questions, model, flag) == [], name
            asked += len(questions)
    assert asked > 1500


def edges(rng, bits, count=60):
    """Numbers of so many bits with a sign, but for the least."""
    near = [sign * (2**power + step) for sign in [1, -1] for power in range(bits - 1) for step in [-1, 0]]
    return [
        0,
        2 ** (bits - 1) - 1,
        *rng.sample(near, 20),
        *(rng.randrange(1 - 2 ** (bits - 1), 2 ** (bits - 1)) for _ in range(count)),
    ]


def printed(rng):
    """A call of each function that prints."""
    flags = (
        "".join(rng.sample("-+ #0", rng.randint(0, 3))) + rng.choice(["", "1", "7", "12"]) + rng.choice(["", ".", ".3"])
    )
    size, letter = rng.choice(["hh", "h", "", "l", "ll", "z", "j", "t"]), rng.choice("diuoxX")
    value = f"({'int' if size in ['hh', 'h', ''] else 'long'}) {rng.choice(edges(rng, 64, 5))}LL"
    start = rng.choice(["printf(", "fprintf(stdout, "])
    return f'{start}"%{flags}{size}{letter}|%-4c|%5.2s%%", {value}, {rng.randint(33, 126)}, "abc"); putchar(10);'


@pytest.mark.parametrize("flags", [["-fno-builtin"], ["-fno-builtin", "-E"], ["-O2", "-E"]])
def test_models_compute_what_glibc_does(tmp_path, flags):
    rng, calls = random.Random(0), []
    widths = {"abs": 32, "labs": 64, "llabs": 64, "imaxabs": 64, "isascii": 32, "toascii": 32, "__builtin_bswap64": 64}
    widths |= dict.fromkeys(["htons", "ntohs", "htonl", "ntohl", "__builtin_bswap16", "__builtin_bswap32"], 64)
    calls += [f"{name}({n}LL)" for name, bits in widths.items() for n in edges(rng, bits)]
    calls += [f"__builtin_expect({n}LL, 1)" for n in edges(rng, 64)] + ["sleep(0)", "usleep(1)", "sched_yield()"]
    for _ in range(100):
        pieces = [" ", "\\t", "+", "-", "0", "12", "987", "x", "\\000"]
        text = "".join(rng.choices(pieces, k=rng.randint(0, 3)))
        calls += [f'{name}("{text}")' for name in ["strlen", "atoi", "atol", "atoll"]]
    classes = [
        "alnum",
        "alpha",
        "blank",
        "cntrl",
        "digit",
        "graph",
        "lower",
        "print",
        "punct",
        "space",
        "upper",
        "xdigit",
    ]
    tests = ", ".join([*(f"is{it}(c)" for it in classes), "tolower(c)", "toupper(c)"])
    names = ["arpa/inet", "ctype", "errno", "inttypes", "sched", "stdio", "stdlib", "string", "unistd"]
    text = "".join(f"#include <{it}.h>\n" for it in names) + "int main(void) {\n"
    text += "".join(f'printf("%lld\\n", (long long) {it});\n' for it in calls)
    text += f'for (int c = -128; c < 256; c++) printf("{"%d " * 14}\\n", {tests});\n'
    text += "\n".join(printed(rng) for _ in range(300))
    text += 'puts("a"); fputs("b", stdout); fputc(355, stdout); putc(10, stdout); fflush(stdout); srand(1);\n'
    text += 'errno = ERANGE; errno++; printf("%d\\n", errno);\n}\n'
    if "-E" in flags:
        text = subprocess.run(["gcc", *flags, "-"], input=text, capture_output=True, text=True, check=True).stdout
    ours, theirs = both_print(tmp_path, text, flags=flags[:1])
    assert ours == theirs


# Calls on the strings `a` and `b`, a character `c` and a size `n`, by the kind of their result.
POSITIONS = """strcpy(a,b) stpcpy(a,b) strncpy(a,b,n) stpncpy(a,b,n) strcat(a,b) strncat(a,b,n) strchr(a,c) strrchr(a,c)
    index(a,c) rindex(a,c) strchrnul(a,c) strstr(a,b) strpbrk(a,b) strsep(&p,b) (strsep(&p,b),p) strtok_r(a,b,&p)
    (strtok_r(a,b,&p),strtok_r(0,b,&p)) memcpy(a,b,n) mempcpy(a,b,n) memccpy(a,b,c,n) memmove(a+1,a,n) memmove(a,a+2,n)
    memset(a,c,n) memchr(a,c,n) memrchr(a,c,n) memmem(a,n,b,n/3) (bcopy(b,a,n),a) (bzero(a,n),a)
    strcpy(a,strdup(b)) strcpy(a,strndup(b,n)) memcpy(a,realloc(strdup(b),n+1),1) memcpy(a,calloc(n,1),n)"""
ORDERS = "strcmp(a,b) strncmp(a,b,n) memcmp(a,b,n)"
NUMBERS = """strlen(a) strnlen(a,n) strspn(a,b) strcspn(a,b) atoi(a) sprintf(a,"%d%.2s%c",c,b,c)
    snprintf(a,n,"%3s%x",b,c) sprintf(a,"%.*s",(int)n,b)"""


@pytest.mark.parametrize(("model", "flag"), MODELS)
def test_models_of_strings_and_bytes_compute_what_glibc_does(tmp_path, model, flag):
    rng = random.Random(0)
    values = [f"place({it}, a)" for it in POSITIONS.split()] + [f"sign({it})" for it in ORDERS.split()]
    text = "#define _GNU_SOURCE\n" + "".join(f"#include <{it}.h>\n" for it in ["stdio", "stdlib", "string", "strings"])
    text += "int place(char *p, char *a) { return p ? p - a : -1; } int sign(int n) { return (n > 0) - (n < 0); }\n"
    text += "void all(const char *first, const char *second, int c, size_t n) {\n"
    for value in values + NUMBERS.split():
        text += '{ char a[24] = "", b[24] = "", *p = a; strcpy(a, first); strcpy(b, second);\n'
        text += f'printf("%d:", (int) {value}); for (int i = 0; i < 24; i++) printf(" %d", a[i]); puts(""); }}\n'
    text += "}\nint main(void) {\n"
    for _ in range(150):
        a, b = ("".join(rng.choices(["a", "b", "-", "1", "\\351"], k=rng.randint(0, most))) for most in [6, 3])
        text += f'all("{a}", "{b}", {rng.choice([0, 97, 98, 233, -23, 353])}, {rng.randint(0, 8)});\n'
    ours, theirs = both_print(tmp_path, text + "}\n", model, [flag, "-fno-builtin"])
    assert ours == theirs


@pytest.mark.parametrize(("model", "flag"), [("lp64", "-m64"), ("ilp32", "-m32")])
def test_models_have_the_types_that_glibc_gives_them(tmp_path, model, flag):
    names = "abs labs llabs imaxabs htons htonl be16toh be32toh be64toh __builtin_bswap64 sleep usleep umask isatty"
    calls = [f"{it}(0)" for it in names.split()] + [f'{it}("")' for it in ["strlen", "atoi", "atol", "atoll"]]
    calls += [f"{it}()" for it in ["rand", "random", "clock", "getpid", "getuid"]] + ["time(0)"]
    types = [f"{sign} {it}" for sign in ["signed", "unsigned"] for it in ["short", "int", "long", "long long"]]
    arms = ", ".join(f"{it}: {index}" for index, it in enumerate(types))
    headers = ["arpa/inet", "endian", "inttypes", "stdio", "stdlib", "string", "sys/stat", "time", "unistd"]
    text = "".join(f"#include <{it}.h>\n" for it in headers) + "int main(void) {\n"
    text += "".join(f'printf("%s %d\\n", "{it.split("(")[0]}", _Generic({it}, {arms}));\n' for it in calls)
    ours, theirs = both_print(tmp_path, text + "}\n", model, [flag])
    assert ours == theirs


def test_each_value_from_glibc_is_an_input_that_stays_as_it_is(tmp_path):
    calls = [
        "rand()",
        "random()",
        "lrand48()",
        "time(0)",
        "clock()",
        "getpid()",
        "getppid()",
        "getuid()",
        "geteuid()",
        "getgid()",
        "getegid()",
    ]
    calls += ["close(-1)", "close(i + 3)", "dup(i % 2 - 1)", "fsync(0)", "fdatasync(0)", "umask(i * 37)"]
    calls += ["isatty(0)", "getchar()", "getc(stdin)", "fgetc(stdin)"]
    text = "".join(f"#include <{it}.h>\n" for it in ["stdio", "stdlib", "sys/stat", "time", "unistd"])
    text += 'int main(void) { signed char a; unsigned b; long c; if (scanf("%hhd %u,%ld", &a, &b, &c) != 3) return 1;\n'
    text += 'printf("%d %u %ld\\n", a, b, c); for (int i = 0; i < 100; i++) {\n'
    text += "".join(f'printf("%ld\\n", (long) {it});\n' for it in calls) + "} }\n"
    (tmp_path / "a.c").write_text(text)
    subprocess.run(["gcc", "a.c", "-o", "a"], cwd=tmp_path, check=True)
    theirs = subprocess.check_output(
        [tmp_path / "a"], input=b"-128 4294967295,-5000000000 " + bytes(range(256))
    ).decode()
    assert "\n-1\n" in theirs
    assert absound(tmp_path, "run", "a.c", "--", *theirs.split()).stdout == theirs


def acceptance_cases():
    groups = [path for name in ["c", "real-c"] for path in (ROOT.parent / "shared/conformance").glob(f"*/{name}.toml")]
    return [case for path in groups for case in tomllib.loads(path.read_text())["case"] if "c" in case]


def moved(line, preprocessed):
    """Where line markers have put a line of `a.c`."""
    number, name = 0, ""
    for physical, text in enumerate(preprocessed.splitlines(), 1):
        if marker := re.match(r'# (\d+) "(.*?)"', text):
            number, name = int(marker[1]) - 1, marker[2]
        elif (number := number + 1) == int(line) and name == "a.c" and text.strip():
            return str(physical)
    raise AssertionError(line)


@pytest.mark.parametrize("compiler", ["gcc", "clang"])
@pytest.mark.parametrize("case", acceptance_cases(), ids=lambda case: case["name"])
def test_a_preprocessed_file_gives_the_same_result(tmp_path, case, compiler):
    for name, text in {"a.c": case["c"], **case.get("files", {})}.items():
        (tmp_path / name).write_text(text)
    command = shlex.split(case["command"])
    flags = [f"{flag}{value}" for flag, value in itertools.pairwise(command) if flag in ["-I", "-D"]]
    preprocessed = subprocess.check_output([compiler, "-E", "-w", *flags, "a.c"], cwd=tmp_path, text=True)
    (tmp_path / "a.i").write_text(preprocessed)

    def result(file, place):
        claims = [claim | {"at": place(claim["at"])} for claim in case.get("given", [])]
        (tmp_path / "claims.json").write_text(json.dumps({"format": 1, "claims": claims}))
        words = [{"FILE": file, "GIVEN": "claims.json"}.get(it, it) for it in command]
        ran = absound(tmp_path, *words, *([] if command[0] == "run" else ["--format", "json"]))
        if command[0] == "run" or ran.returncode == 2:
            return ran.returncode, ran.stdout, ran.stderr.partition("\n")[0]
        document = json.loads(ran.stdout)
        findings = [(it["kind"], it["analysis"]) for it in document.get("findings", [])]
        conditions = [it["holds"] for it in document.get("claims", [])]
        return ran.returncode, findings, conditions, [document.get(it) for it in ["proof", "assumes", "points"]]

    assert result("a.i", lambda line: moved(line, preprocessed)) == result("a.c", str)
