//! Answers keys from standard input on several threads, and picks up the image when it is rebuilt.
//!
//! Run `reload IMAGE` on a map from `str` to `str`, and `fks build` over that path meanwhile.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::sync::{Arc, RwLock};
use std::time::{Duration, SystemTime};
use std::{env, io, thread};

type Dictionary = fks::Map<str, str, fks::Mapping>;

/// The lock is held only to copy the `Arc`. An old image is unmapped when its last reader is done.
type Current = RwLock<Arc<Dictionary>>;

fn open(path: &Path) -> Result<Arc<Dictionary>, fks::Error> {
    // SAFETY: only `fks build` writes this path, and it renames a new file over the old one.
    let dictionary = unsafe { fks::Map::<str, str, _>::open(path)? };
    Ok(Arc::new(dictionary))
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().ok()?.modified().ok()
}

fn watch(path: &Path, mut seen: Option<SystemTime>, current: &Current) -> ! {
    loop {
        thread::sleep(Duration::from_millis(100));
        let now = modified(path);
        if now != std::mem::replace(&mut seen, now) {
            match open(path) {
                Ok(fresh) => *current.write().unwrap() = fresh,
                Err(error) => eprintln!("keeping the old image: {error}"),
            }
        }
    }
}

fn serve(current: &Current) {
    let mut line = String::new();
    while io::stdin().read_line(&mut line).is_ok_and(|len| len > 0) {
        let (key, dictionary) = (line.trim_end(), Arc::clone(&current.read().unwrap()));
        println!("{key}: {}", dictionary.get(key).unwrap_or("absent"));
        line.clear();
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let path = PathBuf::from(env::args_os().nth(1).ok_or("usage: reload IMAGE")?);
    let seen = modified(&path);
    let current = Arc::new(RwLock::new(open(&path)?));
    let watched = Arc::clone(&current);
    thread::spawn(move || watch(&path, seen, &watched));
    thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| serve(&current));
        }
    });
    Ok(())
}
