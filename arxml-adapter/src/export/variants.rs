//! Post-build variants: one criterion, with a value for each variant.

use varislot_core::description::Losses;
use varislot_core::{Label, Namespace, Network, ONLY_VARIANT, VariantSet};
use varislot_xml_edit::Element;

use super::document::package;
use crate::elements::{named, reference};

const CRITERION: &str = "POST-BUILD-VARIANT-CRITERION";
const CRITERION_PATH: &str = "/Criteria/Variant";
const VALUE_SET: &str = "POST-BUILD-VARIANT-CRITERION-VALUE-SET";

pub struct Variants {
    /// Legal short names.
    pub names: Vec<String>,
}

impl Variants {
    pub fn of(network: &Network, losses: &mut Losses) -> Self {
        let mut taken = Namespace::default();
        let mut legal = |name: &String| {
            let label = Label::new(name, network.cluster.label.origin.clone());
            taken.unique(&losses.legal_name(&label))
        };
        Self {
            names: network.variants.iter().map(&mut legal).collect(),
        }
    }

    /// The element as only this variant has it.
    pub fn twin(&self, element: Element, variant: usize) -> Element {
        let condition = Element::new("POST-BUILD-VARIANT-CONDITION")
            .with(reference("MATCHING-CRITERION-REF", CRITERION, CRITERION_PATH))
            .with(Element::text("VALUE", variant + 1));
        let point = Element::new("VARIATION-POINT")
            .with(Element::text("SHORT-LABEL", &self.names[variant]))
            .with(condition.inside(&["POST-BUILD-VARIANT-CONDITIONS"]));
        element.with(point)
    }

    /// One twin for each of the variants, unless they are all.
    pub fn twins(&self, element: Element, variants: &VariantSet) -> Vec<Element> {
        if variants.len() == self.names.len() {
            return vec![element];
        }
        variants
            .iter()
            .map(|variant| self.twin(element.clone(), variant))
            .collect()
    }

    /// The definitions of the criterion and the variants, if there are variants.
    pub fn packages(&self) -> Vec<Element> {
        if self.names == [ONLY_VARIANT] {
            return Vec::new();
        }
        let mut taken = Namespace::new(&self.names);
        let mut elements = Vec::new();
        for (index, name) in self.names.iter().enumerate() {
            let set = taken.unique(&format!("{name}_Values"));
            let value = Element::new("POST-BUILD-VARIANT-CRITERION-VALUE")
                .with(reference("VARIANT-CRITERION-REF", CRITERION, CRITERION_PATH))
                .with(Element::text("VALUE", index + 1));
            elements.push(named(VALUE_SET, &set).with(value.inside(&["POST-BUILD-VARIANT-CRITERION-VALUES"])));

            let path = format!("/Variants/{set}");
            let values = reference("POST-BUILD-VARIANT-CRITERION-VALUE-SET-REF", VALUE_SET, &path)
                .inside(&["POST-BUILD-VARIANT-CRITERION-VALUE-SET-REFS"]);
            elements.push(named("PREDEFINED-VARIANT", name).with(values));
        }
        let packages = [
            package("Criteria", [named(CRITERION, "Variant")]),
            package("Variants", elements),
        ];
        packages.into_iter().flatten().collect()
    }
}
