//! Any bytes as a file: decoding, the outer syntax, and the elaboration of modules and views.
#![no_main]

use rwl_syntax::{Source, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let source = Source::new("fuzz", &decode(bytes));
    let (_, problems) = rwl_fuzz::read(&rwl_fuzz::library(), &source);
    for problem in problems {
        let text = &problem.source.as_ref().unwrap_or(&source).text;
        let is_placed = problem.span.is_none_or(|span| text.get(span.start..span.end).is_some());
        assert!(is_placed, "`{}` points outside its text", problem.message);
    }
});
