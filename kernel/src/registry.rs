//! How `attach` finds a kernel. Clients keep connection files wherever they like, so each running
//! kernel leaves a note in Jupyter's runtime folder that says where its own is.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

const EXTENSION: &str = "gramlab";

/// The note of this process. Dropping it removes the note.
pub struct Registration(PathBuf);

pub fn data_folder() -> io::Result<PathBuf> {
    let chosen = env::var_os("JUPYTER_DATA_DIR").filter(|folder| !folder.is_empty());
    chosen.map_or_else(
        || jupyter_zmq_client::user_data_dir().map_err(io::Error::other),
        |folder| Ok(folder.into()),
    )
}

pub fn runtime_folder() -> io::Result<PathBuf> {
    let chosen = env::var_os("JUPYTER_RUNTIME_DIR").filter(|folder| !folder.is_empty());
    chosen.map_or_else(|| Ok(data_folder()?.join("runtime")), |folder| Ok(folder.into()))
}

impl Registration {
    /// A kernel that cannot leave a note works all the same, and can be attached to by its file.
    pub fn new(connection_file: &Path) -> Option<Self> {
        let (folder, file) = (runtime_folder().ok()?, std::path::absolute(connection_file).ok()?);
        let note = folder.join(format!("kernel-{}.{EXTENSION}", std::process::id()));
        fs::create_dir_all(&folder)
            .and_then(|()| fs::write(&note, file.to_string_lossy().as_bytes()))
            .ok()?;
        Some(Self(note))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let _ = fs::remove_file(&self.0);
    }
}

/// The connection files of the kernels that may be running, the newest first.
pub fn connection_files() -> io::Result<Vec<PathBuf>> {
    let entries = fs::read_dir(runtime_folder()?).into_iter().flatten().flatten();
    let mut found = Vec::new();
    for note in entries
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|extension| extension == EXTENSION))
    {
        match fs::read_to_string(&note).map(PathBuf::from) {
            Ok(file) if file.exists() => {
                found.push((note.metadata().and_then(|note| note.modified()).ok(), file))
            }
            // A kernel that was killed could not take its note away.
            Ok(_) => drop(fs::remove_file(&note)),
            Err(_) => {}
        }
    }
    found.sort();
    Ok(found.into_iter().rev().map(|(_, file)| file).collect())
}
