//! Turning the names of fields into C identifiers.

use std::collections::HashSet;

use fks_construct::ItemType;

/// The keywords of C and of C++, and the macros in lower case that compilers and the standard headers define.
const RESERVED: &str = "alignas alignof and and_eq asm assert auto bitand bitor bool break case catch \
    char char16_t char32_t char8_t class co_await co_return co_yield compl complex concept const \
    const_cast consteval constexpr constinit continue decltype default delete do double dynamic_cast \
    else enum errno explicit export extern false float for friend goto i386 if imaginary inline int \
    int16_t int32_t int64_t int8_t linux long mutable namespace new noexcept noreturn not not_eq nullptr \
    operator or or_eq private protected public register reinterpret_cast requires restrict return short \
    signed size_t sizeof static static_assert static_cast stderr stdin stdout struct switch template \
    this thread_local throw true try typedef typeid typename typeof typeof_unqual uint16_t uint32_t \
    uint64_t uint8_t union unix unsigned using virtual void volatile wchar_t while xor xor_eq";

/// An identifier for each field of `own`, which starts with `prefix`. It is in lower case, so that no
/// usual macro replaces it. All are distinct, also with `_len` or `_is_null` after them.
pub fn identifiers(prefix: &str, own: &ItemType) -> Vec<String> {
    let mut taken = HashSet::<String>::from_iter(RESERVED.split(' ').map(String::from));
    let with_suffixes =
        |name: &str| ["", "_len", "_is_null"].map(|suffix| format!("{name}{suffix}"));
    let identifier = |(field, number): (&fks_construct::FieldType, usize)| {
        let words = field.name.split(|letter: char| !letter.is_ascii_alphanumeric());
        let words = Vec::from_iter(words.filter(|word| !word.is_empty())).join("_");
        let mut name = prefix.to_owned() + &words.to_ascii_lowercase();
        if words.is_empty() || name.starts_with(|first: char| first.is_ascii_digit()) {
            name = format!("{prefix}field{number}");
        }
        while with_suffixes(&name).iter().any(|one| taken.contains(one)) {
            name += &format!("_{number}");
        }
        taken.extend(with_suffixes(&name));
        name
    };
    own.fields().iter().zip(1..).map(identifier).collect()
}
