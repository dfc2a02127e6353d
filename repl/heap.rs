//! Gives freed memory back to the system now and then.
//!
//! glibc returns only the top of its heap, and a state that outlives one large edit can pin all that
//! lies below it. Left alone, a long session's size follows its largest edit, not its table.

use std::sync::atomic::{AtomicUsize, Ordering};

/// Returned pages must be fetched again, so this is rare enough not to show in the time of an edit.
const INPUTS_BETWEEN_TRIMS: usize = 64;

pub fn after_input() {
    static INPUTS: AtomicUsize = AtomicUsize::new(1);
    if INPUTS.fetch_add(1, Ordering::Relaxed).is_multiple_of(INPUTS_BETWEEN_TRIMS) {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        #[expect(unsafe_code, reason = "the standard library has no way to ask for this")]
        // SAFETY: it takes no pointer, holds the allocator's locks, and releases only free pages.
        unsafe {
            libc::malloc_trim(0);
        }
    }
}
