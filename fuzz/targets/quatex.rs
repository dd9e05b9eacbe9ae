//! Any text as a query file. What follows a NUL is the file that every `import` finds.
#![no_main]

use rwl_smc::{Program, Source};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let (main, imported) = text.split_once('\0').unwrap_or((text, ""));
    let loader = &mut |_: &str, _: &str| Ok(Source::new("imported", imported));
    match Program::compile(Source::new("main", main), &[("k".into(), 3.0)], loader) {
        Ok(program) => assert!(!program.queries().is_empty()),
        Err(error) => {
            let text = if error.location.file == "main" { main } else { imported };
            assert!(text.get(error.location.span.clone()).is_some(), "`{error}` points outside its text");
        }
    }
});
