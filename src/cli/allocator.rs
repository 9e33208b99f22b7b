//! Tells the allocator to hand large arrays back to the system.

/// Left alone, glibc keeps the holes that the set-up leaves, which adds 5 % to the memory of a million cells.
pub(super) fn return_large_arrays() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (setting, bytes) in [(libc::M_MMAP_THRESHOLD, 2 << 20), (libc::M_TRIM_THRESHOLD, 8 << 20)] {
        // SAFETY: `mallopt` takes only numbers, and is called before any other thread exists.
        unsafe { libc::mallopt(setting, bytes) };
    }
}
