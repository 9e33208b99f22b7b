//! The SIMD level at which the hot loops run.

use fearless_simd::Level;

#[cfg(test)]
thread_local! {
    static FORCED: std::cell::Cell<Option<Level>> = const { std::cell::Cell::new(None) };
}

/// The widest that the processor has. No result depends on it.
#[inline(always)]
pub(crate) fn simd_level() -> Level {
    #[cfg(test)]
    if let Some(level) = FORCED.get() {
        return level;
    }
    Level::new()
}

/// Compiles `work` for AVX-512, AVX2 and plain SSE2, and runs the widest that it can. fearless_simd's own macro adds SSE4.2,
/// which is the slowest of all to compile and serves only processors from before 2013.
#[cfg(target_arch = "x86_64")]
macro_rules! dispatch {
    ($simd:pat => $work:expr) => {
        match $crate::parallel::simd_level() {
            fearless_simd::Level::Avx512(token) => $crate::parallel::dispatch!(@token, $simd => $work),
            fearless_simd::Level::Avx2(token) => $crate::parallel::dispatch!(@token, $simd => $work),
            #[cfg(all(test, debug_assertions))]
            fearless_simd::Level::Fallback(token) => $crate::parallel::dispatch!(@token, $simd => $work),
            level => {
                let token = level.as_sse2().expect("every x86-64 processor has SSE2");
                $crate::parallel::dispatch!(@token, $simd => $work)
            }
        }
    };
    (@$token:ident, $simd:pat => $work:expr) => {{
        let $simd = $token;
        fearless_simd::Simd::vectorize($token, #[inline(always)] || $work)
    }};
}

#[cfg(not(target_arch = "x86_64"))]
macro_rules! dispatch {
    ($simd:pat => $work:expr) => {
        fearless_simd::dispatch!($crate::parallel::simd_level(), $simd => $work)
    };
}

pub(crate) use dispatch;

/// Runs `work` at each level that the processor has, and compares the bytes that it returns with those of the scalar path.
///
/// That path takes minutes to optimise. On x86-64 it is compiled only with debug assertions, as in the unoptimised run of
/// `.ci/run`, and otherwise SSE2 stands in for it.
#[cfg(test)]
pub(crate) fn assert_same_at_every_simd_level(work: &(dyn Fn() -> Vec<u8> + Sync)) {
    let at = |level: Level| {
        // Unoptimised, the inlined kernels need far more stack than a thread has by default.
        let pool = rayon::ThreadPoolBuilder::new().num_threads(1).stack_size(64 << 20);
        let pool = pool.start_handler(move |_| FORCED.set(Some(level)));
        pool.build().unwrap().install(|| {
            let reached = dispatch!(simd => std::any::type_name_of_val(&simd));
            (reached, work())
        })
    };
    let widest = Level::new();
    #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
    let levels =
        [widest.as_sse2().map(Level::Sse2), widest.as_avx2().map(Level::Avx2), widest.as_avx512().map(Level::Avx512)];
    #[cfg(not(any(target_arch = "x86", target_arch = "x86_64")))]
    let levels = [Some(widest)];
    let has_scalar_path = cfg!(any(debug_assertions, not(target_arch = "x86_64")));
    let (first, expected) = if has_scalar_path { (Level::fallback(), "Fallback") } else { (Level::baseline(), "Sse2") };
    let (reached, scalar) = at(first);
    assert!(reached.ends_with(expected), "the scalar path was dispatched to {reached}");
    for (reached, bytes) in levels.into_iter().flatten().map(at) {
        assert!(bytes == scalar, "{reached} differs from the scalar path");
    }
}
