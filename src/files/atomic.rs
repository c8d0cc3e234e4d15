//! Writes that leave either the whole new file or the old one.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use super::{FileError, Problem};

/// Creates or replaces `path`. A symbolic link is followed, and permissions are kept.
pub(super) fn replace(path: &Path, bytes: &[u8]) -> Result<(), FileError> {
    let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let existing = fs::metadata(&target).ok();
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return Err(Problem::NotAFile.at(path));
    }
    let write = || -> io::Result<()> {
        let file = staged(target.parent().unwrap_or(Path::new(".")), bytes)?;
        if let Some(permissions) = existing.map(|metadata| metadata.permissions()) {
            if permissions.readonly() {
                return Err(io::ErrorKind::PermissionDenied.into());
            }
            file.as_file().set_permissions(permissions)?;
        }
        file.persist(&target).map(drop).map_err(|refused| refused.error)
    };
    write().map_err(|error| Problem::Write(error).at(path))
}

/// Creates `stem.extension` in `folder`, or `stem-2.extension` and so on if that is taken.
pub(super) fn create_new(folder: &Path, stem: &str, extension: &str, bytes: &[u8]) -> Result<PathBuf, FileError> {
    let mut path = folder.join(format!("{stem}.{extension}"));
    let mut write = || -> io::Result<()> {
        fs::create_dir_all(folder)?;
        let mut file = staged(folder, bytes)?;
        for attempt in 2..10_000 {
            match file.persist_noclobber(&path) {
                Ok(_) => return Ok(()),
                Err(refused) if refused.error.kind() == io::ErrorKind::AlreadyExists => file = refused.file,
                Err(refused) => return Err(refused.error),
            }
            path = folder.join(format!("{stem}-{attempt}.{extension}"));
        }
        Err(io::ErrorKind::AlreadyExists.into())
    };
    match write() {
        Ok(()) => Ok(path),
        Err(error) => Err(Problem::Write(error).at(&path)),
    }
}

/// A hidden file in `folder` with `bytes` safely on disk. It is removed if it is not persisted.
fn staged(folder: &Path, bytes: &[u8]) -> io::Result<NamedTempFile> {
    let mut builder = tempfile::Builder::new();
    builder.prefix(".sensorbench-");
    // Temporary files are private by default. This one should follow the umask like any other.
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o666));
    let mut file = builder.tempfile_in(if folder.as_os_str().is_empty() { Path::new(".") } else { folder })?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    Ok(file)
}
