//! Each thread's free lists of cells, by size in words.
//!
//! Invariants: a cell on a list is unused, of that list's size, and holds the next cell's address
//! in its first word. Chunks are never returned to the system, so a cell stays valid on whichever
//! thread's list it ends up.

use std::alloc::{Layout, alloc, dealloc, handle_alloc_error};
use std::cell::Cell;
use std::ptr::null_mut;
use std::sync::{Mutex, PoisonError};

/// Cells of this many words or more come from the system allocator.
pub const SIZE_CLASSES: usize = 72;
const CHUNK_WORDS: usize = 4096;

pub type FreeLists = [Cell<*mut u64>; SIZE_CLASSES];

/// Lists left by threads that have ended, as size and address, so that memory stays bounded
/// however many threads come and go. It is read only when a list runs dry.
static LEFT_BEHIND: Mutex<Vec<(usize, usize)>> = Mutex::new(Vec::new());

struct Bequest;

impl Drop for Bequest {
    fn drop(&mut self) {
        let mut left = LEFT_BEHIND.lock().unwrap_or_else(PoisonError::into_inner);
        FREE.with(|lists| {
            let heads = lists.iter().map(|list| list.replace(null_mut()) as usize);
            left.extend(heads.enumerate().filter(|&(_, head)| head != 0));
        });
    }
}

thread_local! {
    static FREE: FreeLists = const { [const { Cell::new(null_mut()) }; SIZE_CLASSES] };
    static BEQUEST: Bequest = const { Bequest };
}

/// This thread's lists, for generated code that allocates inline.
pub fn free_lists() -> *const FreeLists {
    FREE.with(std::ptr::from_ref)
}

fn layout(words: usize) -> Layout {
    Layout::array::<u64>(words).expect("a node fits in the address space")
}

#[cold]
fn from_system(words: usize) -> *mut u64 {
    // SAFETY: every node has a header, so the size is not zero.
    let cell = unsafe { alloc(layout(words)) };
    if cell.is_null() {
        handle_alloc_error(layout(words));
    }
    cell.cast()
}

#[cold]
fn refill(words: usize) -> *mut u64 {
    // Touching the value registers its destructor; a thread that is already ending has none.
    let _ = BEQUEST.try_with(|_| ());
    let mut left = LEFT_BEHIND.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(place) = left.iter().position(|&(size, _)| size == words) {
        return left.swap_remove(place).1 as *mut u64;
    }
    drop(left);
    let cells = CHUNK_WORDS / words;
    let chunk = from_system(cells * words);
    for index in 0..cells {
        // SAFETY: both cells lie inside the new chunk.
        unsafe {
            let next = if index + 1 < cells { chunk.add((index + 1) * words) } else { null_mut() };
            chunk.add(index * words).write(next as u64);
        }
    }
    chunk
}

/// An uninitialised cell of `words` words.
#[inline(always)]
pub fn allocate(words: usize) -> *mut u64 {
    if words >= SIZE_CLASSES {
        return from_system(words);
    }
    FREE.with(|lists| {
        let head = lists[words].get();
        let cell = if head.is_null() { refill(words) } else { head };
        // SAFETY: a cell on a list holds the next one's address.
        lists[words].set(unsafe { cell.read() } as *mut u64);
        cell
    })
}

/// # Safety
/// `cell` came from `allocate(words)` and is not used again.
#[inline(always)]
pub unsafe fn free(cell: *mut u64, words: usize) {
    if words >= SIZE_CLASSES {
        // SAFETY: cells of this size come from the system with this layout.
        return unsafe { dealloc(cell.cast(), layout(words)) };
    }
    // SAFETY: the caller gives the cell up.
    FREE.with(|lists| unsafe { cell.write(lists[words].replace(cell) as u64) });
}
