//! How a signal's bits give a raw value, and how that gives a physical one.

use varislot_adapter::{
    Known, Unreadable, encoding_of_word, read_constant, read_range, read_scale, read_validity, running_text,
};
use varislot_core::Label;
use varislot_core::description::{Coding, Domain, Encoding, Limit, Range, Scale, Validity};

use super::values;
use super::view::View;
use crate::index::{El, PathId};

const PROPERTIES: Known = Known {
    noun: "signal",
    children: "BASE-TYPE-REF COMPU-METHOD-REF DATA-CONSTR-REF INVALID-VALUE UNIT-REF SW-CALIBRATION-ACCESS",
};
const UNIT: Known = Known {
    noun: "unit",
    children: "LONG-NAME DISPLAY-NAME FACTOR-SI-TO-UNIT=1 OFFSET-SI-TO-UNIT=0",
};

/// The signal's own properties go before those of its system signal.
pub fn read(view: &mut View, signal: PathId, system: Option<PathId>, label: &Label) -> Coding {
    let mut properties = view.all(signal, "NETWORK-REPRESENTATION-PROPS/*/*");
    properties.extend(
        system
            .into_iter()
            .flat_map(|system| view.all(system, "PHYSICAL-PROPS/*/*")),
    );
    for &el in &properties {
        view.name_rest_of(el, &PROPERTIES, label);
    }
    let mut reader = Reader {
        view,
        properties,
        label,
        coding: Coding::default(),
    };
    reader.encoding();
    let methods = reader.targets("COMPU-METHOD-REF");
    reader.scales(&methods);
    reader.unit(&methods);
    reader.limits();
    reader.invalid_value();
    reader.coding
}

struct Reader<'r, 'v, 'a> {
    view: &'r mut View<'v, 'a>,
    properties: Vec<El<'a>>,
    label: &'r Label,
    coding: Coding,
}

impl Reader<'_, '_, '_> {
    fn lose(&mut self, what: &str) {
        self.view.lose("signal", self.label, what);
    }

    fn targets(&mut self, name: &str) -> Vec<PathId> {
        let references: Vec<El> = self.properties.iter().filter_map(|el| el.find(name)).collect();
        let mut targets = self.view.model.index.targets(references.iter().copied());
        if targets.len() < references.len() {
            self.lose(&format!("{name} leads nowhere, so what it stands for is not exported"));
        }
        targets.dedup();
        targets
    }

    fn encoding(&mut self) {
        let base_type = self.targets("BASE-TYPE-REF").first().copied();
        let word = base_type.and_then(|base_type| self.view.text(base_type, "BASE-TYPE-ENCODING"));
        self.coding.encoding = match word.as_deref().unwrap_or("") {
            "" | "NONE" | "BOOLEAN" => Encoding::Unsigned,
            "IEEE754" => Encoding::Float,
            word => encoding_of_word(word).unwrap_or_else(|| {
                self.lose("the encoding is not understood, and is exported as plain bytes");
                Encoding::Bytes
            }),
        };
    }

    /// Of the first method that has any. It gives all or none, since a part of them would give wrong values.
    fn scales(&mut self, methods: &[PathId]) {
        for &method in methods {
            if self.add_scales(method).is_err() {
                self.lose("a scaling is not understood, and is not exported");
                return;
            }
            if !self.coding.scales.is_empty() {
                return;
            }
        }
    }

    fn add_scales(&mut self, method: PathId) -> Result<(), Unreadable> {
        let mut scales = self.scales_at(method, "COMPU-INTERNAL-TO-PHYS/COMPU-SCALES")?;
        if scales.is_empty() {
            let inverses = self.scales_at(method, "COMPU-PHYS-TO-INTERNAL/COMPU-SCALES")?;
            scales = inverses
                .iter()
                .map(Scale::inverse)
                .collect::<Option<_>>()
                .ok_or(Unreadable)?;
        }
        let otherwise = self.view.find(method, "COMPU-INTERNAL-TO-PHYS/COMPU-DEFAULT-VALUE");
        self.coding.otherwise = otherwise.map(|el| read_constant(el.node)).transpose()?;
        self.coding.scales = scales;
        Ok(())
    }

    fn scales_at(&mut self, method: PathId, list: &str) -> Result<Vec<Scale>, Unreadable> {
        let Some(list) = self.view.find(method, list) else {
            return Ok(Vec::new());
        };
        let mut scales = Vec::new();
        for scale in self.view.inside(list, "COMPU-SCALE") {
            if scale.find("MASK").is_some() {
                self.lose("the texts of single bits are not exported");
            } else {
                scales.push(read_scale(scale.node)?);
            }
            if scale.find("DESC").is_some() {
                self.lose("the description of a scale is not exported");
            }
        }
        Ok(scales)
    }

    fn unit(&mut self, methods: &[PathId]) {
        let of_method = methods.iter().find_map(|&method| self.view.target(method, "UNIT-REF"));
        let Some(unit) = of_method.or_else(|| self.targets("UNIT-REF").first().copied()) else {
            return;
        };
        let label = self.view.model.label(unit);
        self.view.name_rest(unit, &UNIT, &label);
        self.coding.unit = match self.view.find(unit, "DISPLAY-NAME") {
            Some(name) => running_text(name.node),
            None => Some(label.name),
        };
    }

    fn limits(&mut self) {
        for constraint in self.targets("DATA-CONSTR-REF") {
            for (name, domain) in [("PHYS-CONSTRS", Domain::Physical), ("INTERNAL-CONSTRS", Domain::Raw)] {
                for el in self.view.all(constraint, &format!("DATA-CONSTR-RULES/*/{name}")) {
                    for limited in [el].into_iter().chain(el.find_all("SCALE-CONSTRS/*")) {
                        match read_range(limited.node) {
                            Ok(range) => self.add_limit(domain, range, read_validity(limited.node)),
                            Err(Unreadable) => self.lose("a limit is no number, and is not exported"),
                        }
                    }
                }
            }
        }
    }

    fn add_limit(&mut self, domain: Domain, range: Range, validity: Validity) {
        let limit = Limit {
            domain,
            range,
            validity,
        };
        if range != Range::default() && !self.coding.limits.contains(&limit) {
            self.coding.limits.push(limit);
        }
    }

    fn invalid_value(&mut self) {
        let Some(value) = self.properties.iter().find_map(|el| el.find("INVALID-VALUE/*")) else {
            return;
        };
        match values::raw(self.view, value, &self.coding) {
            Some(raw) => self.add_limit(Domain::Raw, Range::point(raw), Validity::NotValid),
            None => self.lose("the invalid value is no plain number, and is not exported"),
        }
    }
}
