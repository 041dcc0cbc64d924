//! Opening, describing, verifying and closing an image.

use std::ffi::{CStr, c_char};
use std::path::Path;
use std::sync::Arc;

use runtime::{Image, Mapping, Type};

use crate::boundary::{Bytes, Output, report};

/// `fks_image`.
pub struct Handle {
    image: Image<&'static [u8]>,
    /// What `image` borrows from. If this is `None`, the bytes are the caller's.
    _mapped: Option<Arc<Image<Mapping>>>,
}

impl Handle {
    pub fn image(&self) -> &Image<&[u8]> {
        &self.image
    }
}

// The header lets threads share an image, and lets any of them close it.
const _: () = {
    const fn is_shareable<T: Send + Sync>() {}
    is_shareable::<Handle>();
};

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
        let mapped = Arc::new(unsafe { Image::open(path) }.map_err(|error| error.to_string())?);
        // SAFETY: the handle keeps the `Arc`, whose contents never move, and drops it after `image`.
        // `Handle::image` lends the image for no longer than the handle lives.
        let image = unsafe { &*Arc::as_ptr(&mapped) }.borrowed();
        Ok(Box::new(Handle { image, _mapped: Some(mapped) }))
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
        Ok(Box::new(Handle { image, _mapped: None }))
    })
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_verify(handle: Option<&Handle>, error: Output<'_, *mut c_char>) -> bool {
    let verify = || {
        let handle = handle.ok_or("the image is NULL")?;
        handle.image().verify().map_err(|error| error.to_string())
    };
    report(error, verify).is_some()
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_close(handle: Option<Box<Handle>>) {
    drop(handle);
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_len(handle: Option<&Handle>) -> usize {
    handle.map_or(0, |handle| handle.image().len())
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_is_keyless(handle: Option<&Handle>) -> bool {
    handle.is_some_and(|handle| handle.image().tag_bits().is_some())
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_tag_bits(handle: Option<&Handle>) -> u32 {
    handle.and_then(|handle| handle.image().tag_bits()).unwrap_or(0)
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_key_type(handle: Option<&Handle>) -> u32 {
    code(handle.map(|handle| handle.image().key_type()))
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_value_type(handle: Option<&Handle>) -> u32 {
    code(handle.map(|handle| handle.image().value_type()))
}

#[unsafe(no_mangle)]
pub extern "C" fn fks_element_type(handle: Option<&Handle>) -> u32 {
    code(handle.and_then(|handle| handle.image().element_type()))
}

/// The constants in the header are the codes that an image stores.
fn code(known: Option<Type>) -> u32 {
    known.unwrap_or(Type::Unit) as u32
}
