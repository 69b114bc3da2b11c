//! The TIMINGS of a PDU triggering.

use varislot_xml_edit::Element;

use super::writer::Writer;

pub fn of_pdu(writer: &mut Writer, pdu: usize) -> Option<Element> {
    let variant = writer.variant;
    let content = variant.content(pdu)?;
    let transmission = content.transmission;
    let period = variant.period_ns(pdu);
    variant.name_other_periods(pdu, writer.losses);

    let event = transmission.on_event.then(|| {
        let delay = transmission.minimum_delay_ns;
        Element::new("fx:EVENT-CONTROLLED-TIMING").with(delay.map(|ns| time("fx:DEBOUNCE-TIME-RANGE", ns)))
    });
    if event.is_none() && transmission.minimum_delay_ns.is_some() {
        writer
            .losses
            .add("PDU", &content.label, "the minimum delay is not exported");
    }

    let cyclic = period.map(|period| {
        Element::new("fx:CYCLIC-TIMING")
            .with(time("fx:REPEATING-TIME-RANGE", period))
            .with(transmission.offset_ns.map(|ns| time("fx:STARTING-TIME-RANGE", ns)))
    });
    if cyclic.is_none() && transmission.offset_ns.is_some() {
        writer
            .losses
            .add("PDU", &content.label, "an offset without a period is not exported");
    }
    Element::list("fx:TIMINGS", event.into_iter().chain(cyclic))
}

fn time(name: &'static str, ns: u64) -> Element {
    Element::text("fx:VALUE", format!("PT{}S", ns as f64 / 1e9)).inside(&[name])
}
