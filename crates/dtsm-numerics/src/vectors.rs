//! Vector instructions, chosen at run time.
//!
//! Nothing is fused or reordered, so the results are the same bits on every processor.

// For the macro alone.
#[doc(hidden)]
pub use pulp;

/// The numbers that are worked on side by side.
pub const LANES: usize = 8;

/// The `W` values from `start` on.
#[inline(always)]
pub fn lanes<const W: usize>(values: &[f64], start: usize) -> [f64; W] {
    let mut lanes = [0.0; W];
    lanes.copy_from_slice(&values[start..start + W]);
    lanes
}

/// A set of instructions.
pub trait Vectors: Copy {
    /// `sums + left · right`, lane by lane.
    fn add_product<const W: usize>(
        self,
        sums: [f64; W],
        left: [f64; W],
        right: [f64; W],
    ) -> [f64; W];
}

/// Whatever the compiler makes of plain loops.
#[derive(Clone, Copy, Debug)]
pub struct Portable;

impl Vectors for Portable {
    #[inline(always)]
    fn add_product<const W: usize>(
        self,
        mut sums: [f64; W],
        left: [f64; W],
        right: [f64; W],
    ) -> [f64; W] {
        for lane in 0..W {
            sums[lane] += left[lane] * right[lane];
        }
        sums
    }
}

/// Implements [`Vectors`] with registers of these widths, each taking what the wider ones leave.
#[cfg(target_arch = "x86_64")]
macro_rules! with_registers {
    ($set:ty, $(($width:literal, $add:ident, $multiply:ident)),*) => {
        impl Vectors for $set {
            #[inline(always)]
            fn add_product<const W: usize>(
                self,
                mut sums: [f64; W],
                left: [f64; W],
                right: [f64; W],
            ) -> [f64; W] {
                let mut start = 0;
                $(for _ in 0..(W - start) / $width {
                    let product = self.$multiply(
                        pulp::cast(lanes::<$width>(&left, start)),
                        pulp::cast(lanes::<$width>(&right, start)),
                    );
                    let sum: [f64; $width] =
                        pulp::cast(self.$add(pulp::cast(lanes::<$width>(&sums, start)), product));
                    sums[start..start + $width].copy_from_slice(&sum);
                    start += $width;
                })*
                if start < W {
                    sums[start] += left[start] * right[start];
                }
                sums
            }
        }
    };
}

#[cfg(target_arch = "x86_64")]
with_registers!(pulp::x86::V3, (4, add_f64x4, mul_f64x4), (2, add_f64x2, mul_f64x2));
#[cfg(target_arch = "x86_64")]
with_registers!(
    pulp::x86::V4,
    (8, add_f64x8, mul_f64x8),
    (4, add_f64x4, mul_f64x4),
    (2, add_f64x2, mul_f64x2)
);

/// Makes a closure one that is called once. Any other kind is called through a shim, which the
/// compiler may build without the vector instructions.
#[doc(hidden)]
#[inline(always)]
pub fn once<R, F: FnOnce() -> R>(work: F) -> F {
    work
}

/// Evaluates an expression with `$vectors` bound to the widest [`Vectors`] of this processor.
/// Whatever it calls with them must be inlined.
#[doc(hidden)]
#[macro_export]
macro_rules! __vectorized {
    (|$vectors:ident| $work:expr) => {
        match $crate::vectors::pulp::Arch::new() {
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::pulp::Arch::V4($vectors) => $vectors.vectorize($crate::vectors::once(
                #[inline(always)]
                || $work,
            )),
            #[cfg(target_arch = "x86_64")]
            $crate::vectors::pulp::Arch::V3($vectors) => $vectors.vectorize($crate::vectors::once(
                #[inline(always)]
                || $work,
            )),
            _ => {
                let $vectors = $crate::vectors::Portable;
                $work
            }
        }
    };
}
#[doc(inline)]
pub use __vectorized as vectorized;

/// Runs plain loops with 256-bit vectors, where the processor has them. Only what is inlined gains,
/// so mark the closure and whatever it calls `#[inline(always)]`.
#[inline(always)]
pub fn widened<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(vectors) = pulp::x86::V3::try_new() {
        return vectors.vectorize(work);
    }
    work()
}
