//! Writes a project's frames as FIBEX of any version, the way another tool might.

use crate::{Files, Project};

/// In 2.0 each frame has the signals of its first PDU. Later versions list PDUs in the gateway's ports.
pub fn files(project: &Project, version: &str) -> Files {
    let has_pdus = !version.starts_with('2');
    let period = |name: &str| {
        let seconds = f64::from(project.message(name).period_us.unwrap_or(0)) / 1e6;
        format!(
            "<fx:CYCLIC-TIMING><fx:REPEATING-TIME-RANGE><fx:VALUE>PT{seconds}S</fx:VALUE></fx:REPEATING-TIME-RANGE></fx:CYCLIC-TIMING>"
        )
    };
    let instances = |name: &str| -> String {
        let instance = |signal: &crate::Signal| {
            let crate::Signal {
                name,
                start,
                big_endian,
                ..
            } = signal;
            format!(
                "<fx:SIGNAL-INSTANCE ID=\"si{name}\"><fx:BIT-POSITION>{start}</fx:BIT-POSITION><fx:IS-HIGH-LOW-BYTE-ORDER>{big_endian}</fx:IS-HIGH-LOW-BYTE-ORDER><fx:SIGNAL-REF ID-REF=\"s{name}\"/></fx:SIGNAL-INSTANCE>"
            )
        };
        format!(
            "<fx:SIGNAL-INSTANCES>{}</fx:SIGNAL-INSTANCES>",
            project
                .message(name)
                .signals
                .iter()
                .flatten()
                .map(instance)
                .collect::<String>()
        )
    };
    let [
        mut pdu_triggerings,
        mut triggerings,
        mut ecus,
        mut pdus,
        mut frames,
        mut signals,
        mut codings,
    ]: [String; 7] = Default::default();
    for message in &project.messages {
        let (name, bytes) = (&message.name, message.bits / 8);
        pdu_triggerings += &format!(
            "<fx:PDU-TRIGGERING ID=\"pt{name}\"><fx:TIMINGS>{}</fx:TIMINGS><fx:PDU-REF ID-REF=\"p{name}\"/></fx:PDU-TRIGGERING>",
            period(name)
        );
        pdus += &format!(
            "<fx:PDU ID=\"p{name}\"><ho:SHORT-NAME>{name}</ho:SHORT-NAME><fx:BYTE-LENGTH>{bytes}</fx:BYTE-LENGTH>{}</fx:PDU>",
            instances(name)
        );
        for crate::Signal { name, bits, .. } in message.signals.iter().flatten() {
            signals += &format!(
                "<fx:SIGNAL ID=\"s{name}\"><ho:SHORT-NAME>{name}</ho:SHORT-NAME><fx:CODING-REF ID-REF=\"c{name}\"/></fx:SIGNAL>"
            );
            codings += &format!(
                "<fx:CODING ID=\"c{name}\"><ho:SHORT-NAME>{name}</ho:SHORT-NAME><ho:CODED-TYPE><ho:BIT-LENGTH>{bits}</ho:BIT-LENGTH></ho:CODED-TYPE></fx:CODING>"
            );
        }
    }
    for (
        index,
        crate::Frame {
            slot,
            base,
            repetition,
            pdus,
        },
    ) in project.frames.iter().enumerate()
    {
        let (first, cyclic) = (&pdus[0].0, if has_pdus { String::new() } else { period(&pdus[0].0) });
        triggerings += &format!(
            "<fx:FRAME-TRIGGERING ID=\"ft{index}\"><fx:TIMINGS>{cyclic}<fx:ABSOLUTELY-SCHEDULED-TIMING><fx:SLOT-ID xsi:type=\"flexray:SLOT-ID-TYPE\">{slot}</fx:SLOT-ID>\
             <fx:BASE-CYCLE>{base}</fx:BASE-CYCLE><fx:CYCLE-REPETITION>{repetition}</fx:CYCLE-REPETITION></fx:ABSOLUTELY-SCHEDULED-TIMING></fx:TIMINGS>\
             <fx:FRAME-REF ID-REF=\"f{index}\"/><fx:MANUFACTURER-EXTENSION><v:SLOT-ID>99</v:SLOT-ID></fx:MANUFACTURER-EXTENSION></fx:FRAME-TRIGGERING>"
        );
        let instance = |(name, byte): &(String, u32)| {
            format!(
                "<fx:PDU-INSTANCE ID=\"pi{index}{name}\"><fx:PDU-REF ID-REF=\"p{name}\"/><fx:BIT-POSITION>{}</fx:BIT-POSITION><fx:IS-HIGH-LOW-BYTE-ORDER>true</fx:IS-HIGH-LOW-BYTE-ORDER></fx:PDU-INSTANCE>",
                8 * byte
            )
        };
        let content = if has_pdus {
            format!(
                "<fx:PDU-INSTANCES>{}</fx:PDU-INSTANCES>",
                pdus.iter().map(instance).collect::<String>()
            )
        } else {
            instances(first)
        };
        let bytes = pdus
            .iter()
            .map(|(name, byte)| byte + project.message(name).bits / 8)
            .max()
            .unwrap_or(0);
        frames += &format!(
            "<fx:FRAME ID=\"f{index}\"><ho:SHORT-NAME>{first}_Frame</ho:SHORT-NAME><fx:BYTE-LENGTH>{bytes}</fx:BYTE-LENGTH>{content}</fx:FRAME>"
        );
    }
    for crate::Ecu { name, key_slot, .. } in &project.ecus {
        let (mut inputs, mut outputs) = (String::new(), String::new());
        for (index, frame) in project.frames.iter().enumerate() {
            let heard = frame
                .pdus
                .iter()
                .filter(|(pdu, _)| project.message(pdu).receivers.contains(name));
            let heard: String = heard.map(|(pdu, _)| format!("<fx:INCLUDED-PDU ID=\"i{name}{index}{pdu}\"><fx:PDU-TRIGGERING-REF ID-REF=\"pt{pdu}\"/><fx:COMPLETE-PDU/></fx:INCLUDED-PDU>")).collect();
            let content = if has_pdus && name == "Gateway" {
                format!("<fx:INCLUDED-PDUS>{heard}</fx:INCLUDED-PDUS>")
            } else {
                "<fx:COMPLETE-FRAME/>".to_owned()
            };
            if project.message(&frame.pdus[0].0).sender == *name {
                outputs += &format!(
                    "<fx:OUTPUT-PORT ID=\"o{index}\"><fx:FRAME-TRIGGERING-REF ID-REF=\"ft{index}\"/><fx:COMPLETE-FRAME/></fx:OUTPUT-PORT>"
                );
            } else if !heard.is_empty() {
                inputs += &format!(
                    "<fx:INPUT-PORT ID=\"i{name}{index}\"><fx:FRAME-TRIGGERING-REF ID-REF=\"ft{index}\"/>{content}</fx:INPUT-PORT>"
                );
            }
        }
        let usage = key_slot.map_or("<flexray:NONE/>".to_owned(), |slot| {
            format!("<flexray:STARTUP-SYNC>{slot}</flexray:STARTUP-SYNC>")
        });
        ecus += &format!(
            "<fx:ECU ID=\"e{name}\"><ho:SHORT-NAME>{name}</ho:SHORT-NAME><fx:CONTROLLERS><fx:CONTROLLER ID=\"cc{name}\"><flexray:KEY-SLOT-USAGE>{usage}</flexray:KEY-SLOT-USAGE></fx:CONTROLLER></fx:CONTROLLERS>\
             <fx:CONNECTORS><fx:CONNECTOR ID=\"cn{name}\"><fx:CHANNEL-REF ID-REF=\"a\"/><fx:CONTROLLER-REF ID-REF=\"cc{name}\"/><fx:INPUTS>{inputs}</fx:INPUTS><fx:OUTPUTS>{outputs}</fx:OUTPUTS></fx:CONNECTOR></fx:CONNECTORS></fx:ECU>"
        );
    }
    let [pdu_triggerings, pdus] = [("PDU-TRIGGERINGS", pdu_triggerings), ("PDUS", pdus)].map(|(list, inner)| {
        if has_pdus {
            format!("<fx:{list}>{inner}</fx:{list}>")
        } else {
            String::new()
        }
    });
    let (slots, words) = (project.static_slots, project.payload_bytes / 2);
    let protocol = match project.protocol {
        "2.1" => String::new(),
        other => format!("<fx:PROTOCOL-VERSION>{other}</fx:PROTOCOL-VERSION>"),
    };
    let slot_time = project.slot_us.map_or(String::new(), |ticks| {
        format!("<flexray:STATIC-SLOT>{ticks}</flexray:STATIC-SLOT><flexray:MACROTICK>1</flexray:MACROTICK>")
    });
    let text = format!(
        "\u{FEFF}<?xml version=\"1.0\" encoding=\"UTF-8\"?><fx:FIBEX xmlns:fx=\"http://www.asam.net/xml/fbx\" xmlns:ho=\"http://www.asam.net/xml\" xmlns:v=\"urn:vendor\" \
         xmlns:flexray=\"http://www.asam.net/xml/fbx/flexray\" xmlns:xsi=\"http://www.w3.org/2001/XMLSchema-instance\" VERSION=\"{version}\"><fx:ELEMENTS>\
         <fx:CLUSTERS><fx:CLUSTER ID=\"c\"><ho:SHORT-NAME>Chassis</ho:SHORT-NAME><fx:PROTOCOL>FlexRay</fx:PROTOCOL>{protocol}<fx:CHANNEL-REFS><fx:CHANNEL-REF ID-REF=\"a\"/></fx:CHANNEL-REFS>\
         <flexray:NUMBER-OF-STATIC-SLOTS>{slots}</flexray:NUMBER-OF-STATIC-SLOTS><flexray:PAYLOAD-LENGTH-STATIC>{words}</flexray:PAYLOAD-LENGTH-STATIC>{slot_time}<flexray:CYCLE>5000</flexray:CYCLE></fx:CLUSTER></fx:CLUSTERS>\
         <fx:CHANNELS><fx:CHANNEL ID=\"a\"><ho:SHORT-NAME>A</ho:SHORT-NAME>{pdu_triggerings}<fx:FRAME-TRIGGERINGS>{triggerings}</fx:FRAME-TRIGGERINGS><flexray:FLEXRAY-CHANNEL-NAME>A</flexray:FLEXRAY-CHANNEL-NAME></fx:CHANNEL></fx:CHANNELS>\
         <fx:ECUS>{ecus}</fx:ECUS>{pdus}<fx:FRAMES>{frames}</fx:FRAMES><fx:SIGNALS>{signals}</fx:SIGNALS></fx:ELEMENTS>\
         <fx:PROCESSING-INFORMATION><fx:CODINGS>{codings}</fx:CODINGS></fx:PROCESSING-INFORMATION></fx:FIBEX>"
    );
    Files::one("bus.xml", text.replace("><", ">\n<"))
}
