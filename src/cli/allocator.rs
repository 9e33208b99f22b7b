//! Tells the allocator to hand large arrays back to the system, and to spare a limited address space.

/// Left alone, glibc keeps the holes that the set-up leaves, which adds 5 % to the memory of a million cells. It also
/// reserves 64 MB of addresses as an arena for each thread, so under `ulimit -v` the threads share one for each 2 GB.
pub(super) fn configure() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let arenas = crate::input::memory::address_space().map(|bytes| (libc::M_ARENA_MAX, 1 + (bytes / 2e9) as i32));
        for (setting, value) in
            [(libc::M_MMAP_THRESHOLD, 2 << 20), (libc::M_TRIM_THRESHOLD, 8 << 20)].into_iter().chain(arenas)
        {
            // SAFETY: `mallopt` takes only numbers, and is called before any other thread exists.
            unsafe { libc::mallopt(setting, value) };
        }
    }
}
