//! The program's allocator: mimalloc for small blocks, and the system's for large ones.
//!
//! A grammar and its table are many small blocks, and mimalloc saves a quarter of the time to load them. A forest is a few
//! large ones that grow. The system moves their pages where mimalloc would copy them, which takes half as much memory again.
//! On Linux, large blocks ask for huge pages: a page fault for every 4 KB is a third of the time of a long parse.

use std::alloc::{GlobalAlloc, Layout, System};

use mimalloc::MiMalloc;

const LARGE: usize = 4 << 20;

struct BySize;

#[global_allocator]
static ALLOCATOR: BySize = BySize;

// SAFETY: a block's size says which allocator it is from, and a block whose size crosses the line is moved to the other.
#[expect(unsafe_code, reason = "an allocator cannot be written without it")]
unsafe impl GlobalAlloc for BySize {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if layout.size() < LARGE {
                MiMalloc.alloc(layout)
            } else {
                in_huge_pages(System.alloc(layout), layout.size())
            }
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        unsafe {
            if layout.size() < LARGE { MiMalloc.alloc_zeroed(layout) } else { System.alloc_zeroed(layout) }
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe {
            if layout.size() < LARGE {
                MiMalloc.dealloc(block, layout)
            } else {
                System.dealloc(block, layout)
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        match (layout.size() < LARGE, size < LARGE) {
            (true, true) => unsafe { MiMalloc.realloc(block, layout, size) },
            (false, false) => in_huge_pages(unsafe { System.realloc(block, layout, size) }, size),
            _ => unsafe {
                let moved = self.alloc(Layout::from_size_align_unchecked(size, layout.align()));
                if !moved.is_null() {
                    moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                    self.dealloc(block, layout);
                }
                moved
            },
        }
    }
}

/// Returns the block. One that is zeroed is not passed here, since much of it may never be touched.
#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the standard library cannot give this advice")]
fn in_huge_pages(block: *mut u8, size: usize) -> *mut u8 {
    const PAGE: usize = 4 << 10;
    if !block.is_null() {
        // Advice on only a part of the block's mapping would split that, and it could then not be moved as one.
        let start = block.map_addr(|address| address / PAGE * PAGE);
        // SAFETY: this advice changes the content of no page. Where it is refused, the block serves as it is.
        unsafe { libc::madvise(start.cast(), size + block.addr() % PAGE, libc::MADV_HUGEPAGE) };
    }
    block
}

#[cfg(not(target_os = "linux"))]
fn in_huge_pages(block: *mut u8, _: usize) -> *mut u8 {
    block
}

#[cfg(test)]
mod tests {
    use super::LARGE;

    #[test]
    fn a_block_keeps_its_content_when_it_changes_allocator() {
        let mut block = vec![7u8; LARGE - 1];
        block.extend([8, 9]);
        assert_eq!(block[LARGE - 2..], [7, 8, 9]);
        block.resize(4 * LARGE, 1);
        block.drain(..LARGE - 2);
        block.truncate(4);
        block.shrink_to_fit();
        assert_eq!(block, [7, 8, 9, 1]);
    }
}
