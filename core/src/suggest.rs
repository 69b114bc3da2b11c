//! "Did you mean" for mistyped keys and names.

/// `; did you mean X?`, or the choices if none is close.
pub fn closest<'a>(given: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let known: Vec<&str> = known.into_iter().collect();
    let likeness = |name: &str| strsim::jaro_winkler(&given.to_lowercase(), &name.to_lowercase());
    match known
        .iter()
        .copied()
        .rev()
        .max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    {
        Some(name) if likeness(name) > 0.75 => format!("; did you mean `{name}`?"),
        Some(_) => format!("; there is {}", crate::list(&known)),
        None => String::new(),
    }
}

/// Replaces the list in serde's "unknown field `x`, expected …" with a suggestion.
pub fn for_serde(message: &str) -> String {
    match message
        .split_once(", expected ")
        .filter(|(head, _)| head.starts_with("unknown "))
    {
        Some((head, choices)) => {
            let given = head.split('`').nth(1).unwrap_or_default();
            let head = head
                .replace("unknown field", "unknown key")
                .replace("unknown variant", "unknown value");
            format!("{head}{}", closest(given, choices.split('`').skip(1).step_by(2)))
        }
        None => message.to_owned(),
    }
}
