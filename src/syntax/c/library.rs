//! The functions that mean something without a body: one table of models, and the names of all the rest of the
//! C and POSIX libraries. A call of one of the rest is refused.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::tree::{Count, Otherwise};
use super::types::{DataModel, Qualified, Qualifiers, Rank, Type, Types};
use crate::support::text::{self, is_in};

/// A type in the table.
#[derive(Clone, Copy, PartialEq)]
pub enum Spelt {
    Void,
    Bool,
    Char,
    SignedChar,
    UnsignedChar,
    Short,
    UnsignedShort,
    Int,
    Unsigned,
    Long,
    UnsignedLong,
    LongLong,
    UnsignedLongLong,
    /// These two are `long` where that has 64 bits.
    IntMax,
    Uint64,
    /// `size_t`
    Size,
    String,
    IntPointer,
    /// `char *` and `char **`
    Buffer,
    BufferPointer,
    /// `void *` and `const void *`
    Target,
    Source,
    /// Any pointer. The model looks at the argument itself.
    Pointer,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Model {
    /// A check of its argument.
    Check(Otherwise),
    /// It never returns.
    Stop(Otherwise),
    /// Any value of its type.
    Nondet,
    /// An input from -1, 0 or 1 up to the greatest number of so many bits. `None` is all of its type's.
    Input {
        least: i64,
        bits: Option<u32>,
    },
    /// `getc`, which must read `stdin`.
    GetCharacter,
    /// An input that is also stored through its argument, unless that is null.
    Time,
    Scan,
    /// Its result, if it has one, is 0.
    NoEffect,
    Abs,
    SwapBytes,
    /// `__builtin_expect`
    FirstArgument,
    /// A test of `<ctype.h>`, by its bit in glibc's table.
    Class(u16),
    IsAscii,
    ToAscii,
    ToLower,
    ToUpper,
    ErrnoLocation,
    Memory(Operation),
    Sprintf,
    Snprintf,
    Printf,
    Fprintf,
    Puts,
    Fputs,
    Putchar,
    Fputc,
    Flush,
}

/// A function of strings, bytes or the heap. Most are named for the function that they are.
#[derive(Clone, Copy, PartialEq)]
pub enum Operation {
    /// `strlen` or `atoi`
    Count(Count),
    Strnlen,
    /// With whether it gives the end of what it has written, as `stpcpy` does. A third argument is a limit.
    Strcpy {
        gives_end: bool,
    },
    Strcat,
    Strcmp,
    Strchr {
        is_last: bool,
    },
    Strchrnul,
    Strstr,
    Strspn {
        is_among: bool,
    },
    Strpbrk,
    Strdup,
    Strsep,
    Strtok,
    Memcpy {
        gives_end: bool,
    },
    Memccpy,
    Memmove,
    Bcopy,
    Memset,
    Bzero,
    Memcmp,
    Memchr {
        is_last: bool,
    },
    Memmem,
    Malloc,
    Calloc,
    Realloc,
    Free,
    Alloca,
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// With a space between them.
    names: &'static str,
    pub result: Spelt,
    pub params: &'static [Spelt],
    pub model: Model,
}

pub mod class {
    //! The bits of glibc's table of characters.
    pub const UPPER: u16 = 0x100;
    pub const LOWER: u16 = 0x200;
    pub const ALPHA: u16 = 0x400;
    pub const DIGIT: u16 = 0x800;
    pub const XDIGIT: u16 = 0x1000;
    pub const SPACE: u16 = 0x2000;
    pub const PRINT: u16 = 0x4000;
    pub const GRAPH: u16 = 0x8000;
    pub const BLANK: u16 = 0x1;
    pub const CNTRL: u16 = 0x2;
    pub const PUNCT: u16 = 0x4;
    pub const ALNUM: u16 = 0x8;

