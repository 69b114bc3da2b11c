//! The low-level parameters of a cluster and of its controllers.

use varislot_adapter::parameter_value;
use varislot_core::Diagnostic;
use varislot_core::{Details, Parameter};
use varislot_xml_edit::Node;

use crate::file::{File, origin};
use crate::parameters::{OF_CLUSTER, OF_CONTROLLER, PS_PER_TIME_UNIT, local};

/// Adds what this file states for its variant.
pub fn of_cluster(file: &File, cluster: Node, details: &mut Details) {
    read(file, cluster, OF_CLUSTER, details);
}

pub fn of_controller(file: &File, controller: Node, details: &mut Details) {
    read(file, controller, OF_CONTROLLER, details);
}

fn read(file: &File, owner: Node, names: &[(&str, Parameter)], details: &mut Details) {
    let wake_up = owner.child("WAKE-UP");
    for &(name, parameter) in names {
        let name = local(name);
        let Some(node) = owner.child(name).or_else(|| wake_up?.child(name)) else {
            continue;
        };
        match parameter_value(parameter, &node.text(), PS_PER_TIME_UNIT) {
            Ok(Some(value)) => details.state(parameter, value, &file.variants, origin(node)),
            Ok(None) => {}
            Err(why) => file.report_all(vec![Diagnostic::warning(
                "bad-value",
                &origin(node),
                format!("{name} {why}"),
            )]),
        }
    }
}
