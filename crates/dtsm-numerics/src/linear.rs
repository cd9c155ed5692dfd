//! Linear algebra for small matrices, which may be singular or carry derivatives.

mod decompose;
mod elimination;
mod flow;
mod lyapunov;
mod root;
mod span;
mod triangle;

pub(crate) use decompose::triangularize;
pub use decompose::{orthogonalize, solve_definite};
pub use elimination::solve;
pub use flow::linear_flow;
pub use lyapunov::Lyapunov;
pub use root::covariance_root;
pub use span::Span;
pub use triangle::{absorb, factorize};
