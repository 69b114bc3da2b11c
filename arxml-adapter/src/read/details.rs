//! The low-level parameters of a cluster and of its controllers.

use varislot_adapter::parameter_value;
use varislot_core::Diagnostic;
use varislot_core::{Details, Parameter};
use varislot_xml_edit::number;

use crate::index::El;
use crate::model::Model;
use crate::parameters::{OF_CLUSTER, OF_CONTROLLER, PS_PER_TIME_UNIT};

pub fn of_cluster(model: &Model, conditionals: &[El]) -> Details {
    let mut details = read(model, conditionals, OF_CLUSTER);
    // Before release 4.1.1 there was no BAUDRATE, and SPEED gave kbit/s.
    for el in conditionals.iter().filter_map(|conditional| conditional.find("SPEED")) {
        if let Ok(Some(speed)) = parameter_value(Parameter::Speed, &el.node.text(), PS_PER_TIME_UNIT) {
            let bits_per_second = if speed > 10_000 { speed } else { 1000 * speed };
            details.state(Parameter::Speed, bits_per_second, model.live(el), model.origin(el));
        }
    }
    details
}

pub fn of_controller(model: &Model, conditionals: &[El]) -> Details {
    read(model, conditionals, OF_CONTROLLER)
}

fn read(model: &Model, conditionals: &[El], names: &[(&str, Parameter)]) -> Details {
    let mut details = Details::default();
    for conditional in conditionals {
        for &(name, parameter) in names {
            let Some(el) = conditional.find(name) else {
                continue;
            };
            let text = el.node.text();
            let decimal = number::octal(&text).map(|value| value.to_string());
            match parameter_value(parameter, decimal.as_deref().unwrap_or(&text), PS_PER_TIME_UNIT) {
                Ok(Some(value)) => details.state(parameter, value, model.live(el), model.origin(el)),
                Ok(None) => {}
                Err(why) => model.report(Diagnostic::warning(
                    "bad-value",
                    &model.origin(el),
                    format!("{name} {why}"),
                )),
            }
        }
    }
    details
}
