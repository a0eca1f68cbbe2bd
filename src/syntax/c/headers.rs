//! What the standard headers define, as glibc has it on x86-64.

use crate::syntax::machine::IntType;

pub const NAMES: &[&str] = &[
    "assert.h",
    "ctype.h",
    "errno.h",
    "float.h",
    "inttypes.h",
    "limits.h",
    "math.h",
    "signal.h",
    "stdarg.h",
    "stdbool.h",
    "stddef.h",
    "stdint.h",
    "stdio.h",
    "stdlib.h",
    "stdnoreturn.h",
    "string.h",
    "time.h",
];

/// `long` is the width of `long` and of pointers.
pub fn type_named(name: &str, long: u32) -> Option<IntType> {
    let stem = name.strip_suffix("_t")?;
    let (kind, is_signed) = stem.strip_prefix('u').map_or((stem, true), |kind| (kind, false));
    let bits = match kind {
        "size" | "ssize" | "ptrdiff" if is_signed => {
            return Some(IntType::new(long, kind != "size"));
        }
        "int8" | "int_least8" | "int_fast8" => 8,
        "int16" | "int_least16" => 16,
        "int32" | "int_least32" => 32,
        "int64" | "int_least64" | "int_fast64" | "intmax" => 64,
        "intptr" | "int_fast16" | "int_fast32" => long,
        _ => return None,
    };
    Some(IntType::new(bits, is_signed))
}

/// The text that a macro stands for.
pub fn macro_named(name: &str, long: u32) -> Option<String> {
    if let Some(format) =
        name.strip_prefix("PRI").filter(|it| it.starts_with(['d', 'i', 'u', 'x', 'X', 'o']))
    {
        let ty = type_named(&format!("int{}_t", format[1..].to_lowercase()), long)?;
        return Some(format!("\"{}{}\"", if ty.bits() == 64 { "ll" } else { "" }, &format[..1]));
    }
    let fixed = match name {
        "NULL" => "((void *) 0)",
        "CHAR_BIT" => "8",
        "EXIT_SUCCESS" => "0",
        "EXIT_FAILURE" => "1",
        "EOF" => "(-1)",
        "RAND_MAX" => "2147483647",
        _ => return of_a_type(name, long),
    };
    Some(fixed.into())
}

/// Such as `INT_MAX` and `UINT64_C`.
fn of_a_type(name: &str, long: u32) -> Option<String> {
    let (stem, part) = name.rsplit_once('_').filter(|_| !name.contains(char::is_lowercase))?;
    let ty = match stem.strip_prefix('U').unwrap_or(stem) {
        "CHAR" | "SCHAR" => Some(8),
        "SHRT" => Some(16),
        "INT" => Some(32),
        "LONG" => Some(long),
        "LLONG" => Some(64),
        _ => None,
    };
    let ty = ty
        .map(|bits| IntType::new(bits, !stem.starts_with('U')))
        .or_else(|| type_named(&format!("{}_t", stem.to_lowercase()), long))?;
    let (is_unsigned, is_long) = (!ty.is_signed() && ty.bits() >= 32, ty.bits() == 64);
    let greatest = format!(
        "{}{}{}",
        ty.greatest(),
        if is_unsigned { "u" } else { "" },
        if is_long { "ll" } else { "" }
    );
    match part {
        "MAX" => Some(greatest),
        "MIN" if ty.is_signed() => Some(format!("(-{greatest} - 1)")),
        "C" => Some(format!(
            "({} {})",
            if is_unsigned { "unsigned" } else { "" },
            if is_long { "long long" } else { "int" }
        )),
        _ => None,
    }
}
