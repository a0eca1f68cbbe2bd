//! The macros that GCC 12 defines on x86 Linux. Each is made when it is first named.

use std::rc::Rc;

use super::definition::{Definition, Macro};
use super::token::{self, PpToken};
use super::{Done, Origin, Preprocessor};
use crate::syntax::c::types::DataModel;
use crate::syntax::c::{UNRESERVED_MACROS, attributes, library};

fn is_computed(name: &str) -> bool {
    matches!(
        name,
        "__LINE__"
            | "__FILE__"
            | "__FILE_NAME__"
            | "__BASE_FILE__"
            | "__COUNTER__"
            | "__INCLUDE_LEVEL__"
            | "__has_include"
            | "__has_include_next"
            | "__has_attribute"
            | "__has_c_attribute"
            | "__has_builtin"
    )
}

/// The spelling and the width of the type that a stem names, as `SIZE` does in `__SIZE_MAX__`.
fn integer_type(stem: &str, model: DataModel) -> Option<(&'static str, u32)> {
    const SIGNED: [&str; 5] = ["signed char", "short int", "int", "long int", "long long int"];
    const UNSIGNED: [&str; 5] = [
        "unsigned char",
        "short unsigned int",
        "unsigned int",
        "long unsigned int",
        "long long unsigned int",
    ];
    let (word, widest) = if model == DataModel::Lp64 { (3, 3) } else { (2, 4) };
    let rank = match stem.strip_prefix('U').filter(|it| it.starts_with("INT")).unwrap_or(stem) {
        "SCHAR" | "INT8" | "INT_LEAST8" | "INT_FAST8" => 0,
        "SHRT" | "INT16" | "INT_LEAST16" | "CHAR16" => 1,
        "INT" | "INT32" | "INT_LEAST32" | "CHAR32" | "WINT" | "SIG_ATOMIC" => 2,
        "WCHAR" => 5 - word,
        "LONG" => 3,
        "LONG_LONG" => 4,
        "SIZE" | "PTRDIFF" | "INTPTR" | "INT_FAST16" | "INT_FAST32" => word,
        "INT64" | "INT_LEAST64" | "INT_FAST64" | "INTMAX" => widest,
        _ => return None,
    };
    let is_unsigned = stem.starts_with(['U', 'C']) || matches!(stem, "SIZE" | "WINT");
    let names = if is_unsigned { UNSIGNED } else { SIGNED };
    Some((names[rank], [8, 16, 32, model.word_bits(), 64][rank]))
}

/// What follows the name in the definition of a macro such as `__INT_MAX__`.
fn of_a_type(name: &str, model: DataModel) -> Option<String> {
    let name = name.strip_prefix("__")?;
    let (stem, part) = name.strip_suffix("__").unwrap_or(name).rsplit_once('_')?;
    let (spelling, bits) = integer_type(stem, model)?;
    let is_unsigned = spelling.contains("unsigned");
    let sign = if is_unsigned && bits >= 32 { "U" } else { "" };
    let suffix = format!("{sign}{}", "L".repeat(spelling.matches("long").count()));
    Some(match (part, name.ends_with("__")) {
        ("TYPE", true) => format!(" {spelling}"),
        ("WIDTH", true) => format!(" {bits}"),
        ("MAX", true) => {
            format!(" {:#x}{suffix}", u64::MAX >> (64 - bits + u32::from(!is_unsigned)))
        }
        ("MIN", true) if is_unsigned => " 0U".into(),
        ("MIN", true) => format!(" (-__{stem}_MAX__ - 1)"),
        ("C", false) if suffix.is_empty() => "(c) c".into(),
        ("C", false) => format!("(c) c ## {suffix}"),
        _ => return None,
    })
}

