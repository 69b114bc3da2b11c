//! Compares what a variant gets beside another with what it gets alone.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value;
use varislot_tests::frames::frames;
use varislot_tests::{Files, Ran};

/// For each PDU of the user's and each signal, with a channel, the ECUs of its frames there.
fn traffic(files: &Files) -> BTreeMap<(String, String), BTreeSet<String>> {
    let mut traffic: BTreeMap<(String, String), BTreeSet<String>> = BTreeMap::new();
    for (path, frame) in frames(&in_folder(files), 0) {
        let channel = path.split('/').nth(3).unwrap_or("A");
        for mapping in &frame.mappings {
            let pdu = (!mapping.pdu.starts_with("Pdu_")).then_some(&mapping.pdu);
            for item in mapping.signals.iter().chain(pdu) {
                let ecus = traffic.entry((item.clone(), channel.to_owned())).or_default();
                ecus.extend(frame.ecus().into_iter().map(str::to_owned));
            }
        }
    }
    traffic
}

struct Finding<'r> {
    code: &'r str,
    message: &'r str,
}

fn findings<'r>(ran: &'r Ran, severity: &str) -> Vec<Finding<'r>> {
    let all = ran.result["diagnostics"].as_array().unwrap().iter();
    let text = |finding: &'r Value, field| finding[field].as_str().unwrap();
    all.filter(|finding| finding["severity"] == severity)
        .map(|finding| Finding {
            code: text(finding, "code"),
            message: text(finding, "message"),
        })
        .collect()
}

/// Whether a warning is about the item, or about the PDU whose signal it is.
fn warns_of(ran: &Ran, item: &str) -> bool {
    let name = item.trim_end_matches("_S");
    findings(ran, "warning")
        .iter()
        .any(|warning| warning.message.contains(name))
}

/// What `check` finds in one variant's share of a common result, and the run that made it did not say.
fn unnamed_findings(share: &Files, together: &Ran) -> Vec<String> {
    let checked = share.check();
    let mut violations = findings(&checked, "violation");
    violations.retain(|violation| {
        !["not-sent", "period", "signal-bytes"].contains(&violation.code)
            || !warns_of(together, violation.message.split(' ').next().unwrap())
    });

    // An item may have its period or its sender from the other variant.
    let mut named = vec!["no-period", "no-sender"];
    named.extend(findings(together, "warning").iter().map(|warning| warning.code));
    let mut warnings = findings(&checked, "warning");
    warnings.retain(|warning| !named.contains(&warning.code));

    let describe = |finding: Finding| format!("{}: {}", finding.code, finding.message);
    violations.into_iter().chain(warnings).map(describe).collect()
}

/// Where the share sends other items than the variant would alone, or leaves out an ECU that has a port for them.
fn unnamed_differences(share: &Files, input: &Files, alone: &Ran, together: &Ran) -> Vec<String> {
    let (sent, sent_alone) = (traffic(share), traffic(&alone.files));
    let (text, given) = (input.text(), traffic(input));
    let mut differences = Vec::new();
    for (key @ (item, channel), ecus) in &sent_alone {
        let has_port = |ecu: &&String| {
            let port = format!("/Ecus/{ecu}/To{channel}/{item}");
            text.contains(&format!("{port}_SP<"))
                || text.contains(&format!("{port}_PP<"))
                || given.get(key).is_some_and(|ecus| ecus.contains(*ecu))
        };
        for ecu in ecus.iter().filter(has_port) {
            if !sent.get(key).is_some_and(|ecus| ecus.contains(ecu)) && !warns_of(together, item) {
                differences.push(format!("{ecu} has no frame with {item} on channel {channel}"));
            }
        }
    }
    for key @ (item, channel) in sent.keys() {
        if !sent_alone.contains_key(key) && !warns_of(together, item) && !warns_of(alone, item) {
            differences.push(format!(
                "{item} is sent on channel {channel} only with the other variant"
            ));
        }
    }
    differences
}

/// What is wrong with one variant's share of the result that the two got `together`, and that run did not name.
pub fn faults(share: &Files, input: &Files, alone: &Ran, together: &Ran) -> Vec<String> {
    [
        unnamed_findings(share, together),
        unnamed_differences(share, input, alone, together),
    ]
    .concat()
}

/// The tests' own reader takes FIBEX from a variant's folder.
fn in_folder(files: &Files) -> Files {
    Files(
        files
            .0
            .iter()
            .map(|(name, bytes)| (format!("V1/{name}"), bytes.clone()))
            .collect(),
    )
}
