//! Shows that each guard stops a save: the writer is wrapped in one that damages its result.

use std::path::PathBuf;

use varislot_adapter::{Adapter, Audit, Content, ExportOptions, Exported, Format, Opened, ReadOptions, Source};
use varislot_core::plan::Plan;
use varislot_core::{Control, Diagnostic, NamePatterns, Network};

use super::{Lines, Scheduler};
use crate::options::RuleOptions;
use crate::project::{self, File, Files};
use crate::store::Place;

type Damage = fn(&str) -> String;

struct Faulty {
    sound: &'static dyn Adapter,
    damage: Damage,
}

impl Adapter for Faulty {
    fn format(&self) -> &'static Format {
        self.sound.format()
    }

    fn recognises(&self, content: &Content) -> bool {
        self.sound.recognises(content)
    }

    fn prepare(&self, name: &str, content: &mut Content) -> Result<(), Diagnostic> {
        self.sound.prepare(name, content)
    }

    fn open<'a>(&self, sources: &[Source<'a>], options: ReadOptions) -> Result<Box<dyn Opened + 'a>, Vec<Diagnostic>> {
        Ok(Box::new(FaultyProject {
            sound: self.sound.open(sources, options)?,
            text: sources[0].content.as_xml().unwrap().text(),
            damage: self.damage,
        }))
    }

    fn export(&self, network: &Network, options: &ExportOptions, findings: &mut Vec<Diagnostic>) -> Exported {
        self.sound.export(network, options, findings)
    }
}

struct FaultyProject<'a> {
    sound: Box<dyn Opened + 'a>,
    text: &'a str,
    damage: Damage,
}

impl Opened for FaultyProject<'_> {
    fn networks(&mut self) -> &mut Vec<Network> {
        self.sound.networks()
    }

    fn findings(&mut self) -> &mut Vec<Diagnostic> {
        self.sound.findings()
    }

    fn write(&self, plans: &[Option<&Plan>], patterns: &NamePatterns) -> Result<Vec<Option<Vec<u8>>>, Vec<Diagnostic>> {
        let mut files = self.sound.write(plans, patterns)?;
        let text = files[0]
            .take()
            .map_or(self.text.to_owned(), |bytes| String::from_utf8(bytes).unwrap());
        files[0] = Some((self.damage)(&text).into_bytes());
        Ok(files)
    }

    fn audit(&self) -> Option<Box<dyn Audit + '_>> {
        self.sound.audit()
    }
}

/// What stops the run, which is nothing if the files would be saved.
fn objections(text: &str, damage: Damage) -> String {
    objections_to_files(&[(None, text)], damage)
}

/// Each text comes with its variant, and the first is damaged.
fn objections_to_files(texts: &[(Option<&str>, &str)], damage: Damage) -> String {
    let parse = |text: &str| project::parse("in.xml", text.into()).ok().unwrap();
    let file = |&(variant, text): &(Option<&str>, &str)| File {
        place: Place {
            path: "in.xml".into(),
            relative: PathBuf::new(),
            variant: variant.map(str::to_owned),
            is_named: true,
        },
        content: parse(text).content,
    };
    let mut files = Files {
        adapter: Box::leak(Box::new(Faulty {
            sound: parse(texts[0].1).adapter,
            damage,
        })),
        all: texts.iter().map(file).collect(),
    };
    let scheduler = Scheduler {
        read: ReadOptions::default(),
        rules: &RuleOptions::default(),
        baselines: &[],
        control: &Control::default(),
        lines: Lines::OfInput,
        on_written: &|_| {},
    };
    match scheduler.schedule(&mut files, &mut Vec::new()) {
        Ok(_) => String::new(),
        Err(failure) => failure
            .stop
            .diagnostics
            .iter()
            .map(|found| format!("{found}\n"))
            .collect(),
    }
}

#[track_caller]
fn assert_stopped(text: &str, damage: Damage, phrase: &str) {
    let said = objections(text, damage);
    assert!(said.contains(phrase), "`{phrase}` is not in: {said}");
}

const ARXML: &str = include_str!("../../../../tests/stored/0.1/arxml/network.arxml");
const FIBEX: &str = include_str!("../../../../tests/stored/0.1/fibex-3/Touring.xml");

/// The text without its last element of this name.
fn without_last(text: &str, element: &str) -> String {
    let close = format!("</{element}>");
    let end = text.rfind(&close).unwrap();
    let starts = [format!("<{element}>"), format!("<{element} ")].map(|open| text[..end].rfind(&open));
    let start = starts.into_iter().max().flatten().unwrap();
    format!("{}{}", &text[..start], &text[end + close.len()..])
}

#[test]
fn a_sound_writer_passes_all_guards() {
    assert_eq!(objections(ARXML, str::to_owned), "");
    assert_eq!(objections(FIBEX, str::to_owned), "");
}

#[test]
fn an_illegal_schedule_is_not_saved() {
    let into_slot_1 = |text: &str| text.replace("<SLOT-ID>2<", "<SLOT-ID>1<");
    assert_stopped(ARXML, into_slot_1, "slot 1");
}

