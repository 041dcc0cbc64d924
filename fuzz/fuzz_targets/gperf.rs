//! Any bytes as the input of `fks gperf`. Its declarations reach every option but `--duplicates`.

#![no_main]

use fks_emit_c::gperf::{Options, Origin, generate};
use fks_options::{ErrorKind, FrontEnd, Worded};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    match generate(data, Origin::File("in.gperf".as_ref()), Options::default()) {
        Ok(code) => assert!(code.ends_with(b"\n")),
        Err(error) => {
            assert!(matches!(error.kind(), ErrorKind::Input | ErrorKind::Duplicate));
            assert!(error.worded_for(FrontEnd::Shell).contains("in.gperf"));
        }
    }
});
