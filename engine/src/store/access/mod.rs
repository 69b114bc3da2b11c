//! Gives a file the owner, permissions and attributes of the one that it is to replace.

#[cfg_attr(windows, path = "windows.rs")]
#[cfg_attr(not(windows), path = "unix.rs")]
mod system;

pub use system::copy;