    /// The classes of a character in the "C" locale.
    pub fn of(c: u8) -> u16 {
        let tests = [
            (UPPER, c.is_ascii_uppercase()),
            (LOWER, c.is_ascii_lowercase()),
            (ALPHA, c.is_ascii_alphabetic()),
            (DIGIT, c.is_ascii_digit()),
            (XDIGIT, c.is_ascii_hexdigit()),
            (SPACE, c.is_ascii_whitespace() || c == 0x0B),
            (PRINT, c.is_ascii_graphic() || c == b' '),
            (GRAPH, c.is_ascii_graphic()),
            (BLANK, c == b' ' || c == b'\t'),
            (CNTRL, c.is_ascii_control()),
            (PUNCT, c.is_ascii_punctuation()),
            (ALNUM, c.is_ascii_alphanumeric()),
        ];
        tests.into_iter().filter(|(_, holds)| *holds).map(|(bit, _)| bit).sum()
    }
}

const fn entry(
    names: &'static str,
    result: Spelt,
    params: &'static [Spelt],
    model: Model,
) -> Entry {
    Entry { names, result, params, model }
}

/// What the library's `getchar` gives.
pub const CHARACTER: Model = Model::Input { least: -1, bits: Some(8) };

pub const TABLE: &[Entry] = {
    use {Model::*, Operation::*, Otherwise::*, Spelt::*};
    const NUMBER: Model = Memory(Count(self::Count::Number));
    const NATURAL: Model = Input { least: 0, bits: Some(31) };
    &[
        entry("assert __VERIFIER_assert", Void, &[], Check(Fails)),
        entry("assume __VERIFIER_assume", Void, &[], Check(IsDiscarded)),
        entry("reach_error __VERIFIER_error", Void, &[], Stop(Fails)),
        entry("__assert_fail", Void, &[String, String, Unsigned, String], Stop(Fails)),
        entry("abort __builtin_trap", Void, &[], Stop(Ends)),
        entry("exit _exit _Exit quick_exit", Void, &[Int], Stop(Ends)),
        entry("__builtin_unreachable", Void, &[], Stop(IsUnreachable)),
        entry("__builtin_expect", Long, &[Long, Long], FirstArgument),
        entry("abs", Int, &[Int], Abs),
        entry("labs", Long, &[Long], Abs),
        entry("llabs", LongLong, &[LongLong], Abs),
        entry("imaxabs", IntMax, &[IntMax], Abs),
        entry(
            "htons ntohs __bswap_16 __builtin_bswap16",
            UnsignedShort,
            &[UnsignedShort],
            SwapBytes,
        ),
        entry("htonl ntohl __bswap_32 __builtin_bswap32", Unsigned, &[Unsigned], SwapBytes),
        entry("__bswap_64 __builtin_bswap64", Uint64, &[Uint64], SwapBytes),
        entry("isalnum", Int, &[Int], Class(class::ALNUM)),
        entry("isalpha", Int, &[Int], Class(class::ALPHA)),
        entry("isblank", Int, &[Int], Class(class::BLANK)),
        entry("iscntrl", Int, &[Int], Class(class::CNTRL)),
        entry("isdigit", Int, &[Int], Class(class::DIGIT)),
        entry("isgraph", Int, &[Int], Class(class::GRAPH)),
        entry("islower", Int, &[Int], Class(class::LOWER)),
        entry("isprint", Int, &[Int], Class(class::PRINT)),
        entry("ispunct", Int, &[Int], Class(class::PUNCT)),
        entry("isspace", Int, &[Int], Class(class::SPACE)),
        entry("isupper", Int, &[Int], Class(class::UPPER)),
        entry("isxdigit", Int, &[Int], Class(class::XDIGIT)),
        entry("isascii", Int, &[Int], IsAscii),
        entry("toascii", Int, &[Int], ToAscii),
        entry("tolower", Int, &[Int], ToLower),
        entry("toupper", Int, &[Int], ToUpper),
        entry("__errno_location", IntPointer, &[], ErrnoLocation),
        entry("strlen", Size, &[String], Memory(Count(self::Count::Length))),
        entry("strnlen", Size, &[String, Size], Memory(Strnlen)),
        entry("strcpy", Buffer, &[Buffer, String], Memory(Strcpy { gives_end: false })),
        entry("stpcpy", Buffer, &[Buffer, String], Memory(Strcpy { gives_end: true })),
        entry("strncpy", Buffer, &[Buffer, String, Size], Memory(Strcpy { gives_end: false })),
        entry("stpncpy", Buffer, &[Buffer, String, Size], Memory(Strcpy { gives_end: true })),
        entry("strcat", Buffer, &[Buffer, String], Memory(Strcat)),
        entry("strncat", Buffer, &[Buffer, String, Size], Memory(Strcat)),
        entry("strcmp", Int, &[String, String], Memory(Strcmp)),
        entry("strncmp", Int, &[String, String, Size], Memory(Strcmp)),
        entry("strchr index", Buffer, &[String, Int], Memory(Strchr { is_last: false })),
        entry("strrchr rindex", Buffer, &[String, Int], Memory(Strchr { is_last: true })),
        entry("strchrnul", Buffer, &[String, Int], Memory(Strchrnul)),
        entry("strstr", Buffer, &[String, String], Memory(Strstr)),
        entry("strspn", Size, &[String, String], Memory(Strspn { is_among: true })),
        entry("strcspn", Size, &[String, String], Memory(Strspn { is_among: false })),
        entry("strpbrk", Buffer, &[String, String], Memory(Strpbrk)),
        entry("strdup", Buffer, &[String], Memory(Strdup)),
        entry("strndup", Buffer, &[String, Size], Memory(Strdup)),
        entry("strsep", Buffer, &[BufferPointer, String], Memory(Strsep)),
        entry("strtok_r", Buffer, &[Buffer, String, BufferPointer], Memory(Strtok)),
        entry("memcpy", Target, &[Target, Source, Size], Memory(Memcpy { gives_end: false })),
        entry("mempcpy", Target, &[Target, Source, Size], Memory(Memcpy { gives_end: true })),
        entry("memccpy", Target, &[Target, Source, Int, Size], Memory(Memccpy)),
        entry("memmove", Target, &[Target, Source, Size], Memory(Memmove)),
        entry("bcopy", Void, &[Source, Target, Size], Memory(Bcopy)),
        entry("memset", Target, &[Target, Int, Size], Memory(Memset)),
        entry("bzero explicit_bzero", Void, &[Target, Size], Memory(Bzero)),
        entry("memcmp bcmp", Int, &[Source, Source, Size], Memory(Memcmp)),
        entry("memchr", Target, &[Source, Int, Size], Memory(Memchr { is_last: false })),
        entry("memrchr", Target, &[Source, Int, Size], Memory(Memchr { is_last: true })),
        entry("memmem", Target, &[Source, Size, Source, Size], Memory(Memmem)),
        entry("malloc", Target, &[Size], Memory(Malloc)),
        entry("calloc", Target, &[Size, Size], Memory(Calloc)),
        entry("realloc", Target, &[Target, Size], Memory(Realloc)),
        entry("free", Void, &[Target], Memory(Free)),
        entry("alloca", Target, &[Size], Memory(Alloca)),
        entry("atoi", Int, &[String], NUMBER),
        entry("atol", Long, &[String], NUMBER),
        entry("atoll", LongLong, &[String], NUMBER),
        entry("rand", Int, &[], NATURAL),
        entry("random lrand48", Long, &[], NATURAL),
        entry("getchar", Int, &[], CHARACTER),
        entry("getc fgetc", Int, &[Pointer], GetCharacter),
        entry("time", Long, &[Pointer], Time),
        entry("clock", Long, &[], Input { least: -1, bits: None }),
        entry("getpid", Int, &[], Input { least: 1, bits: None }),
        entry("getppid", Int, &[], NATURAL),
        entry("getuid geteuid getgid getegid", Unsigned, &[], Input { least: 0, bits: None }),
        entry("isatty", Int, &[Int], Input { least: 0, bits: Some(1) }),
        entry("close fsync fdatasync", Int, &[Int], Input { least: -1, bits: Some(0) }),
        entry("dup", Int, &[Int], Input { least: -1, bits: None }),
        entry("umask", Unsigned, &[Unsigned], Input { least: 0, bits: Some(9) }),
        entry("scanf __isoc99_scanf __isoc23_scanf", Int, &[String], Scan),
        entry("srand srandom", Void, &[Unsigned], NoEffect),
        entry("srand48", Void, &[Long], NoEffect),
        entry("sync tzset", Void, &[], NoEffect),
        entry("sleep", Unsigned, &[Unsigned], NoEffect),
        entry("usleep", Int, &[Unsigned], NoEffect),
        entry("sched_yield", Int, &[], NoEffect),
        entry("printf", Int, &[String], Printf),
        entry("fprintf", Int, &[Pointer, String], Fprintf),
        entry("sprintf", Int, &[Buffer, String], Sprintf),
        entry("snprintf", Int, &[Buffer, Size, String], Snprintf),
        entry("puts", Int, &[String], Puts),
        entry("fputs", Int, &[String, Pointer], Fputs),
        entry("putchar", Int, &[Int], Putchar),
        entry("putc fputc", Int, &[Int, Pointer], Fputc),
        entry("fflush", Int, &[Pointer], Flush),
    ]
};

/// What follows `__VERIFIER_nondet_`.
pub const NONDET: &[(&str, Spelt)] = &[
    ("bool _Bool", Spelt::Bool),
    ("char", Spelt::Char),
    ("schar s8", Spelt::SignedChar),
    ("uchar u8 U8 unsigned_char", Spelt::UnsignedChar),
    ("short s16", Spelt::Short),
    ("ushort u16 U16 unsigned_short", Spelt::UnsignedShort),
    ("int s32", Spelt::Int),
    ("uint unsigned u32 U32 unsigned_int", Spelt::Unsigned),
    ("long", Spelt::Long),
    ("ulong size_t pthread_t unsigned_long", Spelt::UnsignedLong),
    ("longlong loff_t s64", Spelt::LongLong),
    ("ulonglong sector_t u64", Spelt::UnsignedLongLong),
];

/// The header that declares each function of the table, where one does.
const HEADERS: &[(&str, &str)] = &[
    ("alloca.h", "alloca"),
    ("arpa/inet.h", "htons ntohs htonl ntohl"),
    ("assert.h", "assert"),
    (
        "ctype.h",
        "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit isascii \
         toascii tolower toupper",
    ),
    ("inttypes.h", "imaxabs"),
    ("sched.h", "sched_yield"),
    (
        "stdio.h",
        "getchar getc fgetc scanf printf fprintf sprintf snprintf puts fputs putchar putc fputc fflush",
    ),
    (
        "stdlib.h",
        "abort exit _Exit quick_exit abs labs llabs atoi atol atoll rand random lrand48 srand srandom srand48 \
         malloc calloc realloc free",
    ),
    (
        "string.h",
        "strlen strnlen strcpy stpcpy strncpy stpncpy strcat strncat strcmp strncmp strchr strrchr strstr strspn \
         strcspn strpbrk strdup strndup strsep strtok_r memcpy memccpy memmove memset memcmp memchr explicit_bzero",
    ),
    ("strings.h", "index rindex bcopy bzero bcmp"),
    ("sys/stat.h", "umask"),
    ("time.h", "time clock tzset"),
    (
        "unistd.h",
        "_exit getpid getppid getuid geteuid getgid getegid isatty close fsync fdatasync dup sync sleep usleep",
    ),
];

pub fn header(name: &str) -> Option<&'static str> {
    HEADERS.iter().find(|(_, names)| is_in(names, name)).map(|it| it.0)
}

