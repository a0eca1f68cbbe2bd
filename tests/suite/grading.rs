//! `grade`, on tables as people keep them.

use absound::Analysis;
use serde_json::Value;

use crate::support::{Ran, Sandbox, repository};

const TEST: &str = "x := 2; y := x - 3; if y > x then z := y else z := 0; x := z";

fn marks(analysis: &str, answer: &str) -> Vec<Value> {
    let ran = Sandbox::new()
        .with("a.while", TEST)
        .with("answer", answer)
        .run(&format!("grade a.while -a {analysis} --answer answer --format json"));
    ran.json()["cells"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|it| it["status"] != "missing")
        .cloned()
        .collect()
}

#[test]
fn each_status_is_reached_in_the_books_notation() {
    for (analysis, answer, statuses) in [
        (
            "interval",
            "l\tx\ty\n1\t[2,2]\t(-inf,inf)\n2\t[0,∞]\t[0,inf)",
            "right right imprecise unsound",
        ),
        (
            "sign",
            "l,x,y\n1,+,TOP\n2,⊤,-\n3,pos,what",
            "right right imprecise different right different",
        ),
        ("congruence", "l,exit\n2,\"[x ↦ 2ℤ, y ↦ -1]\"\n1,x=2", "right imprecise"),
        ("octagon", "l;exit\n1;[x ∈ [2, 3]]\n2;x - y ∈ [0, 2]", "imprecise unsound"),
        (
            "reaching",
            "ℓ;RD_entry(l);RD_exit(l)\n1;{(X,?),(y,?),(z,?)};{(x,1),(y,?)}",
            "right unsound",
        ),
        (
            "available",
            "label,in,out\n2,{},{ x − 3 }\n3,∅,{x-3, x+y}",
            "right right imprecise unsound",
        ),
        (
            "live",
            r#"{"format": 1, "claims": [{"at": 1, "side": "exit", "live": ["x", "z"]}]}"#,
            "imprecise",
        ),
    ] {
        let found = Vec::from_iter(
            marks(analysis, answer).iter().map(|it| it["status"].as_str().unwrap().to_owned()),
        );
        assert_eq!(found.join(" "), statuses, "{analysis}");
    }
}

#[test]
fn a_slip_is_carried_over_and_its_run_is_shown() {
    let cells = marks("live", "l,entry,exit\n6,{z},∅\n5,{x},{x,z}\n2,{x},{x}");
    let is_carried = Vec::from_iter(
        cells.iter().map(|it| (it["status"].as_str().unwrap(), it["carried_over"] == true)),
    );
    assert_eq!(
        is_carried[..4],
        [("right", false), ("unsound", false), ("imprecise", true), ("imprecise", false)]
    );
    assert!(cells[1]["finding"]["initial"].is_array());
}

#[test]
#[ignore = "long"]
fn every_table_grades_as_right_until_a_cell_is_changed() {
    let mut graded = 0;
    for name in ["gcd.tip", "queue.while", "checksum.c"] {
        let sandbox = Sandbox::new()
            .with(name, std::fs::read(repository().join("corpus").join(name)).unwrap());
        let grade = |analysis: &Analysis, text: &str| {
            std::fs::write(sandbox.path().join("answer"), text).unwrap();
            sandbox.run(&format!(
                "grade {name} -a {analysis} --answer answer --runs 20 --max-steps 99 --format json"
            ))
        };
        for analysis in Analysis::all() {
            let write =
                |format| sandbox.run(&format!("analyze {name} -a {analysis} --format {format}"));
            let table = write("csv");
            if table.exit != 0 {
                continue;
            }
            grade(&analysis, &table.stdout).exits(0);
            grade(&analysis, &write("json").stdout).exits(0);
            let table = write("markdown").stdout;
            let (rest, last) = table.trim_end().trim_end_matches('|').rsplit_once("| ").unwrap();
            let other = if last.trim() == "∅" {
                "{x}"
            } else if last.starts_with('[') {
                "⊥"
            } else {
                "∅"
            };
            let cells =
                grade(&analysis, &format!("{rest}| {other} |")).exits(1).json()["cells"].take();
            let wrong = Vec::from_iter(
                cells.as_array().unwrap().iter().filter(|it| it["status"] != "right"),
            );
            assert!(
                wrong.len() == 1 && wrong[0]["given"] == other,
                "{analysis} on {name}: {wrong:?}"
            );
            graded += 1;
        }
    }
    assert!(graded > 45, "{graded}");
}