#[test]
fn nothing_of_the_users_is_removed_or_changed() {
    let lose = |text: &str| without_last(text, "UNUSED-BIT-PATTERN");
    assert_stopped(ARXML, lose, "this UNUSED-BIT-PATTERN of the input would be removed");
    let change = |text: &str| text.replacen("<UNUSED-BIT-PATTERN>0<", "<UNUSED-BIT-PATTERN>255<", 1);
    assert_stopped(ARXML, change, "this UNUSED-BIT-PATTERN of the input would be changed");
    let lose_in_fibex = |text: &str| without_last(text, "fx:PDU-TYPE");
    assert_stopped(FIBEX, lose_in_fibex, "this PDU-TYPE of the input would be removed");

    let commented = ARXML.replacen("<ELEMENTS>", "<ELEMENTS><!-- agreed -->", 1);
    let lose_comment = |text: &str| text.replace("<!-- agreed -->", "");
    assert_stopped(&commented, lose_comment, "this ELEMENTS of the input would be changed");
}

#[test]
fn no_reference_comes_to_dangle() {
    let spare = "<FLEXRAY-FRAME><SHORT-NAME>Spare</SHORT-NAME></FLEXRAY-FRAME>";
    let link = "<v:Uses xmlns:v='urn:vendor'>/Extra/Spare</v:Uses>";
    let package = format!(
        "<AR-PACKAGES><AR-PACKAGE><SHORT-NAME>Extra</SHORT-NAME><ELEMENTS>{spare}{link}</ELEMENTS></AR-PACKAGE>"
    );
    let given = ARXML.replacen("<AR-PACKAGES>", &package, 1);
    let lose_frame = |text: &str| text.replace("<FLEXRAY-FRAME><SHORT-NAME>Spare</SHORT-NAME></FLEXRAY-FRAME>", "");
    assert_stopped(&given, lose_frame, "this Uses would lead nowhere");
}

#[test]
fn no_new_reference_leads_into_another_variants_files() {
    let package = "<AR-PACKAGE><SHORT-NAME>Extra</SHORT-NAME><ELEMENTS>\
                   <FLEXRAY-FRAME><SHORT-NAME>Spare</SHORT-NAME></FLEXRAY-FRAME></ELEMENTS></AR-PACKAGE>";
    let with_spare = ARXML.replacen("<AR-PACKAGES>", &format!("<AR-PACKAGES>{package}"), 1);
    let list_spare = |text: &str| {
        let entry = "<FIBEX-ELEMENT-REF-CONDITIONAL><FIBEX-ELEMENT-REF DEST='FLEXRAY-FRAME'>/Extra/Spare\
                     </FIBEX-ELEMENT-REF></FIBEX-ELEMENT-REF-CONDITIONAL>";
        text.replace("</FIBEX-ELEMENTS>", &format!("{entry}</FIBEX-ELEMENTS>"))
    };
    let said = |first| objections_to_files(&[(Some("City"), first), (Some("Sport"), &with_spare)], list_spare);
    assert_eq!(said(&with_spare), "");
    assert!(said(ARXML).contains("would lead nowhere in variant City, whose files lack /Extra/Spare"));
}

#[test]
fn a_receiver_that_names_nothing_in_its_own_variants_files_keeps_its_frame() {
    // Brake receives Angle. City's files say so only by a frame port that the user named.
    let named = ARXML.replace("FP_Frame", "Port_of_Frame");
    let is_brakes_reference =
        |line: &&str| line.contains(">/Ecus/Brake/") && (line.contains("PP_Pdu_Steering") || line.contains("SP_Angle"));
    let lines: Vec<&str> = named.lines().filter(|line| !is_brakes_reference(line)).collect();
    let unnamed = lines.join("\n");

    let lose_port = |text: &str| {
        let is_kept = |line: &&str| !line.contains(">/Ecus/Brake/ConnectorA/Port_of_Frame_A_2_");
        text.lines().filter(is_kept).collect::<Vec<_>>().join("\n")
    };
    let said = objections_to_files(&[(Some("City"), &unnamed), (Some("Sport"), &named)], lose_port);
    let is_the_loss =
        |line: &str| line.contains("/Ecus/Brake would no longer receive") && line.ends_with("variant City");
    assert!(said.lines().any(is_the_loss), "{said}");
}

#[test]
fn a_receiver_that_names_only_a_signal_of_the_users_pdu_keeps_its_frame() {
    let is_kept = |line: &&str| !(line.contains(">/Ecus/Brake/") && line.contains("PP_Pdu_Steering"));
    let users = ARXML.replace("GID=\"packed\"", "GID=\"other\"");
    let given = users.lines().filter(is_kept).collect::<Vec<_>>().join("\n");
    assert_eq!(objections(&given, str::to_owned), "");

    let lose_port = |text: &str| {
        let is_kept = |line: &&str| !line.contains(">/Ecus/Brake/ConnectorA/FP_Frame_A_2_");
        text.lines().filter(is_kept).collect::<Vec<_>>().join("\n")
    };
    assert_stopped(&given, lose_port, "/Ecus/Brake would no longer receive");
}

#[test]
fn no_ecu_stops_sending_or_receiving() {
    assert_stopped(ARXML, |text| without_last(text, "I-PDU-PORT-REF"), "would no longer");
    assert_stopped(
        FIBEX,
        |text| without_last(text, "fx:INPUT-PORT"),
        "would no longer receive",
    );
}

#[test]
fn a_frame_that_is_not_understood_does_not_move() {
    let given = ARXML.replace("<SLOT-ID>2</SLOT-ID>", "<SLOT-ID>2</SLOT-ID><SLOT-PHASE>1</SLOT-PHASE>");
    assert_eq!(objections(&given, str::to_owned), "");
    let into_slot_11 = |text: &str| text.replace("<SLOT-ID>2<", "<SLOT-ID>11<");
    assert_stopped(&given, into_slot_11, "is not where it was planned");
}