/// The declaration of a function that has a model, without its semicolon. A check takes any arguments, and so has none.
pub fn prototype(name: &str, model: DataModel) -> Option<String> {
    let entry = entry_for(name).filter(|_| !name.starts_with("__builtin_"))?;
    let attribute = match entry.model {
        Model::Check(_) => return None,
        Model::Stop(_) => parameters(name).map(|_| " __attribute__((noreturn))")?,
        _ => "",
    };
    let params =
        entry.params.iter().map(|it| it.text(model)).chain(entry.takes_more().then_some("..."));
    let params = if entry.params.is_empty() { "void".into() } else { text::join(params, ", ") };
    Some(format!("{} {name}({params}){attribute}", entry.result.text(model)))
}

/// The model of a function, which `__builtin_NAME` shares with `NAME`.
pub fn entry_for(name: &str) -> Option<Entry> {
    static BY_NAME: LazyLock<FxHashMap<&str, Entry>> =
        LazyLock::new(|| TABLE.iter().flat_map(|it| it.names().map(|name| (name, *it))).collect());
    if let Some(ty) = name.strip_prefix("__VERIFIER_nondet_") {
        let &(names, result) = NONDET.iter().find(|(names, _)| is_in(names, ty))?;
        return Some(entry(names, result, &[], Model::Nondet));
    }
    let shared = || name.strip_prefix("__builtin_").filter(|it| parameters(it).is_some());
    BY_NAME.get(name).or_else(|| BY_NAME.get(shared()?)).copied()
}

