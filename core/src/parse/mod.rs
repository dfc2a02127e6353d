//! Generalised LR parsing (Rekers 1992, chapter 1), with a plain LR loop wherever there is one stack
//! (Boogerd's hybrid), and the diagnosis of a text that fails. This layer knows no sessions or output.

mod affixes;
mod beyond;
mod code;
mod completions;
mod context;
mod cutting;
mod diagnosis;
mod driver;
mod evaluating;
mod flat;
mod foresight;
mod growing;
mod guessing;
mod history;
mod lexer;
mod measures;
mod reducer;
mod replay;
mod stacks;
mod substring;
mod transform;
mod unclosed;

pub use beyond::Fault;
pub use diagnosis::{Failure, Found};
pub use driver::{Outcome, Parser, ToolParser};
pub use evaluating::Note;
pub use history::History;
pub use lexer::{Lexer, Means};
pub use measures::Measures;
pub use replay::Refusal;
pub use transform::{Outlook, Reduction, Rewrite, Transformation, Transformer};
