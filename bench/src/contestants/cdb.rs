//! tinycdb through its C library, which maps the file and does not allocate on lookup.

use std::cell::UnsafeCell;
use std::ffi::{c_int, c_uint, c_void};
use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;
use std::path::Path;

use super::dictionary::Dictionary;

/// `struct cdb`.
#[repr(C)]
struct Reader {
    descriptor: c_int,
    sizes: [c_uint; 2],
    mapping: *const u8,
    value_position: c_uint,
    value_len: c_uint,
    key: [c_uint; 2],
}

/// More than enough room for a `struct cdb_make`.
type Maker = [u64; 1024];

#[link(name = "cdb", kind = "static", modifiers = "-bundle")]
unsafe extern "C" {
    fn cdb_init(reader: *mut Reader, descriptor: c_int) -> c_int;
    fn cdb_free(reader: *mut Reader);
    fn cdb_find(reader: *mut Reader, key: *const c_void, len: c_uint) -> c_int;
    fn cdb_make_start(maker: *mut Maker, descriptor: c_int) -> c_int;
    fn cdb_make_add(
        maker: *mut Maker,
        key: *const u8,
        key_len: c_uint,
        value: *const u8,
        len: c_uint,
    ) -> c_int;
    fn cdb_make_finish(maker: *mut Maker) -> c_int;
}

pub struct Cdb(UnsafeCell<Reader>);

impl Cdb {
    /// Writes and syncs a file that maps each key to its index.
    pub fn write(path: &Path, keys: &[&str]) -> io::Result<()> {
        let file = File::create(path)?;
        let mut maker: Maker = [0; 1024];
        // SAFETY: the maker stays in place, the file stays open, and each length is its buffer's.
        unsafe {
            check(cdb_make_start(&mut maker, file.as_raw_fd()))?;
            for (key, value) in keys.iter().zip((0_u32..).map(u32::to_le_bytes)) {
                check(cdb_make_add(
                    &mut maker,
                    key.as_ptr(),
                    key.len() as c_uint,
                    value.as_ptr(),
                    4,
                ))?;
            }
            check(cdb_make_finish(&mut maker))?;
        }
        file.sync_all()
    }

    pub fn open(path: &Path) -> io::Result<Self> {
        let file = File::open(path)?;
        // SAFETY: zeros are a valid `Reader`, and the mapping outlives the descriptor.
        unsafe {
            let mut reader = std::mem::zeroed();
            check(cdb_init(&mut reader, file.as_raw_fd()))?;
            Ok(Self(UnsafeCell::new(reader)))
        }
    }
}

impl Dictionary<&'static str> for Cdb {
    #[inline(always)]
    fn get(&self, key: &str) -> Option<u64> {
        let reader = self.0.get();
        // SAFETY: `Cdb` is not `Sync`, and a found value lies within the mapping.
        unsafe {
            let found = cdb_find(reader, key.as_ptr().cast(), key.len() as c_uint) > 0;
            (found && (*reader).value_len == 4).then(|| {
                let value = (*reader).mapping.add((*reader).value_position as usize);
                u32::from_le_bytes(value.cast::<[u8; 4]>().read()).into()
            })
        }
    }
}

impl Drop for Cdb {
    fn drop(&mut self) {
        // SAFETY: `cdb_init` succeeded on this reader.
        unsafe { cdb_free(self.0.get()) }
    }
}

fn check(status: c_int) -> io::Result<()> {
    if status < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
