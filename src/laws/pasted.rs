//! The test that a failed law ends with, as Rust that can be pasted beside the user's own.

use super::session::Effort;
use super::{LawOutcome, Laws, Subject};
use crate::support::text;

/// `absound::FUNCTION::<T>("NAME")`. Where the user named the type, it was in scope without its path.
pub fn call<T>(function: &str, name: &str) -> String {
    let parts =
        std::any::type_name::<T>().split_inclusive(['<', '>', ',', ' ', '(', ')', '[', '&']);
    let short = String::from_iter(parts.filter_map(|it| it.rsplit("::").next()));
    format!("absound::{function}::<{short}>({name:?})")
}

/// Any text as the name of a function.
fn identifier(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|it| !it.is_empty());
    let name = text::join(words, "_").to_lowercase();
    if name.starts_with(char::is_alphabetic) { name } else { format!("laws{name}") }
}

pub fn test(law: &LawOutcome, lines: &[&str]) -> String {
    // Most operators are symbols, and two pasted tests must not have one name.
    let symbols = law.operator.iter().flat_map(|it| it.bytes()).filter(u8::is_ascii_punctuation);
    let symbols = String::from_iter(symbols.filter(|&it| it != b'_').map(|it| format!("{it:02x}")));
    let name = identifier(&format!("{} {} {symbols}", law.domain, law.title()));
    format!("#[test]\nfn {name}() {{\n    {}\n}}\n", lines.join("\n    "))
}

impl<A: Subject, C: Subject> Laws<A, C> {
    /// A program is the better test, since it stays the same case in every release.
    pub(super) fn pasted_test(&self, law: &LawOutcome) -> String {
        let (settings, call) = (&self.settings, self.portable.as_ref().map(|it| it.call));
        if let Some((call, program)) = call.zip(law.program.as_ref()) {
            let program = format!("let program = {program:?}.parse().unwrap();");
            let analysis = format!("let analysis = {};", call("Analysis", &self.name));
            let check = "absound::Check::new().run(&program, &[analysis]).assert_pass();";
            return test(law, &[&program, &analysis, check]);
        }
        let (title, Effort { seed, samples }) = (law.title(), settings.effort);
        let usual =
            if self.order.leq.is_some() { Effort::default().samples } else { Effort::FOR_SORTS };
        let is_demanded = |(name, is_required): &(String, bool)| {
            *is_required && (*name == law.law || *name == title)
        };
        let choices = [
            (settings.galois && call.is_some(), ".galois()".into()),
            (settings.demands.iter().any(is_demanded), format!(".require({title:?})")),
            (seed != 0, format!(".seed({seed})")),
            (samples != usual, format!(".samples({samples})")),
            (law.law != "terminates", format!(".only({title:?})")),
        ];
        let rest = String::from_iter(choices.into_iter().filter(|it| it.0).map(|it| it.1));
        let Some(call) = call else {
            let function = identifier(&self.name);
            let remark = format!("// `{function}` stands for your function that gives these laws.");
            return test(law, &[&remark, &format!("{function}(){rest}.assert_pass();")]);
        };
        test(law, &[&format!("{}{rest}.assert_pass();", call("laws", &self.name))])
    }
}
