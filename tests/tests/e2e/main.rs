//! End-to-end tests: requests in, files out, through the plugin's function table.

mod additions;
mod arxml;
mod baselines;
mod carried;
mod cluster;
mod collected;
mod conversion;
mod delays;
mod edited_pdus;
mod expectations;
mod export;
mod exported_contents;
mod exported_values;
mod extracts;
mod fast_pdus;
mod faults;
mod feasibility;
mod fibex;
mod fibex_forms;
mod fibex_receivers;
mod forms;
mod frames;
mod guests;
mod independence;
mod json;
mod late_pdus;
mod left_out;
mod life;
mod limits;
mod listed_in_some_variants;
mod meanings;
mod missing_timing;
mod namesakes;
mod nesting;
mod nodes;
mod promises;
mod properties;
mod protocol_roles;
mod protocols;
mod real_forms;
mod real_signals;
mod real_variants;
mod released;
mod settings;
mod shared_slots;
mod short_windows;
mod signals;
mod slot_budget;
mod sources;
mod stored;
mod strangers;
mod twins;
mod two_channels;
mod unfinished;
mod unlike_variants;
mod update_bits;
mod variants;
mod views;
mod waits;

use varislot_tests::{ALL, Files, Project};

/// Two variants with a schedule in which `Sport` and `Eco` share bytes, and one PDU that has no frame yet.
fn small() -> Project {
    Project::new(2)
        .ecu("Brake", ALL, Some(1))
        .ecu("Steer", ALL, Some(2))
        .pdu("Speed", "Brake", 4, 5, ALL)
        .pdu("Sport", "Steer", 4, 10, 0b01)
        .pdu("Eco", "Steer", 4, 10, 0b10)
        .pdu("Wear", "Brake", 2, 20, 0b01)
        .frame(1, 0, 1, &[("Speed", 0)])
        .frame(2, 0, 2, &[("Sport", 0), ("Eco", 0)])
}

/// The same with a third variant that has both `Sport` and `Eco`.
fn clashing() -> Project {
    Project {
        variants: Project::new(3).variants,
        ..small()
    }
    .with("Sport", |pdu| pdu.variants = 0b101)
    .with("Eco", |pdu| pdu.variants = 0b110)
}

/// Adds an element to a package.
fn with_element(files: &Files, package: &str, element: &str) -> Files {
    files.replace_after(
        &format!("<SHORT-NAME>{package}<"),
        "<ELEMENTS>",
        &format!("<ELEMENTS>{element}"),
    )
}
