//! The one place where files are read and written.
//! Reading detects the encoding; writing replaces a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, InputLimits, Result};

fn max_bytes() -> u64 {
    (InputLimits::now().file_megabytes as u64) << 20
}

fn too_large() -> String {
    format!("it is larger than {} MB; `:set file-limit N` raises the limit", max_bytes() >> 20)
}

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    /// The name of the legacy encoding that it was taken to be in. That may be wrong.
    pub guess: Option<&'static str>,
}

/// Tells the user of a [`Decoded::guess`].
pub fn guessed(file: &str, encoding: &str) -> String {
    format!("{file} is not UTF-8, and was read as {encoding}")
}

/// Reads a text file in any common encoding.
pub fn read_file(path: &Path) -> Result<Decoded> {
    let fail = |cause: String| Error::new(format!("cannot read {}: {cause}", path.display()));
    let read = || -> io::Result<Vec<u8>> {
        let file = File::open(path)?;
        let length = Some(file.metadata()?.len())
            .filter(|&length| length <= max_bytes())
            .ok_or_else(|| io::Error::other(too_large()))?;
        let mut bytes = Vec::with_capacity(length as usize + 1);
        file.take(max_bytes() + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    let bytes = read().map_err(|cause| fail(describe(&cause)))?;
    decode(bytes).map_err(|cause| fail(cause.message().to_owned()))
}

/// Enough of a regular file to tell its format; nothing if it cannot be read.
pub fn first_bytes(path: &Path) -> Vec<u8> {
    let mut bytes = Vec::new();
    let _ = path.is_file().then(|| File::open(path).and_then(|file| file.take(8).read_to_end(&mut bytes)));
    bytes
}

/// Decodes by byte-order mark, else as UTF-16 if control bytes alternate, else as UTF-8 if that is
/// valid, else in the most likely legacy encoding.
pub fn decode(bytes: Vec<u8>) -> Result<Decoded> {
    if bytes.len() as u64 > max_bytes() {
        return Err(Error::new(too_large()));
    }
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err(Error::new("it is UTF-32; save it as UTF-8"));
    }
    let (encoding, mark, bytes) = match Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        Some((encoding, mark)) => (encoding, mark, bytes),
        None => match String::from_utf8(bytes) {
            Ok(text) => return Ok(Decoded { text, guess: None }),
            Err(invalid) => (legacy_encoding(invalid.as_bytes()), 0, invalid.into_bytes()),
        },
    };
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => {
            let is_unicode = [UTF_8, UTF_16BE, UTF_16LE].contains(&encoding);
            Ok(Decoded { text: text.into_owned(), guess: (!is_unicode).then(|| encoding.name()) })
        }
        None if encoding == UTF_8 => {
            let valid = &bytes[..Encoding::utf8_valid_up_to(&bytes)];
            let line = valid.iter().filter(|&&byte| byte == b'\n').count() + 1;
            Err(Error::new(format!("it is UTF-8, but line {line} is in another encoding")))
        }
        None => Err(Error::new(format!("it is not valid {} text", encoding.name()))),
    }
}

fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    let sample = &bytes[..bytes.len().min(512)];
    // The alphabets from Latin to Arabic have high bytes that are control characters below the tab.
    let is_high =
        |at: usize| sample.chunks_exact(2).filter(|pair| pair[at] < b'\t').count() * 4 > sample.len();
    match (is_high(0), is_high(1)) {
        _ if !bytes.len().is_multiple_of(2) => None,
        (true, false) => Some((UTF_16BE, 0)),
        (false, true) => Some((UTF_16LE, 0)),
        _ => None,
    }
}

fn legacy_encoding(bytes: &[u8]) -> &'static Encoding {
    let mut in_utf8 = 0;
    let mut stray = 0;
    for chunk in bytes.utf8_chunks() {
        in_utf8 += chunk.valid().bytes().filter(|byte| !byte.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    // Damaged UTF-8 is reported; read as a code page, all its good characters would be wrong.
    if in_utf8 > 2 * stray {
        return UTF_8;
    }
    // The detector needs words to go by. A few lone accents are far more often Western.
    if !bytes.windows(3).any(|run| run.iter().all(|byte| !byte.is_ascii())) && stray < 16 {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}

/// Writes beside the file and renames, so that a failure leaves the old file whole.
pub fn write_file(path: &Path, text: &str) -> Result<()> {
    let write = || -> io::Result<()> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let existing = fs::metadata(&path).ok();
        if existing.as_ref().is_some_and(|existing| !existing.is_file()) {
            return fs::write(&path, text);
        }
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut draft = tempfile::Builder::new()
            .make_in(folder.unwrap_or(Path::new(".")), |draft| File::create_new(draft))?;
        if let Some(existing) = existing {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.write_all(text.as_bytes())?;
        draft.as_file().sync_all()?;
        draft.persist(&path)?;
        Ok(())
    };
    write().map_err(|cause| Error::new(format!("cannot write {}: {}", path.display(), describe(&cause))))
}

/// Copies a file to `FILE.bak` if it exists, has content, and `is_precious` says so of that content.
pub fn back_up(path: &Path, is_precious: impl Fn(&[u8]) -> bool) -> Result<Option<PathBuf>> {
    if !path.is_file() || fs::read(path).is_ok_and(|content| content.is_empty() || !is_precious(&content)) {
        return Ok(None);
    }
    let backup = path.with_added_extension("bak");
    let failed = |cause| Error::new(format!("cannot write {}: {}", backup.display(), describe(&cause)));
    fs::copy(path, &backup).map_err(failed)?;
    Ok(Some(backup))
}

pub fn describe(cause: &io::Error) -> String {
    match cause.kind() {
        io::ErrorKind::NotFound => "there is no such file or folder".to_owned(),
        io::ErrorKind::IsADirectory => "it is a folder".to_owned(),
        io::ErrorKind::StorageFull => "the disk is full".to_owned(),
        io::ErrorKind::PermissionDenied => "permission denied".to_owned(),
        _ => cause.to_string(),
    }
}
