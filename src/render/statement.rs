//! Statements as trees in JSON, so that an outside analyzer needs no parser.

use serde_json::{Value, json};

use crate::ir::Program;
use crate::syntax::Connective;
use crate::syntax::tree::{Expr, ExprKind, Name, Stmt, StmtKind};

/// The statement of each point.
pub fn all(program: &Program) -> Vec<Value> {
    let mut all = Vec::new();
    let names = |names: &[Name]| Vec::from_iter(names.iter().map(|name| name.text.clone()));
    for function in program.written_functions() {
        all.extend(function.procedure.iter().map(|_| json!({"kind": "is"})));
        all.extend(
            function
                .leading_declarations()
                .map(|it| json!({"kind": "var", "names": names(&it.names)})),
        );
        function.each_stmt(&mut |stmt| {
            all.push(statement(program, stmt));
            all.extend(
                matches!(stmt.kind, StmtKind::Invoke { .. }).then(|| json!({"kind": "resume"})),
            );
        });
        all.extend(
            function.result.iter().map(|it| node("return", [("value", expr(program, &it.value))])),
        );
        all.extend(
            function
                .procedure
                .iter()
                .map(|it| json!({"kind": "end", "res": it.res.as_ref().map(|it| &it.text)})),
        );
    }
    all
}

/// Unlike `json!`, this moves its parts, so a deep tree is not copied at each level.
fn node<const N: usize>(kind: &str, parts: [(&str, Value); N]) -> Value {
    [("kind", kind.into())].into_iter().chain(parts).collect()
}

fn statement(program: &Program, stmt: &Stmt) -> Value {
    let expr = |it| expr(program, it);
    match &stmt.kind {
        StmtKind::Assign { place, value } => {
            node("assign", [("target", expr(place)), ("value", expr(value))])
        }
        StmtKind::Call(call) => node("call", [("value", expr(call))]),
        StmtKind::Output(value) => node("output", [("value", expr(value))]),
        StmtKind::Error(value) => node("error", [("value", expr(value))]),
        StmtKind::Assert(test) => node("assert", [("test", expr(test))]),
        StmtKind::If { test, .. } => node("if", [("test", expr(test))]),
        StmtKind::While { test, .. } => node("while", [("test", expr(test))]),
        StmtKind::Open => node("open", []),
        StmtKind::Close => node("close", []),
        StmtKind::Skip | StmtKind::Break | StmtKind::Continue | StmtKind::Text(_) => {
            node("skip", [])
        }
        StmtKind::Invoke { procedure, args, .. } => node(
            "invoke",
            [("procedure", json!(procedure.text)), ("args", args.iter().map(expr).collect())],
        ),
    }
}

fn expr(program: &Program, whole: &Expr) -> Value {
    let (expr, position) =
        (|it| expr(program, it), |offset| json!(program.source.position(offset).to_string()));
    let binary = |op: String, left, right| {
        node("binary", [("op", op.into()), ("left", expr(left)), ("right", expr(right))])
    };
    match &whole.kind {
        ExprKind::Int(n) => node("int", [("value", json!(n))]),
        ExprKind::Bool(truth) => node("int", [("value", u8::from(*truth).into())]),
        ExprKind::Name(name) => node("name", [("name", json!(name))]),
        ExprKind::Input => node("input", []),
        ExprKind::Null => node("null", []),
        ExprKind::Alloc(value) => {
            node("alloc", [("site", position(whole.span.start)), ("value", expr(value))])
        }
        ExprKind::Record(fields) => {
            let fields = fields
                .iter()
                .map(|(name, value)| Value::Array(vec![json!(name.text), expr(value)]));
            node("record", [("fields", fields.collect())])
        }
        ExprKind::Field(record, field) => {
            node("field", [("record", expr(record)), ("field", json!(field.text))])
        }
        ExprKind::Deref(pointer) => node("deref", [("operand", expr(pointer))]),
        ExprKind::Address(place) => node("address", [("operand", expr(place))]),
        ExprKind::Unary(op, operand) => {
            node("unary", [("op", op.to_string().into()), ("operand", expr(operand))])
        }
        ExprKind::Binary(op, left, right) => binary(op.to_string(), left, right),
        ExprKind::Logic(op, left, right) => {
            binary(if *op == Connective::And { "and" } else { "or" }.into(), left, right)
        }
        ExprKind::Call { callee, args, site } => node(
            "call",
            [
                ("site", position(site.start)),
                ("callee", expr(callee)),
                ("args", args.iter().map(expr).collect()),
            ],
        ),
    }
}
