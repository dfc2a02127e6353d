//! The playground's engine as a native program, with a request on each line of its input. Tests and benchmarks compare the page with it.
//! After each reply comes a line with the seconds that it took.

use std::io::{self, BufRead, Write};
use std::time::Instant;

use gramlab_web::Engine;

/// That of `gramlab` itself.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> io::Result<()> {
    let (mut engine, mut output) = (Engine::default(), io::stdout().lock());
    for request in io::stdin().lock().lines() {
        let (request, start) = (request?, Instant::now());
        let reply = engine.answer(&request);
        let seconds = start.elapsed().as_secs_f64();
        writeln!(output, "{reply}\n{seconds}")?;
    }
    Ok(())
}
