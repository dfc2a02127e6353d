//! gramlab in Jupyter: the kernel, its registration, and the client with which a REPL joins it.
//! This crate moves text and reports; it holds no grammar logic.

mod client;
mod display;
mod execute;
mod history;
mod install;
mod progress;
mod registry;
mod server;
mod turns;
mod wire;
mod worker;

pub use client::{Client, Notice};
pub use install::{Location, install};
pub use server::serve;
