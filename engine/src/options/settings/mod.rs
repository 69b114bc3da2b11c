//! `varislot.toml` and its timing table.

mod file;
mod lines;
mod names;
mod table;
mod time;
mod values;

pub use file::{SETTINGS_FILE, SettingsFile, unused_settings};
pub use time::Time;
pub use values::{EcuSettings, Expected, Located, Override, Room, Settings, Slots};
