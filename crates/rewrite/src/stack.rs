//! Room for recursion: terms and derivations can be millions deep.

use std::cell::Cell;

/// The stack that reduction runs on. Only the pages that are touched take memory.
const DEEP: usize = 2 << 30;
/// What reduction leaves free, which covers all the calls between two polls.
const MARGIN: usize = 64 << 20;

thread_local! {
    static ON_DEEP_STACK: Cell<bool> = const { Cell::new(false) };
}

/// Runs one level of a recursion, on a new stack segment if this one is nearly full.
#[inline]
pub fn guard<R>(level: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 16 << 20, level)
}

/// Runs `body` on the stack that reduction needs. The engine does this by itself; wrapping many
/// short commands in one call saves mapping the stack for each.
pub fn deep<R>(body: impl FnOnce() -> R) -> R {
    struct Leave;
    impl Drop for Leave {
        fn drop(&mut self) {
            ON_DEEP_STACK.set(false);
        }
    }
    if ON_DEEP_STACK.replace(true) {
        return body();
    }
    let _leave = Leave;
    stacker::grow(deep_size(), || {
        #[cfg(target_os = "linux")]
        prefer_huge_pages();
        body()
    })
}

/// Deep recursion otherwise spends most of its time on page faults. Shallow work never gets there.
#[cfg(target_os = "linux")]
#[allow(unsafe_code)]
fn prefer_huge_pages() {
    const HUGE: usize = 2 << 20;
    let (left, mut marker) = (stacker::remaining_stack().unwrap_or(0), 0_u8);
    let here = &raw mut marker;
    let length = left.saturating_sub(4 * HUGE) / HUGE * HUGE;
    let start = here.map_addr(|address| (address - left).next_multiple_of(HUGE));
    // SAFETY: the range lies in the unused part of this stack, and the advice changes no content.
    let _ = unsafe { rustix::mm::madvise(start.cast(), length, rustix::mm::Advice::LinuxHugepage) };
}

/// Clusters limit the address space, of which each thread's stack must leave most.
fn deep_size() -> usize {
    let limit = rustix::process::getrlimit(rustix::process::Resource::As).current;
    limit.map_or(DEEP, |bytes| usize::try_from(bytes / 16).unwrap_or(DEEP).clamp(MARGIN + MARGIN / 4, DEEP))
}

pub(crate) fn exhausted() -> bool {
    stacker::remaining_stack().is_some_and(|left| left < MARGIN)
}
