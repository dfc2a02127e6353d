//! The one place where files are read and written.
//! Reading detects the encoding; writing replaces a file whole or not at all.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use tempfile::NamedTempFile;

use super::folder::with_folder;
use super::{Error, InputLimits, Result, Span, disk};

fn max_bytes() -> u64 {
    (InputLimits::now().file_megabytes as u64) << 20
}

fn too_large() -> String {
    format!("it is larger than {} MB; `:set file-limit N` raises the limit", max_bytes() >> 20)
}

#[derive(Debug)]
pub struct Decoded {
    pub text: String,
    pub guess: Option<Guess>,
}

/// How bytes that are no Unicode were read. That may be wrong.
#[derive(Clone, Debug)]
pub struct Guess {
    encoding: &'static str,
    /// How many bytes it is about, if the others are UTF-8.
    stray_bytes: Option<usize>,
    /// The first character that it concerns.
    pub span: Span,
}

impl Guess {
    /// `file` is what to call the text.
    pub fn message(&self, file: &str) -> String {
        let encoding = self.encoding;
        match self.stray_bytes {
            None => format!("{file} is not UTF-8, and was read as {encoding}"),
            Some(1) => format!("{file} is UTF-8 but for one byte, which was read as {encoding}"),
            Some(count) => format!("{file} is UTF-8 but for {count} bytes, which were read as {encoding}"),
        }
    }
}

/// Reads a text file in any common encoding.
pub fn read_file(path: &Path) -> Result<Decoded> {
    if let Some(text) = super::buffers::stand_in(path)? {
        return Ok(Decoded { text: text.to_string(), guess: None });
    }
    decode(read_bytes(path)?).map_err(|cause| cause.about(&format!("cannot read {}", path.display())))
}

pub fn read_bytes(path: &Path) -> Result<Vec<u8>> {
    let read = || -> io::Result<Vec<u8>> {
        if let Some(bytes) = with_folder(|folder| folder.text(path).map(Vec::from)) {
            return bytes.ok_or(io::ErrorKind::NotFound.into());
        }
        let file = File::open(path)?;
        let length = Some(file.metadata()?.len())
            .filter(|&length| length <= max_bytes())
            .ok_or_else(|| io::Error::other(too_large()))?;
        let mut bytes = Vec::with_capacity(length as usize + 1);
        file.take(max_bytes() + 1).read_to_end(&mut bytes)?;
        Ok(bytes)
    };
    read().map_err(|cause| Error::new(format!("cannot read {}: {}", path.display(), describe(&cause))))
}

/// Enough of a regular file to tell its format; nothing if it cannot be read.
pub fn first_bytes(path: &Path) -> Vec<u8> {
    if let Some(bytes) = with_folder(|folder| folder.text(path).unwrap_or_default().bytes().take(8).collect())
    {
        return bytes;
    }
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
    let (encoding, mark, bytes) = match unicode_encoding(&bytes) {
        Some((encoding, mark)) => (encoding, mark, bytes),
        None => match String::from_utf8(bytes) {
            Ok(text) => return Ok(Decoded { text, guess: None }),
            Err(invalid) => (legacy_encoding(invalid.as_bytes()), 0, invalid.into_bytes()),
        },
    };
    match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        Some(text) => {
            let is_unicode = [UTF_8, UTF_16BE, UTF_16LE].contains(&encoding);
            let first = text.char_indices().find(|(_, letter)| !letter.is_ascii());
            let span = first.map_or(0..0, |(at, letter)| at..at + letter.len_utf8());
            let guess = (!is_unicode).then(|| Guess { encoding: encoding.name(), stray_bytes: None, span });
            Ok(Decoded { text: text.into_owned(), guess })
        }
        None if encoding == UTF_8 => Ok(with_stray_bytes(&bytes[mark..])),
        None => Err(Error::new(format!("it is not valid {} text", encoding.name()))),
    }
}

/// One that shows in the first bytes, with the length of its mark.
fn unicode_encoding(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    Encoding::for_bom(bytes).or_else(|| unmarked_utf16(bytes))
}

