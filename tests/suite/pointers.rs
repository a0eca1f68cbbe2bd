//! Pointer and shape analyses, and their oracles.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::support::{Ran, Sandbox, claim, tip};

fn in_while(program: &str, arguments: &str) -> Ran {
    Sandbox::new().with("a.while", program).run(arguments)
}

#[test]
fn a_missed_target_is_refuted_wherever_the_pointer_is_put() {
    let points = |program, cell, targets: &[&str]| {
        claim("a.tip", program, json!({"cell": cell, "points_to": targets}))
    };
    points("p = alloc &a;", "alloc@1:5", &[]).exits(1).says("alloc@1:5 → main.a");
    points("f(p) { return 0; } main() { return f(f); }", "f.p", &[]).exits(1).says("f.p → f");
    let nested = "s = {n: 1}; r = {in: {to: &(s.n)}};";
    points(nested, "main.r", &[]).exits(1).says("main.r.in.to → main.s.n");
    points(nested, "main.r", &["main.s"]).exits(0);
    points(nested, "main.r.zz", &[]).exits(2).says("no field `zz`");
    points(nested, "alloc@1:1", &[]).exits(2).says("nothing is allocated");
}

#[test]
fn a_flow_sensitive_claim_speaks_of_every_frame() {
    let program = "f() {\nreturn 0; }\nmain() { var a, p; p = &a; f();\np = null;\nreturn 0; }";
    let nothing_at = |point| {
        claim(
            "a.tip",
            program,
            json!({"at": point, "side": "entry", "cell": "main.p", "points_to": []}),
        )
    };
    nothing_at("2").exits(1).says("main.p → main.a");
    nothing_at("5").exits(0);
}

#[test]
fn an_update_is_strong_just_if_its_target_is_one_location() {
    let last = |program: &str| {
        let all = tip(program, "analyze a.tip -a flow-points-to --format json").json();
        all["claims"].as_array().unwrap().iter().rfind(|it| it["cell"] == "alloc@2:5").unwrap()["points_to"].clone()
    };
    assert_eq!(last("if (1)\np = alloc &a; *p = &b;"), json!(["main.b"]));
    assert_eq!(last("while (input)\np = alloc &a; *p = &b;"), json!(["main.a", "main.b"]));
    tip("x = 1; p = &x; *p = 2; output x;", "analyze a.tip -a reaching").says("{p@1:8, x@1:16}");
    tip("x = 1; y = 5; p = &x; if (input) p = &y; *p = 9;", "analyze a.tip -a interval")
        .says("x ↦ [1, 9], y ↦ [5, 9]");
}

#[test]
fn records_that_nest_without_end_are_summarised() {
    let program = "r = {f: &a, g: &b}; while (input) r = {f: r, g: &a}; q = r; while (input) q = q.f; p = &r; while (input) p = &((*p).f);";
    tip(program, "check a.tip --max-steps 60 --runs 200 -a andersen -a flow-points-to -a steensgaard -a null").exits(0);
}

#[test]
fn null_warns_and_is_refuted() {
    let program = "p = null; if (input) p = &a;\nif (p != null) output *p;\noutput *p;\noutput *p;";
    let warnings = tip(program, "analyze a.tip -a null --format json").json()["warnings"].clone();
    assert_eq!(
        warnings,
        json!([{"position": "3:9", "message": "this may be null when it is followed"}])
    );
    claim("a.tip", program, json!({"at": "3", "side": "entry", "non_null": ["p"]}))
        .exits(1)
        .says("`p` is null");
}

#[test]
#[ignore = "long"]
fn an_escape_by_any_route_is_seen() {
    let none = |program| claim("a.tip", program, json!({"escapes": []}));
    none("f() { var x; return alloc {to: &x}; } main() { f(); return 0; }")
        .exits(1)
        .says("points to f.x");
    none("f(h) { var x; *h = &x; return 0; } main() { var h; h = alloc null; return f(h); }")
        .exits(1);
    none("f(p) { var x; if (input) f(&x); return 0; } main() { return f(null); }").exits(0);
}

#[test]
fn a_wrong_shape_is_refuted() {
    let program = "malloc a; malloc b; a.l := b; a.r := b; b := nil; skip";
    let graph = |heap: Value, is: Value| {
        claim(
            "a.while",
            program,
            json!({"at": "6", "side": "entry", "shapes": [{"S": {"a": ["a"]}, "H": heap, "is": is}]}),
        )
    };
    let both = json!([[["a"], "l", []], [["a"], "r", []]]);
    graph(both.clone(), json!([[]])).exits(0);
    graph(both, json!([])).exits(1).says("no listed shape graph");
    graph(json!([[["a"], "l", []]]), json!([[]])).exits(1);
    graph(json!([[["b"], "l", []]]), json!([])).exits(2).says("in `S`");
}

