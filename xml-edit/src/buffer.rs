//! Buffers for the text of a large file, and for tables of its size.

/// An empty vector with this capacity. Linux is asked to back a large one with huge pages, since touching it for the
/// first time in small ones takes longer than filling it.
pub fn large_vec<T>(capacity: usize) -> Vec<T> {
    let mut buffer = Vec::with_capacity(capacity);
    ask_for_huge_pages(buffer.spare_capacity_mut());
    buffer
}

/// The same for a text.
pub fn large_string(capacity: usize) -> String {
    String::from_utf8(large_vec(capacity)).expect("no bytes are valid UTF-8")
}

#[cfg(target_os = "linux")]
fn ask_for_huge_pages<T>(memory: &mut [T]) {
    use rustix::mm::{Advice, madvise};
    const HUGE_PAGE: usize = 2 << 20;

    let start = memory.as_mut_ptr().cast::<u8>();
    let before_first_page = start.addr().next_multiple_of(HUGE_PAGE) - start.addr();
    let length = size_of_val(memory).saturating_sub(before_first_page) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within `memory`, and this advice changes no content. A refusal only costs time.
        _ = unsafe { madvise(start.add(before_first_page).cast(), length, Advice::LinuxHugepage) };
    }
}

#[cfg(not(target_os = "linux"))]
fn ask_for_huge_pages<T>(_: &mut [T]) {}
