//! A check, a campaign, a grading and more, for `run.mjs` to run as WebAssembly.
//!
//! Each case has the files and the arguments with which the command must print the same.

use std::ffi::{CString, c_char};

use absound::grade::Grader;
use absound::render::{self, Format, View};
use absound::{Analysis, Campaign, Check, Program, Source, Witness, html, registry};

const SQUARE: &str = "x = input % 3;\ny = x * x;\n";
const POWER: &str = include_str!("../../corpus/power.while");
const CHECKSUM: &str = include_str!("../../corpus/checksum.c");
const TABLE: &str = "point,entry,exit\n1:1,{},{}\n2:1,\"{x, y}\",{}\n";
const FILES: [(&str, &str); 4] = [
    ("square.tip", SQUARE),
    ("power.while", POWER),
    ("checksum.c", CHECKSUM),
    ("table.csv", TABLE),
];

/// The arguments of the command, and what it must print.
type Case = (&'static str, fn() -> String);

const CASES: &[Case] = &[
    ("check power.while --runs 20 --max-steps 500", || checked("power.while")),
    ("check checksum.c --runs 20 --max-steps 500", || checked("checksum.c")),
    ("fuzz --programs 12", || format!("{}\n", Campaign::new().programs(12).run(&Analysis::all()))),
    ("fuzz -a mutant:mul-two-corners --out found | grep -v '^  replay'", || {
        format!("{}\n", Campaign::new().run(&[analysis("mutant:mul-two-corners")]))
    }),
    ("grade square.tip -a live --answer table.csv", || {
        let (program, live) = (program("square.tip"), analysis("live"));
        Grader::new(&program, &live, Check::new()).unwrap().grade(TABLE).unwrap().show(Format::Text)
    }),
    ("analyze power.while -a interval", || {
        render::answer(&program("power.while"), &analysis("interval"), &View::default()).text
    }),
    ("trace square.tip 5 --initial 0,0", || {
        render::trace(&program("square.tip"), &Witness::new([5]), 100, Format::Text).unwrap().text
    }),
    ("laws live", || {
        let live = registry::ANALYSES.iter().find(|it| it.name == "live").unwrap();
        render::laws(&live.laws().unwrap()) + "\n"
    }),
    ("check square.tip -a sign --html page.html >log; cat page.html", || {
        let (program, check, analyses) = (program("square.tip"), Check::new(), [analysis("sign")]);
        html::check(&analyses, &check, &program, &check.run(&program, &analyses))
    }),
];

fn program(name: &str) -> Program {
    let (_, text) = FILES.iter().find(|it| it.0 == name).unwrap();
    Program::parse(Source::new(name, text)).unwrap()
}

fn analysis(spec: &str) -> Analysis {
    spec.parse().unwrap()
}

fn checked(name: &str) -> String {
    let (program, check) = (program(name), Check::new().runs(20).max_steps(500));
    let mut report = check.run(&program, &Analysis::all());
    // The command chooses the analyses by the language, and so leaves none out.
    report.left_out.clear();
    format!("{name}: {report}\n")
}

/// Null stands for the end of a list. The memory is never freed.
fn exported(text: Option<impl Into<Vec<u8>>>) -> *const c_char {
    text.map_or(std::ptr::null(), |it| CString::new(it).unwrap().into_raw().cast_const())
}

#[unsafe(no_mangle)]
extern "C" fn file_name(index: usize) -> *const c_char {
    exported(FILES.get(index).map(|it| it.0))
}

#[unsafe(no_mangle)]
extern "C" fn file_text(index: usize) -> *const c_char {
    exported(FILES.get(index).map(|it| it.1))
}

#[unsafe(no_mangle)]
extern "C" fn command(index: usize) -> *const c_char {
    exported(CASES.get(index).map(|it| it.0))
}

#[unsafe(no_mangle)]
extern "C" fn output(index: usize) -> *const c_char {
    exported(CASES.get(index).map(|it| it.1()))
}