/// Whether `__has_builtin` says yes. That covers the built-in functions of GCC that programs ask about, with a model or not.
pub fn is_built_in(name: &str) -> bool {
    const STEMS: &str = "add_overflow sub_overflow mul_overflow add_overflow_p sub_overflow_p mul_overflow_p alloca \
        assume_aligned choose_expr clrsb clz constant_p ctz dynamic_object_size expect_with_probability ffs \
        frame_address object_size offsetof parity popcount prefetch return_address types_compatible_p \
        sadd_overflow uadd_overflow ssub_overflow usub_overflow smul_overflow umul_overflow";
    let Some(stem) = name.strip_prefix("__builtin_") else { return is_reserved(name) };
    let is_listed = is_in(STEMS, stem.trim_end_matches('l'));
    is_listed || entry_for(name).is_some() || stem.starts_with("mem") || stem.starts_with("str")
}

/// How many parameters a function of the C or POSIX library has before any `...`, if there is such a function.
pub fn parameters(name: &str) -> Option<usize> {
    static COUNTS: LazyLock<FxHashMap<&str, usize>> = LazyLock::new(|| {
        let lines = Vec::from_iter(include_str!("library.txt").lines());
        let paragraphs = lines.split(|line| line.is_empty()).skip(1).zip(0..);
        paragraphs
            .flat_map(|(lines, count)| {
                lines.iter().flat_map(|it| it.split(' ')).zip(std::iter::repeat(count))
            })
            .collect()
    });
    COUNTS.get(name).copied()
}

