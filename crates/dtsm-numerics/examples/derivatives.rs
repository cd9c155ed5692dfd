//! Differentiates a formula exactly, by writing it once for any scalar.

use dtsm_numerics::derivative::{VectorFunction, linearize};
use dtsm_numerics::{Error, Scalar};

struct Decay;

impl VectorFunction for Decay {
    type Error = Error;

    fn evaluate<T: Scalar>(&self, point: &[T]) -> Result<Vec<T>, Error> {
        Ok([1.0, 2.0, 4.0].map(|time| point[0] * (-point[1] * time).exp()).to_vec())
    }
}

fn main() -> Result<(), Error> {
    println!("{:.4}", linearize(&Decay, &[100.0, 0.5])?.jacobian);
    Ok(())
}
