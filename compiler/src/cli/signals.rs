//! Signal handlers, which remove temporary files or explain a failure before the process ends.

#![allow(unsafe_code)]

#[cfg(unix)]
use super::console::FAILED;
use crate::output::remove_all_and_exit;

/// Arranges to remove temporary files before a signal ends the process. If that cannot be arranged,
/// the build goes ahead anyway.
#[cfg(unix)]
pub fn clean_up_when_interrupted() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    let fatal =
        [SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXFSZ].into_iter().filter(|&one| !is_ignored(one));
    let (ready, wait) = std::sync::mpsc::channel::<()>();
    let _ = std::thread::Builder::new().spawn(move || {
        let signals = Signals::new(fatal);
        drop(ready);
        if let Some(signal) = signals.ok().and_then(|mut signals| signals.forever().next()) {
            remove_all_and_exit(|| drop(emulate_default_handler(signal)));
        }
    });
    let _ = wait.recv();
}

#[cfg(windows)]
pub fn clean_up_when_interrupted() {
    const STATUS_CONTROL_C_EXIT: u32 = 0xC000_013A;
    let exit = || std::process::exit(STATUS_CONTROL_C_EXIT as i32);
    let _ = ctrlc::set_handler(move || remove_all_and_exit(exit));
}

/// Whether the parent process has asked for `signal` to be ignored, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: libc::c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

/// Prints `message` and exits with 2 if a page of a mapped file is gone when it is read.
#[cfg(unix)]
pub fn exit_on_bus_error(message: String) {
    let explain = move || {
        // SAFETY: the call reads no more of the message than its length.
        unsafe { libc::write(libc::STDERR_FILENO, message.as_ptr().cast(), message.len()) };
        signal_hook::low_level::exit(FAILED.into())
    };
    // SAFETY: the handler calls only `write` and `_exit`, which a signal handler may.
    let _ = unsafe { signal_hook::low_level::register(libc::SIGBUS, explain) };
}

/// Windows refuses to truncate a file that is mapped.
#[cfg(windows)]
pub fn exit_on_bus_error(_: String) {}
