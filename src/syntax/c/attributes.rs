//! The attributes of GNU C that are known. Whatever has any other is refused, if a run can reach it.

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
const HARMLESS: &str = "access alloc_align alloc_size always_inline annotate artificial assume_aligned availability \
    cdecl cf_check cold common enum_extensibility flag_enum minsize no_builtin noescape section simd \
    deprecated designated_init dllexport dllimport error externally_visible fallthrough fastcall flatten format \
    format_arg gnu_inline hot leaf malloc may_alias maybe_unused ms_abi no_address_safety_analysis no_icf \
    no_instrument_function no_profile_instrument_function no_reorder no_sanitize no_sanitize_address \
    no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_limit no_stack_protector nocf_check noclone \
    nocommon nodebug nodiscard noinline noipa nonstring noplt nothrow optnone regparm retain returns_nonnull \
    sentinel stack_protect stdcall sysv_abi target tls_model unavailable unused used visibility \
    warn_if_not_aligned warn_unused_result warning weak";

/// `__name__` and `name` are one attribute.
pub fn plain_name(name: &str) -> &str {
    name.strip_prefix("__").and_then(|it| it.strip_suffix("__")).unwrap_or(name)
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
            name if HARMLESS.split(' ').any(|it| it == name) => Attribute::Harmless,
            _ => return None,
        })
    }
}
