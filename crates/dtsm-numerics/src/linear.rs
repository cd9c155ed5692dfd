//! Linear algebra for small matrices, which may be singular or carry derivatives.

mod decompose;
mod elimination;
mod flow;
mod lyapunov;
mod root;
mod span;
mod triangle;

pub use decompose::orthogonalize;
pub(crate) use decompose::{solve_definite, triangularize};
pub use elimination::solve;
pub use flow::linear_flow;
pub use lyapunov::Lyapunov;
pub use root::covariance_root;
pub use span::Span;
pub use triangle::{absorb, factorize, inner_product};