fn body(name: &str, model: DataModel) -> Option<&'static str> {
    let is_wide = model == DataModel::Lp64;
    Some(match name {
        "__STDC__"
        | "__STDC_HOSTED__"
        | "__STDC_UTF_16__"
        | "__STDC_UTF_32__"
        | "__STDC_IEC_559__"
        | "__GNUC_STDC_INLINE__"
        | "__NO_INLINE__"
        | "__linux__"
        | "__linux"
        | "__gnu_linux__"
        | "__unix__"
        | "__unix"
        | "__ELF__" => "1",
        "__x86_64__" | "__x86_64" | "__amd64__" | "__amd64" | "__LP64__" | "_LP64" if is_wide => {
            "1"
        }
        "__i386__" | "__i386" | "__ILP32__" | "_ILP32" if !is_wide => "1",
        "__STDC_VERSION__" => "201710L",
        "__STDC_ISO_10646__" => "201706L",
        "__GNUC__" => "12",
        "__GNUC_MINOR__" | "__SIZEOF_SHORT__" | "__FLT_RADIX__" => "2",
        "__GNUC_PATCHLEVEL__" | "__FINITE_MATH_ONLY__" => "0",
        "__VERSION__" => "\"12.2.0\"",
        "__USER_LABEL_PREFIX__" | "__REGISTER_PREFIX__" => "",
        // No result may depend on the clock.
        "__DATE__" => "\"Jan  1 1970\"",
        "__TIME__" => "\"00:00:00\"",
        "__TIMESTAMP__" => "\"Thu Jan  1 00:00:00 1970\"",
        "__ORDER_LITTLE_ENDIAN__" => "1234",
        "__ORDER_BIG_ENDIAN__" => "4321",
        "__ORDER_PDP_ENDIAN__" => "3412",
        "__BYTE_ORDER__" | "__FLOAT_WORD_ORDER__" => "__ORDER_LITTLE_ENDIAN__",
        "__SIZEOF_INT__" | "__SIZEOF_FLOAT__" | "__SIZEOF_WCHAR_T__" | "__SIZEOF_WINT_T__" => "4",
        "__CHAR_BIT__" | "__SIZEOF_LONG_LONG__" | "__SIZEOF_DOUBLE__" => "8",
        "__SIZEOF_LONG__" | "__SIZEOF_POINTER__" | "__SIZEOF_SIZE_T__" | "__SIZEOF_PTRDIFF_T__" => {
            if is_wide {
                "8"
            } else {
                "4"
            }
        }
        "__SIZEOF_INT128__" | "__SIZEOF_LONG_DOUBLE__" if is_wide => "16",
        "__SIZEOF_LONG_DOUBLE__" => "12",
        "__BIGGEST_ALIGNMENT__" => "16",
        _ if let Some(order) = name.strip_prefix("__ATOMIC_") => {
            let orders = ["RELAXED", "CONSUME", "ACQUIRE", "RELEASE", "ACQ_REL", "SEQ_CST"];
            ["0", "1", "2", "3", "4", "5"][orders.iter().position(|it| *it == order)?]
        }
        "__FLT_EVAL_METHOD__" => {
            if is_wide {
                "0"
            } else {
                "2"
            }
        }
        _ => return None,
    })
}

impl Preprocessor<'_> {
    pub(super) fn macro_named(&mut self, name: &PpToken) -> Option<Rc<Macro>> {
        if let Some(known) = self.macros.get(&name.symbol) {
            return known.clone();
        }
        let text = self.symbols.shared(name);
        let rest = match &*text {
            // Only a condition sees these, since a file that has been preprocessed may have such variables.
            text if self.is_in_condition && UNRESERVED_MACROS.contains(&text) => {
                return self.predefine(" 1");
            }
            text if !text.starts_with('_') => return None,
            text => {
                body(text, self.model).map(|it| format!(" {it}")).or(of_a_type(text, self.model))
            }
        };
        let known = match rest {
            Some(rest) => self.predefine(&rest),
            None => is_computed(&text).then(|| Rc::new(Macro::Computed)),
        };
        self.macros.insert(name.symbol, known.clone());
        known
    }

    pub(super) fn is_defined(&mut self, name: &PpToken) -> bool {
        let was_in_condition = std::mem::replace(&mut self.is_in_condition, true);
        let is_defined = self.macro_named(name).is_some();
        self.is_in_condition = was_in_condition;
        is_defined
    }

    fn predefine(&mut self, rest: &str) -> Option<Rc<Macro>> {
        let rest = self.symbols.lex(rest).ok()?;
        Some(Rc::new(Macro::Defined(Definition::read(&mut self.symbols, &rest).ok()?)))
    }

    /// The name of the given file. A finding keeps it, since its program is saved under another.
    fn base_file(&mut self) -> String {
        let own = self.source.name().to_owned();
        self.source.setup_mut().file.get_or_insert(own).clone()
    }

    fn file_name(&mut self) -> String {
        match (&self.file().renamed, self.file().origin) {
            (Some(renamed), _) => renamed.to_string(),
            (None, Origin::Header(index, _)) => self.source.setup().headers[index].path.clone(),
            (None, Origin::Given | Origin::BuiltIn(_)) => self.base_file(),
        }
    }

    pub(super) fn computed(&mut self, name: PpToken) -> Done<PpToken> {
        let text = match &*self.symbols.shared(&name) {
            "__LINE__" => {
                (self.source.position(name.place.start).line as i64 + self.file().shift).to_string()
            }
            "__FILE__" => token::quoted(&self.file_name()),
            "__FILE_NAME__" => {
                token::quoted(self.file_name().rsplit('/').next().unwrap_or_default())
            }
            "__BASE_FILE__" => token::quoted(&self.base_file()),
            "__INCLUDE_LEVEL__" => (self.files.len() - 1).to_string(),
            "__COUNTER__" => {
                self.counter += 1;
                (self.counter - 1).to_string()
            }
            question => u8::from(self.answer(question, &name)?).to_string(),
        };
        let token = self.symbols.respelt(name, &text);
        self.spend(&[token], name.place).map(|()| token)
    }

    fn answer(&mut self, question: &str, name: &PpToken) -> Done<bool> {
        let (span, operand) = self.enclosed(name)?;
        let word = self.symbols.joined(&operand);
        Ok(match question {
            "__has_include" | "__has_include_next" => {
                let request = self.request(&operand, question.ends_with("next"), span)?;
                self.has_header(request, span)?
            }
            "__has_builtin" => library::is_built_in(&word),
            _ => attributes::is_gccs(&word),
        })
    }
}
