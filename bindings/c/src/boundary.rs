//! What crosses between C and Rust: bytes, results and messages. A panic never does.

use std::ffi::{CString, c_char};
use std::mem::MaybeUninit;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{ptr, slice};

/// A parameter through which a function gives a result. It may be null.
pub type Output<'a, T> = Option<&'a mut MaybeUninit<T>>;

/// `fks_bytes`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Bytes {
    pub data: *const u8,
    pub len: usize,
}

impl Bytes {
    pub const ABSENT: Self = Self { data: ptr::null(), len: 0 };

    /// The bytes as a slice, or `None` if the pointer is null or no object can have this length.
    ///
    /// # Safety
    ///
    /// Otherwise the bytes must be readable, and unchanged, for `'a`.
    pub unsafe fn as_slice<'a>(self) -> Option<&'a [u8]> {
        let is_possible = !self.data.is_null() && isize::try_from(self.len).is_ok();
        // SAFETY: the pointer is not null, and the caller guarantees the rest.
        is_possible.then(|| unsafe { slice::from_raw_parts(self.data, self.len) })
    }
}

impl From<&[u8]> for Bytes {
    fn from(bytes: &[u8]) -> Self {
        Self { data: bytes.as_ptr(), len: bytes.len() }
    }
}

/// Runs `work`. The runtime is written never to panic, but if it did, the result would be `None`.
#[inline(always)]
pub fn guard<T>(work: impl FnOnce() -> Option<T>) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok().flatten()
}

/// Runs `work`, and sets `error` to its message or to null.
pub fn report<T>(
    error: Output<'_, *mut c_char>,
    work: impl FnOnce() -> Result<T, String>,
) -> Option<T> {
    let result =
        guard(|| Some(work())).unwrap_or_else(|| Err("fks has a bug; please report it".into()));
    if let Some(error) = error {
        let message =
            result.as_ref().err().and_then(|text| CString::new(text.replace('\0', "\\0")).ok());
        error.write(message.map_or(ptr::null_mut(), CString::into_raw));
    }
    result.ok()
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_free_error(error: *mut c_char) {
    if !error.is_null() {
        // SAFETY: the caller passes a message that `report` made, and passes it only once.
        drop(unsafe { CString::from_raw(error) });
    }
}