/// Whether a name is the compiler's own, or asks for an input of a type that no run has.
pub fn is_reserved(name: &str) -> bool {
    const OTHER_TYPES: [&str; 8] =
        ["float", "double", "ldouble", "int128", "uint128", "pointer", "pchar", "charp"];
    ["__builtin_", "__sync_", "__atomic_", "__c11_"].iter().any(|it| name.starts_with(it))
        || name.strip_prefix("__VERIFIER_nondet_").is_some_and(|it| OTHER_TYPES.contains(&it))
}

impl Spelt {
    /// Some are `long` where that has 64 bits.
    fn under(self, model: DataModel) -> Spelt {
        match self {
            Spelt::IntMax if model == DataModel::Lp64 => Spelt::Long,
            Spelt::Uint64 | Spelt::Size if model == DataModel::Lp64 => Spelt::UnsignedLong,
            other => other,
        }
    }

    pub fn text(self, model: DataModel) -> &'static str {
        match self.under(model) {
            Spelt::Void => "void",
            Spelt::Bool => "_Bool",
            Spelt::Char => "char",
            Spelt::SignedChar => "signed char",
            Spelt::UnsignedChar => "unsigned char",
            Spelt::Short => "short",
            Spelt::UnsignedShort => "unsigned short",
            Spelt::Int => "int",
            Spelt::Unsigned | Spelt::Size => "unsigned",
            Spelt::Long => "long",
            Spelt::UnsignedLong => "unsigned long",
            Spelt::LongLong | Spelt::IntMax => "long long",
            Spelt::UnsignedLongLong | Spelt::Uint64 => "unsigned long long",
            Spelt::String => "const char *",
            Spelt::IntPointer => "int *",
            Spelt::Buffer => "char *",
            Spelt::BufferPointer => "char **",
            Spelt::Pointer | Spelt::Target => "void *",
            Spelt::Source => "const void *",
        }
    }

    pub fn ty(self, types: &mut Types) -> Type {
        let model = types.model;
        let rank = match self.under(model) {
            Spelt::Void => return Type::Void,
            Spelt::Bool => return Type::BOOL,
            Spelt::IntPointer => return types.pointer_to(Type::INT),
            Spelt::Pointer | Spelt::Target => return types.pointer_to(Type::Void),
            Spelt::Buffer => return types.pointer_to(Type::CHAR),
            Spelt::BufferPointer => {
                let buffer = Spelt::Buffer.ty(types);
                return types.pointer_to(buffer);
            }
            Spelt::String | Spelt::Source => {
                let ty = if self == Spelt::String { Type::CHAR } else { Type::Void };
                let qualifiers = Qualifiers { is_const: true, is_volatile: false };
                return types.pointer_to(Qualified { qualifiers, ..ty.into() });
            }
            Spelt::Char => Rank::PlainChar,
            Spelt::SignedChar | Spelt::UnsignedChar => Rank::Char,
            Spelt::Short | Spelt::UnsignedShort => Rank::Short,
            Spelt::Int | Spelt::Unsigned | Spelt::Size => Rank::Int,
            Spelt::Long | Spelt::UnsignedLong => Rank::Long,
            Spelt::LongLong | Spelt::UnsignedLongLong | Spelt::IntMax | Spelt::Uint64 => {
                Rank::LongLong
            }
        };
        model.integer(rank, !self.text(model).starts_with("unsigned"))
    }
}

impl Entry {
    pub fn names(&self) -> impl Iterator<Item = &'static str> + use<> {
        self.names.split(' ')
    }

    pub fn takes_more(&self) -> bool {
        use Model::*;
        matches!(self.model, Printf | Fprintf | Sprintf | Snprintf | Scan)
    }
}
