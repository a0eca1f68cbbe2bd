//! The keywords of C17 and of GNU C.

macro_rules! keywords {
    ($($word:literal)*) => {
        /// In their usual spellings.
        pub const KEYWORDS: &[&str] = &[$($word),*];

        fn is_listed(word: &str) -> bool {
            matches!(word, $($word)|*)
        }
    };
}

keywords! {
    "auto" "break" "case" "char" "const" "continue" "default" "do" "double" "else" "enum" "extern"
    "float" "for" "goto" "if" "inline" "int" "long" "register" "restrict" "return" "short" "signed"
    "sizeof" "static" "struct" "switch" "typedef" "union" "unsigned" "void" "volatile" "while"
    "_Alignas" "_Alignof" "_Atomic" "_Bool" "_Complex" "_Generic" "_Noreturn" "_Static_assert"
    "_Thread_local" "asm" "typeof" "__attribute__" "__alignof__" "__auto_type" "__extension__"
    "__int128" "__label__" "__real__" "__imag__"
}

/// The usual spelling of a keyword, if the word is one.
pub fn keyword(word: &str) -> Option<&str> {
    Some(match word {
        "__const" | "__const__" => "const",
        "__volatile" | "__volatile__" => "volatile",
        "__restrict" | "__restrict__" | "_Nullable" | "_Nonnull" => "restrict",
        "__signed" | "__signed__" => "signed",
        "__inline" | "__inline__" => "inline",
        "__complex" | "__complex__" => "_Complex",
        "__typeof" | "__typeof__" => "typeof",
        "__asm" | "__asm__" => "asm",
        "__attribute" => "__attribute__",
        "__alignof" => "__alignof__",
        "__thread" => "_Thread_local",
        "__real" => "__real__",
        "__imag" => "__imag__",
        _ => return is_listed(word).then_some(word),
    })
}
