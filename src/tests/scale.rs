//! How the environment makes a seeded test longer. The tests in `tests/suite` use this file too.

use crate::Language;

/// How many programs to take. Set `PROGRAMS` for a longer run.
pub fn programs<N: TryFrom<u64>>(default: N) -> N {
    let set = std::env::var("PROGRAMS").ok().map(|it| it.parse::<u64>().unwrap());
    set.and_then(|it| it.try_into().ok()).unwrap_or(default)
}

/// That of the `index`th program. Set `ONLY` to a language's name to have no other.
pub fn language(index: u64) -> Language {
    let mut all = vec![Language::Tip, Language::While, Language::C];
    if let Ok(only) = std::env::var("ONLY") {
        all.retain(|it| format!("{it:?}").eq_ignore_ascii_case(&only));
    }
    all[(index as usize).checked_rem(all.len()).expect("ONLY is tip, while or c")]
}