/// The one that [`decode`] takes, with the length of its mark.
pub(super) fn encoding_of(bytes: &[u8]) -> (&'static Encoding, usize) {
    unicode_encoding(bytes)
        .unwrap_or_else(|| (if str::from_utf8(bytes).is_ok() { UTF_8 } else { legacy_encoding(bytes) }, 0))
}

/// UTF-8, into which an editor or a paste has put bytes of a code page.
fn with_stray_bytes(bytes: &[u8]) -> Decoded {
    let (mut text, mut count, mut first) = (String::new(), 0, None);
    for chunk in bytes.utf8_chunks() {
        text += chunk.valid();
        let start = text.len();
        text += &WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0;
        count += chunk.invalid().len();
        first.get_or_insert(start..text.len());
    }
    let guess =
        Guess { encoding: WINDOWS_1252.name(), stray_bytes: Some(count), span: first.unwrap_or_default() };
    Decoded { text, guess: Some(guess) }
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
    // Read as a code page, all the good characters of damaged UTF-8 would be wrong.
    let has_runs = bytes.utf8_chunks().skip(1).any(|chunk| chunk.valid().is_empty());
    if in_utf8 >= 2 * stray || (in_utf8 > 0 && stray <= 2 * in_utf8 && !has_runs) {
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

fn unwritable(path: &Path, cause: &io::Error) -> Error {
    Error::new(format!("cannot write {}: {}", path.display(), describe(cause)))
}

/// The new content of a file, written beside it. Renaming that puts it in place whole or not at all.
pub struct Replacement {
    path: PathBuf,
    draft: Draft,
}

enum Draft {
    OnDisk(NamedTempFile),
    InMemory(String),
}

impl Replacement {
    /// For a file that its owner lets be changed.
    pub fn prepare(path: &Path, bytes: &[u8]) -> Result<Self> {
        if let Some(text) = with_folder(|_| String::from_utf8_lossy(bytes).into_owned()) {
            return Ok(Self { path: path.to_owned(), draft: Draft::InMemory(text) });
        }
        if fs::metadata(path).is_ok_and(|existing| existing.permissions().readonly()) {
            return Err(unwritable(path, &io::Error::other("it is read-only")));
        }
        Self::beside(path, bytes).map_err(|cause| unwritable(path, &cause))
    }

    fn beside(path: &Path, bytes: &[u8]) -> io::Result<Self> {
        let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let mut draft = tempfile::Builder::new()
            .make_in(folder.unwrap_or(Path::new(".")), |draft| File::create_new(draft))?;
        if let Ok(existing) = fs::metadata(&path) {
            draft.as_file().set_permissions(existing.permissions())?;
        }
        draft.write_all(bytes)?;
        draft.as_file().sync_all()?;
        Ok(Self { path, draft: Draft::OnDisk(draft) })
    }

    pub fn commit(self) -> Result<()> {
        match self.draft {
            Draft::OnDisk(draft) => {
                draft.persist(&self.path).map(drop).map_err(|failure| unwritable(&self.path, &failure.error))
            }
            Draft::InMemory(text) => write_file(&self.path, &text),
        }
    }
}

/// A failure leaves the old file whole.
pub fn write_file(path: &Path, text: &str) -> Result<()> {
    if with_folder(|folder| folder.insert(path, text)).is_some() {
        return Ok(());
    }
    if fs::metadata(path).is_ok_and(|existing| !existing.is_file()) {
        return fs::write(path, text).map_err(|cause| unwritable(path, &cause));
    }
    Replacement::beside(path, text.as_bytes()).map_err(|cause| unwritable(path, &cause))?.commit()
}

/// Copies a file to `FILE.bak` if it exists, has content, and `is_precious` says so of that content.
pub fn back_up(path: &Path, is_precious: impl Fn(&[u8]) -> bool) -> Result<Option<PathBuf>> {
    if !disk::is_file(path)
        || read_bytes(path).is_ok_and(|content| content.is_empty() || !is_precious(&content))
    {
        return Ok(None);
    }
    let backup = path.with_added_extension("bak");
    match with_folder(|folder| folder.text(path).map(str::to_owned)) {
        Some(text) => write_file(&backup, &text.unwrap_or_default())?,
        None => drop(fs::copy(path, &backup).map_err(|cause| unwritable(&backup, &cause))?),
    }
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
