//! The text is the condition of a cluster, with `$` for a system constant.
#![no_main]

libfuzzer_sys::fuzz_target!(|formula: &str| {
    let formula = formula
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('$', "<SYSC-REF>/C</SYSC-REF>");
    let document = format!(
        "<AUTOSAR><SW-SYSTEMCONST><SHORT-NAME>C</SHORT-NAME></SW-SYSTEMCONST>\
         <SET><SHORT-NAME>S</SHORT-NAME><SW-SYSTEMCONSTANT-VALUES><V><SW-SYSTEMCONST-REF>/C</SW-SYSTEMCONST-REF>\
         <VALUE>3</VALUE></V></SW-SYSTEMCONSTANT-VALUES></SET><PREDEFINED-VARIANT><SHORT-NAME>V</SHORT-NAME>\
         <SW-SYSTEMCONSTANT-VALUE-SET-REFS><R>/S</R></SW-SYSTEMCONSTANT-VALUE-SET-REFS></PREDEFINED-VARIANT>\
         <FLEXRAY-CLUSTER><SHORT-NAME>F</SHORT-NAME><VARIATION-POINT><SW-SYSCOND>{formula}</SW-SYSCOND>\
         </VARIATION-POINT></FLEXRAY-CLUSTER></AUTOSAR>"
    );
    let request = br#"{"command": "check", "inputs": ["x"], "threads": 1}"#;
    varislot_engine::run(
        request,
        &[("x".to_owned(), document.into_bytes())].into(),
        &Default::default(),
    );
});
