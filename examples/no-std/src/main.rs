//! Runs the library on Linux without `std`. It would not link if anything needed an allocator.

#![no_std]
#![no_main]

#[link(name = "c")]
unsafe extern "C" {
    fn write(descriptor: i32, bytes: *const u8, len: usize) -> isize;
    safe fn abort() -> !;
}

#[unsafe(no_mangle)]
extern "C" fn main() -> i32 {
    let reason = no_std::REASONS.get(&404).unwrap_or_default();
    for text in [reason, "\n"] {
        // SAFETY: the pointer and the length are those of one string.
        unsafe { write(1, text.as_ptr(), text.len()) };
    }
    i32::from(reason != "Not Found")
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    abort()
}

/// The precompiled `core` names this even when nothing unwinds.
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() {}