#[test]
fn a_bad_file_gets_its_own_row_and_names_stay_text() {
    let sandbox = Sandbox::new()
        .with("a.while", "x := 1")
        .with("=all/a_1.csv", "l,entry,exit\n1,{},{}")
        .with("=all/b.csv", "hello");
    let grade = |format| {
        sandbox.run(&format!("grade a.while -a live --answer =all --format {format}")).exits(2)
    };
    grade("csv").says("\n'=all/a_1.csv,2,0,0,0,0,0,\n").says("no cell was found");
    Sandbox::new()
        .with("a.while", "x := 1")
        .with("a.csv", "entry,label\n∅,1.0")
        .run("grade a.while -a live --answer a.csv")
        .exits(1)
        .says("1 of 2 cells right");
    grade("latex").says(r"a\_1.csv & 2");
}

fn grade(program: &str, analysis: &str, answer: &str) -> Ran {
    let name = if program.contains("main(void)") {
        "a.c"
    } else if program.contains(":=") {
        "a.while"
    } else {
        "a.tip"
    };
    let sandbox = Sandbox::new().with(name, program).with("answer", answer);
    sandbox.run(&format!(
        "grade {name} -a {analysis} --answer answer --runs 50 --max-steps 200 --format json"
    ))
}

#[test]
fn the_start_values_of_a_run_have_their_names() {
    let program = "begin proc p(val a; res b) is b := a end; call p(n, s) end";
    let sandbox = Sandbox::new().with("a.while", program).with("answer", "label,entry\n2,{}");
    sandbox.run("grade a.while -a live --answer answer").says("start values n = ");
}