#[test]
fn a_reversed_list_has_no_sharing_and_no_cycle() {
    let program = "rest := nil; while n > 0 do (malloc new; new.next := rest; rest := new; n := n - 1); new := nil;
        done := nil;
        while not is-nil(rest) do (old := done; done := rest; rest := rest.next; done.next := old);
        old := nil";
    let answer = in_while(program, "analyze a.while -a shape --format json").exits(0).json();
    let claims = answer["claims"].as_array().unwrap();
    for graph in claims.iter().flat_map(|it| it["shapes"].as_array().unwrap()) {
        assert_eq!(graph["is"], json!([]), "{graph}");
        for start in graph["S"].as_object().unwrap().values() {
            let (mut open, mut reached) = (vec![start], BTreeSet::new());
            while let Some(from) = open.pop() {
                let next = graph["H"]
                    .as_array()
                    .unwrap()
                    .iter()
                    .filter(|edge| edge[0] == *from)
                    .map(|edge| &edge[2]);
                open.extend(next.filter(|to| reached.insert(to.to_string())));
            }
            assert!(!reached.contains(&start.to_string()), "{graph}");
        }
    }
    let long_list =
        json!({"S": {"done": ["done"]}, "H": [[[], "next", []], [["done"], "next", []]], "is": []});
    assert!(claims.last().unwrap()["shapes"].as_array().unwrap().contains(&long_list));
}

#[test]
fn shape_analysis_gives_up_past_its_limit() {
    let choices =
        (0..12).map(|n| format!("if c > {n} then malloc v{n}")).collect::<Vec<_>>().join("; ");
    in_while(&choices, "analyze a.while -a shape").exits(3).says("400 shape graphs");
    in_while(&choices, "check a.while -a shape").exits(3).says("claims nothing");
}

#[test]
fn graphs_are_drawn() {
    tip("p = &a;", "analyze a.tip -a andersen --format dot")
        .says("[label=\"main.a\"]")
        .says("g0n0 -> g0n1");
    let drawn = in_while("malloc a; malloc a.l", "analyze a.while -a shape --format dot --at 2");
    drawn.says("[label=\"n∅\", style=dashed]").says("g0n1 -> g0n0 [label=\"l\"]");
    tip("p = &a;", "analyze a.tip -a sign --format dot").exits(2).says("no graph");
}

#[test]
fn pointers_to_fields_that_are_stored_back_do_not_make_every_path_of_fields() {
    let stores =
        ["a", "b", "c", "d", "e"].map(|field| format!("(*p).{field} = *p; p = &((*p).{field});"));
    let program = format!("p = alloc 0; while (input) {{ {} }}", stores.concat());
    let answer = tip(&program, "analyze a.tip -a andersen --format json").exits(0).json();
    // To a depth of four there are 5 + 25 + 125 + 625 paths.
    assert!(answer["claims"].as_array().unwrap().len() < 300);
}

#[test]
fn with_too_many_nested_fields_each_point_is_still_covered() {
    let stores = ["a", "b", "c", "d", "e"].map(|field| format!("t.{field} = t;")).concat();
    let program = format!(
        "t = {{a: 0, b: 0, c: 0, d: 0, e: 0}}; if (input) {{ {stores} }}
        r = {{a: {{b: {{c: null, d: null}}}}}}; p = &(r.a.b); q = &((*p).c); *q = &x;
        s = r.a.b.c; *s = 1; s = r.a.b.d; s = &y; output *s;"
    );
    tip(&program, "check a.tip -a flow-points-to -a null").exits(0);
    let answer = tip(&program, "analyze a.tip -a flow-points-to --format json").exits(0).json();
    let claims = answer["claims"].as_array().unwrap();
    let last_of = |cell| &claims.iter().rfind(|it| it["cell"] == cell).unwrap()["points_to"];
    assert_eq!(last_of("main.r.a.b.c"), &json!(["main.x"]));
    assert_eq!(last_of("main.r.a.b.d"), &json!([]));
    assert_eq!(last_of("main.s"), &json!(["main.y"]));
}

/// Among so many temporaries, those that hold a pointer are found in another way.
#[test]
fn a_call_in_a_wide_function_keeps_the_pointers_of_its_variables() {
    let calls = format!("{}&a{}", "f(".repeat(80), ")".repeat(80));
    let program =
        format!("f(q) {{ return q; }} main() {{ var a, p, r; p = &a; r = {calls}; return 0; }}");
    crate::support::tip(&program, "check a.tip -a flow-points-to -a null --runs 2").exits(0);
}
