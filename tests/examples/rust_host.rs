//! A Rust host that loads the built library as an abi_stable root module: `rust_host LIBRARY FILE`.

use abi_stable::library::RootModule;
use varislot::{Document, ModuleRef, Progress};

fn main() {
    let arguments: Vec<String> = std::env::args().collect();
    let module = ModuleRef::load_from_file(arguments[1].as_ref()).unwrap();
    let documents = [Document {
        name: "system.arxml".into(),
        bytes: std::fs::read(&arguments[2]).unwrap().into(),
    }];
    let request = r#"{"command": "schedule", "inputs": ["system.arxml"], "in_memory": true}"#;
    let reply = module.run()(request.into(), documents[..].into(), Progress::new(&mut |_, _, _| true));
    assert!(
        reply.status == 0 && reply.documents[0].bytes.len() > documents[0].bytes.len(),
        "{}",
        reply.result
    );
    println!("{}", reply.result);
}