#[test]
fn abstract_values_are_compared_exactly() {
    let steps = "x := 30; while y > 0 do x := x + 100";
    let bytes = "int main(void) {\nint x = pick() ? 1 : 4;\n}";
    for (program, analysis, right, wrong) in [
        (steps, "congruence", "100Z+130|100 ℤ - 70", "30|700ℤ+30|100ℤ|{30, 130}|100ℤ30|10 0ℤ+30"),
        (
            steps,
            "interval",
            "[30,inf)|(29, ∞)|{30, [31, +∞]}",
            "[30,-∞]|[3 0,∞]|[30, 99999999999999999999999999999999999]|[∞,30]",
        ),
        (steps, "product", "([0, ∞], 100ℤ + 30)", "[30,∞]|([30,∞], 700ℤ+30)"),
        ("x := 10; skip", "constant", "10.0|+10|[10,10]", "1 0|1,0|10.5|+-10"),
        (bytes, "known-bits", "0...0?0?", "1|0…???|?…0?0?"),
        (bytes, "wrapped-interval", "[1, 4]|{1, 2, 3, 4}", "(0, 5)|(4, 1)|(1, 5)"),
    ] {
        for (cells, is_right) in [(right, true), (wrong, false)] {
            for cell in cells.split('|') {
                let marks = grade(program, analysis, &format!("l\tx\n2\t{cell}")).json();
                let mark = marks["cells"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .find(|it| it["given"] == cell)
                    .unwrap();
                assert_eq!(mark["status"] == "right", is_right, "{analysis}: {mark}");
            }
        }
    }
}

#[test]
fn a_relation_is_right_in_any_words_and_no_other_is() {
    let status = |cell: &str| {
        let marks = grade("x := y + 1; z := x", "octagon", &format!("l;exit\n2;{cell}")).json();
        marks["cells"][3]["status"].as_str().unwrap().to_owned()
    };
    for right in ["x = y + 1, x = z", "z - y = 1 ∧ x ≤ z ≤ x", "[y = x - 1, z = y + 1]"] {
        assert_eq!(status(right), "right", "{right}");
    }
    assert_eq!(status("x = y + 1, y < z"), "imprecise");
    for wrong in [
        "x = y + 1, x = z, x + y != 200001",
        "x = y + 1, x = z, x * y >= 0",
        "x = y + 1, x = z, w ↦ ⊤",
        "x - y = 3/2, x = z",
    ] {
        assert_eq!(status(wrong), "different", "{wrong}");
    }
}

#[test]
fn tables_are_read_as_people_keep_them() {
    let (swap, sum) = ("x := y; y := x", "a = input;\noutput a + b;");
    for (program, analysis, answer) in [
        (swap, "live", "l,note,entry,exit\n1,(see below,{y},{x}\n2,done :),{x},∅"),
        (
            swap,
            "live",
            "| **l** | **in** | **out** |\n|:-:|--|--|\n| **1** | {**y**} | *{x}* |\n| 2 | `{x}` | $\\emptyset$ |",
        ),
        (swap, "live", "l;killLV;gen_LV(l)\n1;{x};{y}\n2;y;x\n\nl;entry;exit\n1;{y};{x}\n2;{x};∅"),
        (
            swap,
            "reaching",
            "l, entry, exit\n1, \"(x,?), (y,?)\", {(x,1) (y,?)}\n2,{(x,1),(y,?)},{x@1 y@2}",
        ),
        (sum, "live", "point,entry,exit\n01:01:00 AM,{b},{a b}\n2:01:00,{a, b},∅"),
        ("l := 1; in := 0", "constant", ",l,in\n1,1,⊤\n2,1,0"),
        ("side := 1; out := 0", "sign", "l,side,side_exit,out\n1,+,+,⊤\n2,+,+,0"),
        ("x := 1", "sign", "# Entry\n\nl|x\n1|⊤\n<!--\n1|0\n-->\n\n# At the exit\n\nl|x\n1|+"),
        (
            swap,
            "live",
            "\\begin{tabular}{lll}\nl & in & out \\\\[2pt] \\cline{1-3}\n1 & $\\{y\\}$ & \\{x\\} \\\\% a & b\n2 & x & \\{\\} % dead\n\\end{tabular}",
        ),
        ("out := 1 / 0", "sign", "l,out\n1,⊥"),
        ("x := 1", "sign", "l,side,x\n1,entry,⊤\n,exit,+"),
    ] {
        grade(program, analysis, answer).exits(0);
    }
}

#[test]
fn nothing_is_ignored_in_silence() {
    let live = |answer: &str| grade("x := y; y := x", "live", answer);
    let marks = live("l;kill;gen;entry;exit\n1;{y};{y};{y};{x}\n2;{y};;{x};∅").exits(1).json();
    let wrong = marks["cells"].as_array().unwrap().iter().filter(|it| it["status"] != "right");
    assert_eq!(Vec::from_iter(wrong.map(|it| it["side"].as_str().unwrap())), ["kill", "gen"]);
    let extra = live("Sheet 3\nl;entry;exit;def;\n1;{y};{x};{y};?\n2;{x};∅\ntotal").exits(0);
    assert_eq!(extra.json()["ignored"].as_array().unwrap().len(), 4, "{extra}");
    extra
        .says("not marked: the column `def`")
        .says("the row `Sheet 3`")
        .says("column 5")
        .says("the row `total`");
    live("l;entry;exit\n1;{y};{x}\n2;{x};∅\n3;∅;∅").exits(2).says("no point `3`");
    live("l,entry,exit\n1,{y},\"{x}\n2,{x},∅").exits(2).says("is not closed");
    grade("x := 1", "sign", "l,side,x\n1,entyr,+").exits(2).says("`entyr`");
    for other in [r#""live": []"#, r#""initialized": ["y"]"#] {
        let claims = format!(
            r#"{{"format": 1, "claims": [{{"at": 1, "side": "entry", "live": ["y"]}}, {{"at": 1, "side": "entry", {other}}}]}}"#
        );
        assert_eq!(live(&claims).json()["cells"][0]["status"], "different");
    }
}
