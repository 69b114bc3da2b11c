//! How a signal's bits give a raw value, and how that gives a physical one.

use varislot_adapter::{
    Known, Spelling, Unreadable, encoding_of_word, read_constant, read_range, read_scale, read_validity,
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
const RULE: Known = Known {
    noun: "signal",
    children: "CONSTR-LEVEL=0 PHYS-CONSTRS INTERNAL-CONSTRS LOWER-LIMIT UPPER-LIMIT SCALE-CONSTRS UNIT-REF",
};
const UNIT: Known = Known {
    noun: "unit",
    children: "LONG-NAME DISPLAY-NAME FACTOR-SI-TO-UNIT=1 OFFSET-SI-TO-UNIT=0",
};

/// Under these, a signal's own properties do not count.
const POLICIES_OF_COMPONENTS: [&str; 2] = ["NETWORK-REPRESENTATION-FROM-COM-SPEC", "PORT-INTERFACE-DEFINITION"];

/// The signal's own properties go before those of its system signal.
pub fn read(view: &mut View, signal: PathId, system: Option<PathId>, label: &Label) -> Coding {
    let policy = view.text(signal, "DATA-TYPE-POLICY");
    if policy.is_some_and(|policy| POLICIES_OF_COMPONENTS.contains(&&*policy)) {
        let what = "its DATA-TYPE-POLICY takes the coding from a component, but only what the signal says is exported";
        view.lose("signal", label, what);
    }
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
        self.coding.otherwise = otherwise
            .map(|el| read_constant(el.node, Spelling::Autosar))
            .transpose()?;
        self.coding.scales = scales;
        Ok(())
    }

    fn scales_at(&mut self, method: PathId, list: &str) -> Result<Vec<Scale>, Unreadable> {
        let Some(list) = self.view.find(method, list) else {
            return Ok(Vec::new());
        };
        self.view.name_octal_numbers(list.parent(), self.label);
        let mut scales = Vec::new();
        for scale in self.view.inside(list, "COMPU-SCALE") {
            if scale.find("MASK").is_some() {
                self.lose("the texts of single bits are not exported");
            } else {
                let read = read_scale(scale.node, Spelling::Autosar)?;
                if read.range.lower != read.range.upper && scale.find("COMPU-INVERSE-VALUE").is_some() {
                    self.lose("COMPU-INVERSE-VALUE is not exported");
                }
                scales.push(read);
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
        self.coding.unit = self.view.unit_name(unit);
    }

    fn limits(&mut self) {
        for constraint in self.targets("DATA-CONSTR-REF") {
            for rule in self.view.all(constraint, "DATA-CONSTR-RULES/*") {
                self.view.name_rest_of(rule, &RULE, self.label);
                self.view.name_octal_numbers(rule, self.label);
                for (name, domain) in [("PHYS-CONSTRS", Domain::Physical), ("INTERNAL-CONSTRS", Domain::Raw)] {
                    if let Some(el) = rule.find(name) {
                        self.add_limits(el, domain);
                    }
                }
            }
        }
    }

    fn add_limits(&mut self, el: El, domain: Domain) {
        self.view.name_rest_of(el, &RULE, self.label);
        if self.view.is_in_other_unit(el, &self.coding) {
            self.lose("a limit is in another unit, and is not exported");
            return;
        }
        for limited in [el].into_iter().chain(el.find_all("SCALE-CONSTRS/*")) {
            match read_range(limited.node, Spelling::Autosar) {
                Ok(range) => self.add_limit(domain, range, read_validity(limited.node)),
                Err(Unreadable) => self.lose("a limit is no number, and is not exported"),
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
        match values::raw(self.view, value, &self.coding, self.label) {
            Some(raw) => self.add_limit(Domain::Raw, Range::point(raw), Validity::NotValid),
            None => self.lose("the invalid value is no plain number, and is not exported"),
        }
    }
}
