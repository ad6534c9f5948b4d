//! What the cross-crate tests share.

use std::path::{Path, PathBuf};

/// A path inside the real-data folder that `HOROPTER_DATA` names.
///
/// Mark a test that calls this `#[cfg_attr(not(real_data), ignore = "set HOROPTER_DATA")]`.
pub fn data(path: &str) -> PathBuf {
    let folder = std::env::var_os("HOROPTER_DATA").expect("HOROPTER_DATA names the data folder");
    // Cargo runs tests in their package's folder; a relative path is meant from the workspace's.
    let workspace = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    workspace.join(folder).join(path)
}
