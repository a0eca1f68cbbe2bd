//! Reads the claims of one cell of a table.

use serde_json::Value;

use super::Reader;
use crate::claims::Claims;
use crate::ir::Program;
use crate::syntax::c::annotation::Annotation;

/// Adds them to `claims`, and to its table of expressions. Any in C are given back unread.
pub fn add(
    program: &Program,
    listed: Vec<Value>,
    claims: &mut Claims,
) -> Result<Vec<Annotation>, String> {
    let mut annotations = Vec::new();
    for claim in listed {
        let Value::Object(fields) = claim else { return Err("a claim is an object".into()) };
        Reader { program, fields, annotations: &mut annotations }.add_to(claims)?;
    }
    Ok(annotations)
}
