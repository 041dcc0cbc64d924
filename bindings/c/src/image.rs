//! Opening, describing, verifying and closing an image.

use std::ffi::{CStr, c_char};
use std::path::Path;

use runtime::{Image, Mapping, Type};

use crate::boundary::{Bytes, Output, report};

/// `fks_image`.
pub enum Handle {
    Mapped(Image<Mapping>),
    /// The bytes belong to the caller, who keeps them until the image is closed.
    Borrowed(Image<&'static [u8]>),
}

// The header lets threads share an image, and lets any of them close it.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<Handle>();
};

/// Evaluates an expression with the image in a [`Handle`], whichever type of bytes it has.
macro_rules! with_image {
    ($handle:expr, |$image:ident| $result:expr) => {
        match $handle {
            Handle::Mapped($image) => $result,
            Handle::Borrowed($image) => $result,
        }
    };
}
pub(crate) use with_image;

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_open(
    path: *const c_char,
    error: Output<'_, *mut c_char>,
) -> Option<Box<Handle>> {
    report(error, || {
        if path.is_null() {
            return Err("the path is NULL".into());
        }
        // SAFETY: the pointer is not null, so the caller guarantees that it is a C string.
        let path = as_path(unsafe { CStr::from_ptr(path) })?;
        // SAFETY: the header requires that the file is not changed while it is open.
        let image = unsafe { Image::open(path) }.map_err(|error| error.to_string())?;
        Ok(Box::new(Handle::Mapped(image)))
    })
}

fn as_path(path: &CStr) -> Result<&Path, &'static str> {
    #[cfg(unix)]
    let path = Ok(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(path.to_bytes()));
    #[cfg(not(unix))]
    let path = path.to_str().map_err(|_| "the path is not UTF-8");
    path.map(Path::new)
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn fks_open_bytes(
    data: *const u8,
    len: usize,
    error: Output<'_, *mut c_char>,
) -> Option<Box<Handle>> {
    report(error, || {
        // SAFETY: the header requires that the bytes stay as they are until the image is closed.
        let bytes = unsafe { Bytes { data, len }.as_slice() };
        let bytes = bytes.ok_or("the data is NULL, or its length is negative")?;
        let image = Image::from_bytes(bytes).map_err(|error| error.to_string())?;
        Ok(Box::new(Handle::Borrowed(image)))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_verify(handle: Option<&Handle>, error: Output<'_, *mut c_char>) -> bool {
    let verify = || {
        let handle = handle.ok_or("the image is NULL")?;
        with_image!(handle, |image| image.verify()).map_err(|error| error.to_string())
    };
    report(error, verify).is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_close(handle: Option<Box<Handle>>) {
    drop(handle);
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_len(handle: Option<&Handle>) -> usize {
    handle.map_or(0, |handle| with_image!(handle, |image| image.len()))
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_key_type(handle: Option<&Handle>) -> u32 {
    code(handle.map(|handle| with_image!(handle, |image| image.key_type())))
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_value_type(handle: Option<&Handle>) -> u32 {
    code(handle.map(|handle| with_image!(handle, |image| image.value_type())))
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_element_type(handle: Option<&Handle>) -> u32 {
    code(handle.and_then(|handle| with_image!(handle, |image| image.element_type())))
}

/// The constants in the header are the codes that an image stores.
fn code(known: Option<Type>) -> u32 {
    known.unwrap_or(Type::Unit) as u32
}
