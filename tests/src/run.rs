//! Runs requests through the plugin's function table, on documents in memory.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use varislot::{Document, Progress};

#[derive(Clone, Default, PartialEq)]
pub struct Files(pub BTreeMap<String, Vec<u8>>);

impl std::fmt::Debug for Files {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map()
            .entries(self.0.iter().map(|(name, bytes)| (name, bytes.len())))
            .finish()
    }
}

pub struct Ran {
    pub status: i32,
    pub result: Value,
    pub files: Files,
}

pub fn call(request: &Value, documents: &[Document]) -> Ran {
    let reply = varislot::linked().run()(
        request.to_string().as_str().into(),
        documents.into(),
        Progress::new(&mut |_, _, _| true),
    );
    let files = Files(
        reply
            .documents
            .into_iter()
            .map(|document| (document.name.into(), document.bytes.into()))
            .collect(),
    );
    Ran {
        status: reply.status,
        result: serde_json::from_str(&reply.result).unwrap(),
        files,
    }
}

impl Files {
    pub fn one(name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        Self::default().and(name, bytes)
    }

    pub fn and(mut self, name: &str, bytes: impl Into<Vec<u8>>) -> Self {
        self.0.insert(name.to_owned(), bytes.into());
        self
    }

    /// All files as one text.
    pub fn text(&self) -> String {
        self.0.values().map(|bytes| String::from_utf8_lossy(bytes)).collect()
    }

    pub fn below(&self, prefix: &str) -> Self {
        Self(
            self.0
                .iter()
                .filter(|(name, _)| name.starts_with(prefix))
                .map(|(name, bytes)| (name.clone(), bytes.clone()))
                .collect(),
        )
    }

    /// Replaces every occurrence, of which there must be one.
    #[track_caller]
    pub fn replace(&self, from: &str, to: &str) -> Self {
        assert!(self.text().contains(from), "the files do not have {from}");
        self.map(|text| text.replace(from, to))
    }

    /// Replaces the first occurrence after the first `anchor`.
    #[track_caller]
    pub fn replace_after(&self, anchor: &str, from: &str, to: &str) -> Self {
        let changed = self.map(|text| {
            text.split_once(anchor).map_or(text.to_owned(), |(head, tail)| {
                format!("{head}{anchor}{}", tail.replacen(from, to, 1))
            })
        });
        assert!(changed != *self, "the files do not have {from} after {anchor}");
        changed
    }

    pub fn map(&self, change: impl Fn(&str) -> String) -> Self {
        Self(
            self.0
                .iter()
                .map(|(name, bytes)| (name.clone(), change(str::from_utf8(bytes).unwrap()).into()))
                .collect(),
        )
    }

    /// The files are the folder `in`, and those of `other` the folder `old`. Settings are used if there are any.
    pub fn run_with(&self, other: &Self, command: &str, options: Value) -> Ran {
        let is_split = self.0.keys().any(|name| name.starts_with("V1/"));
        let config = self.0.contains_key("varislot.toml").then_some("in/varislot.toml");
        let mut request = json!({"command": command, "inputs": ["in"], "in_memory": true, "variant_folders": is_split, "config": config});
        request
            .as_object_mut()
            .unwrap()
            .extend(options.as_object().unwrap().clone());
        let named = [("in", self), ("old", other)].into_iter().flat_map(|(folder, files)| {
            files
                .0
                .iter()
                .map(move |(name, bytes)| (format!("{folder}/{name}"), bytes))
        });
        call(
            &request,
            &named
                .map(|(name, bytes)| Document {
                    name: name.into(),
                    bytes: bytes.clone().into(),
                })
                .collect::<Vec<_>>(),
        )
    }

    pub fn run(&self, command: &str, options: Value) -> Ran {
        self.run_with(&Self::default(), command, options)
    }

    pub fn schedule(&self) -> Ran {
        self.run("schedule", json!({}))
    }

    pub fn schedule_after(&self, baseline: &Self, mut options: Value) -> Ran {
        options["baselines"] = json!(["old"]);
        self.run_with(baseline, "schedule", options)
    }

    pub fn check(&self) -> Ran {
        self.run("check", json!({}))
    }

    #[track_caller]
    pub fn export(&self, to: &str) -> Self {
        self.run("export", json!({"to": to})).done().files
    }

    /// The scheduled files, which pass `check` and do not change in a second run.
    #[track_caller]
    pub fn scheduled(&self) -> Self {
        self.schedule().done().files.settled()
    }

    #[track_caller]
    pub fn settled(self) -> Self {
        self.check().done();
        assert_eq!(self.schedule().done().files, self, "a second run changes the result");
        self
    }
}

impl Ran {
    pub fn messages(&self) -> &str {
        self.result["messages"].as_str().unwrap()
    }

    #[track_caller]
    pub fn done(self) -> Self {
        assert_eq!(self.status, 0, "{}", self.messages());
        self
    }

    /// It ended with this status, and its messages have all the phrases. A failure made no file.
    #[track_caller]
    pub fn ends(self, status: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.status, status, "{}", self.messages());
        phrases.iter().for_each(|phrase| {
            assert!(
                self.messages().contains(phrase),
                "`{phrase}` is not in: {}",
                self.messages()
            )
        });
        assert!(status == 0 || self.files.0.is_empty());
        self
    }

    pub fn slots(&self) -> u64 {
        self.result["slots"].as_u64().unwrap()
    }

    pub fn moved(&self) -> Vec<&str> {
        self.result["moved"]
            .as_array()
            .unwrap()
            .iter()
            .map(|change| change["name"].as_str().unwrap())
            .collect()
    }
}
