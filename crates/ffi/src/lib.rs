//! What the two C libraries share.

mod guard;
mod results;
pub mod variadic;

pub use guard::{Fallback, guard};
pub use results::{SGSBOOL, SGSONE, SGSRESULT, SGSZERO};
