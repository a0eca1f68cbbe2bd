//! The test that a failed law ends with, as Rust that can be pasted beside the user's own.

use super::session::Effort;
use super::{LawOutcome, Laws, Subject};
use crate::support::text;

const KEYWORDS: &str = "abstract as async await become box break const continue crate do dyn else enum extern false final \
    fn for gen if impl in let loop macro match mod move mut override priv pub ref return self static struct super trait true \
    try type typeof unsafe unsized use virtual where while yield";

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
    let is_valid = name.starts_with(char::is_alphabetic) && !text::is_in(KEYWORDS, &name);
    if is_valid { name } else { format!("laws_{name}") }
}

pub fn test(law: &LawOutcome, lines: &[&str]) -> String {
    // Two pasted tests must not have one name, though most operators are symbols and one law has many programs.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_- ".contains(c);
    let hash = lines
        .concat()
        .bytes()
        .fold(0_u16, |hash, it| hash.wrapping_mul(31).wrapping_add(it.into()));
    let is_unique = law.program.is_none() && law.title().chars().all(is_plain);
    let suffix = if is_unique { String::new() } else { format!("{hash:04x}") };
    let name = identifier(&format!("{} {} {suffix}", law.domain, law.title()));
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
        let is_demanded =
            |(name, is_required): &(String, bool)| *is_required && law.is_called(name);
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
