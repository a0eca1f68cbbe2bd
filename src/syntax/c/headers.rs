//! The built-in headers, with the types and constants that glibc has on x86. They declare no functions, since
//! [`library`](super::library) knows those whether they are declared or not.

/// A header's name and its text.
pub type Header = (&'static str, &'static str);

macro_rules! header {
    ($stem:literal) => {
        (concat!($stem, ".h"), include_str!(concat!("headers/", $stem, ".h")))
    };
}

macro_rules! headers {
    ($($stem:literal)*) => { &[$(header!($stem)),*] };
}

/// What every one of them includes.
pub const FEATURES: Header = header!("features");
pub const LENT: Header = header!("bits/lent");

const ALL: &[Header] = headers! {
    "assert" "bits/intn_t" "bits/mbstate_t" "bits/seek" "bits/size_t" "bits/ssize_t" "bits/time_t"
    "bits/wait" "bits/wchar_t" "bits/wint_t" "complex" "dirent" "endian" "errno" "fcntl" "features"
    "fenv" "float" "getopt" "inttypes" "iso646" "limits" "locale" "math" "netinet/in" "poll"
    "pthread" "sched" "semaphore" "setjmp" "signal" "stdalign" "stdarg" "stdatomic" "stdbool"
    "stddef" "stdint" "stdio" "stdlib" "stdnoreturn" "sys/mman" "sys/socket" "sys/stat" "sys/time"
    "sys/types" "sys/wait" "tgmath" "threads" "time" "uchar" "unistd" "wchar" "wctype"
};

pub fn named(name: &str) -> Option<Header> {
    let name = match name {
        "ctype.h" | "libgen.h" | "sys/cdefs.h" => "features.h",
        "string.h" | "strings.h" | "memory.h" | "alloca.h" => "bits/size_t.h",
        "malloc.h" => "stddef.h",
        "sys/select.h" => "sys/types.h",
        "arpa/inet.h" => "netinet/in.h",
        "sys/errno.h" | "sys/fcntl.h" | "sys/poll.h" | "sys/signal.h" => &name["sys/".len()..],
        name => name,
    };
    ALL.iter().find(|it| it.0 == name).copied()
}
