//! A request and its settings as one checked value, in which options cannot clash.

mod export;
mod generate;
mod project;
mod request;
mod rules;
mod settings;
mod slot_budget;
mod task;

pub use export::{ExportTask, Target};
pub use generate::GenerateTask;
pub use project::{ProjectOptions, Reading};
pub use request::{Command, Request, VariantFiles};
pub use rules::RuleOptions;
pub use settings::{
    EcuSettings, Expected, Located, Override, Room, SETTINGS_FILE, Settings, SettingsFile, Slots, Time, unused_settings,
};
pub use task::{Action, Delivery, Destination, DiffTask, Options, Overwrite, ScheduleTask, Task, TextStyle};
