//! Registers the kernel with Jupyter, by writing its kernelspec, and the extension that colours its cells.

use std::path::PathBuf;
use std::process::Command;
use std::{env, fs, io};

use serde_json::json;

use crate::registry::data_folder;

/// Where a kernelspec goes.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Location {
    /// The user's own Jupyter folder.
    User,
    /// The active Python environment.
    Environment,
    /// `share/jupyter` under a prefix, such as `/usr/local` for all users of a JupyterHub.
    Prefix(PathBuf),
}

/// Registers the running executable as the kernel `gramlab`, and returns the kernelspec's folder.
pub fn install(location: &Location) -> io::Result<PathBuf> {
    let data = match location {
        Location::User => data_folder()?,
        Location::Environment => python_prefix()?.join("share/jupyter"),
        Location::Prefix(prefix) => prefix.join("share/jupyter"),
    };
    let executable = env::current_exe()?;
    let executable = executable
        .to_str()
        .ok_or_else(|| io::Error::other("Jupyter needs a path to gramlab that is valid UTF-8"))?;
    let specification = json!({
        "argv": [executable, "kernel", "run", "{connection_file}"],
        "display_name": "gramlab",
        "language": "gramlab",
        "interrupt_mode": "message",
        "metadata": {},
    });
    let folder = data.join("kernels/gramlab");
    let write = || {
        fs::create_dir_all(&folder)?;
        fs::write(folder.join("logo-svg.svg"), include_str!("logo.svg"))?;
        fs::write(folder.join("kernel.json"), format!("{specification:#}\n"))?;
        let extension = data.join("labextensions/gramlab-highlighting");
        fs::create_dir_all(extension.join("static"))?;
        fs::write(extension.join("package.json"), include_str!("highlighting/package.json"))?;
        fs::write(extension.join("static/mode.js"), include_str!("highlighting/mode.js"))?;
        fs::write(extension.join("static/extension.js"), include_str!("highlighting/extension.js"))
    };
    write().map_err(|cause| io::Error::other(format!("cannot write to {}: {cause}", data.display())))?;
    Ok(folder)
}

fn python_prefix() -> io::Result<PathBuf> {
    let activated =
        ["VIRTUAL_ENV", "CONDA_PREFIX"].into_iter().filter_map(env::var_os).find(|prefix| !prefix.is_empty());
    let asked = |python| {
        let output = Command::new(python).args(["-c", "import sys; print(sys.prefix)"]).output().ok()?;
        output.status.success().then(|| String::from_utf8_lossy(&output.stdout).trim_end().into())
    };
    let prefix = activated.map(PathBuf::from).or_else(|| ["python3", "python"].into_iter().find_map(asked));
    prefix.ok_or_else(|| io::Error::other("no Python environment is active; name one with --prefix DIR"))
}
