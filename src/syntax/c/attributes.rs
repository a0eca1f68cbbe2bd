//! The attributes of GNU C that are known. Whatever has any other is refused, if a run can reach it.

use crate::support::text::is_in;

#[derive(Clone, Copy, PartialEq)]
pub enum Attribute {
    Aligned,
    Packed,
    /// It sets the width of an integer type.
    Mode,
    NoReturn,
    Const,
    Pure,
    NonNull,
    /// It changes nothing that a run can show.
    Harmless,
}

/// They speak of warnings, of linking, or of how code is made.
const HARMLESS: &str = "\
    access alloc_align alloc_size always_inline annotate artificial assume_aligned availability cdecl cf_check \
    cold common deprecated designated_init dllexport dllimport enum_extensibility error externally_visible \
    fallthrough fastcall flag_enum flatten format format_arg gnu_inline hot leaf malloc may_alias maybe_unused \
    minsize ms_abi no_address_safety_analysis no_builtin no_icf no_instrument_function \
    no_profile_instrument_function no_reorder no_sanitize no_sanitize_address no_sanitize_thread \
    no_sanitize_undefined no_split_stack no_stack_limit no_stack_protector nocf_check noclone nocommon nodebug \
    nodiscard noescape noinline noipa nonstring noplt nothrow optnone regparm retain returns_nonnull section \
    sentinel simd stack_protect stdcall sysv_abi target tls_model unavailable unused used visibility \
    warn_if_not_aligned warn_unused_result warning weak";

/// `__name__` and `name` are one attribute.
pub fn plain_name(name: &str) -> &str {
    name.strip_prefix("__").and_then(|it| it.strip_suffix("__")).unwrap_or(name)
}

/// GCC has these too, so `__has_attribute` says yes.
const REFUSED: &str = "alias cleanup constructor copy destructor gcc_struct ifunc interrupt ms_struct naked optimize \
    returns_twice scalar_storage_order symver target_clones transparent_union vector_size weakref";
/// Of the harmless ones, only clang has these.
const CLANG: &str = "annotate availability dllexport dllimport enum_extensibility flag_enum minsize no_builtin nodebug \
    noescape optnone";

pub fn is_gccs(name: &str) -> bool {
    let name = plain_name(name);
    Attribute::named(name).is_some() && !is_in(CLANG, name) || is_in(REFUSED, name)
}

impl Attribute {
    pub fn named(name: &str) -> Option<Attribute> {
        Some(match plain_name(name) {
            "aligned" => Attribute::Aligned,
            "packed" => Attribute::Packed,
            "mode" => Attribute::Mode,
            "noreturn" | "_Noreturn" => Attribute::NoReturn,
            "const" => Attribute::Const,
            "pure" => Attribute::Pure,
            "nonnull" => Attribute::NonNull,
            name if is_in(HARMLESS, name) => Attribute::Harmless,
            _ => return None,
        })
    }
}
