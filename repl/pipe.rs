//! The REPL on piped input: no prompt, one entry a line, and it goes on after errors.

use std::io::{self, BufRead, BufReader};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use gramlab_core::{Ending, Readiness, Session};

use crate::backend::Backend;
use crate::printer::Printer;

pub fn converse(backend: &mut dyn Backend, printer: &mut Printer) -> io::Result<()> {
    let mut is_following = false;
    let mut input = lines_of(io::stdin().lock())?;
    let mut entry = Vec::new();
    loop {
        if !is_following && backend.has_news() {
            // Standard output is for the answers to this script's own entries.
            backend.follow(printer.clone(), Box::new(|text| eprint!("{text}")));
            is_following = true;
        }
        if input.read_until(b'\n', &mut entry)? == 0 {
            break;
        }
        // Only a command's `<<END` takes more lines. A script that waits for an answer must get one.
        if let Some(marker) = end_marker(&String::from_utf8_lossy(&entry)) {
            let mut start = entry.len();
            while input.read_until(b'\n', &mut entry)? > 0 && entry[start..].trim_ascii() != marker.as_bytes()
            {
                start = entry.len();
            }
        }
        if backend.evaluate(&entry, true, &mut |report| printer.print(&report))? == Ending::Quit {
            break;
        }
        entry.clear();
    }
    Ok(())
}

/// UTF-16 cannot be cut into lines by its bytes, so it is decoded first. The session tells other encodings, line by line.
fn lines_of(mut input: impl BufRead + 'static) -> io::Result<Box<dyn BufRead>> {
    let encoding = match input.fill_buf()? {
        [0xFF, 0xFE, ..] | [_, 0, _, 0, ..] => UTF_16LE,
        [0xFE, 0xFF, ..] | [0, _, 0, _, ..] => UTF_16BE,
        _ => return Ok(Box::new(input)),
    };
    Ok(Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(Some(encoding)).build(input))))
}

fn end_marker(line: &str) -> Option<String> {
    let (command, marker) = line.trim().rsplit_once("<<")?;
    (command.starts_with(':') && Session::new().readiness(line) == Readiness::Unfinished)
        .then(|| marker.to_owned())
}
