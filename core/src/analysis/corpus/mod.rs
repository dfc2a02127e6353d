//! What is kept of a text's parse, and which texts a change of the grammar can give another result.

mod causes;
mod impact;
mod observation;
mod probe;

pub use causes::AmbiguityCause;
pub use impact::{Forecast, Impact, Version};
pub use observation::{Cut, Observation};
