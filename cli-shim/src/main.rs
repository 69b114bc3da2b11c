//! The `varislot` command: arguments in, one call to the plugin, text out.

mod arguments;
mod progress;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use abi_stable::library::lib_header_from_path;
use anyhow::{Context, Result, anyhow, ensure};
use clap::{CommandFactory, Parser};
use serde_json::{Map, Value, json};
use varislot::{ModuleRef, Progress, VARISLOT_ABI_VERSION};

use arguments::{Action, Arguments};

const BAD_INPUT: u8 = 2;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    ExitCode::from(run(&arguments).unwrap_or_else(|error| {
        _ = writeln!(std::io::stderr(), "error: {error:#}");
        if arguments.json {
            let diagnostic = json!({"severity": "error", "code": "usage", "message": format!("{error:#}"), "file": "", "line": 0, "path": ""});
            _ = print(&format!("{}\n", json!({"status": BAD_INPUT, "violations": [], "diagnostics": [diagnostic]})));
        }
        BAD_INPUT
    }))
}

fn run(arguments: &Arguments) -> Result<u8> {
    let mut request = match &arguments.action {
        Action::Request(request) => serde_json::to_value(request).context("paths must be valid Unicode")?,
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "varislot", &mut script);
            return print(&String::from_utf8_lossy(&script)).map(|()| 0);
        }
        Action::Manual { folder } => return Ok(clap_mangen::generate_to(Arguments::command(), folder).map(|()| 0)?),
    };
    request["threads"] = arguments.threads.into();
    let module = match &arguments.plugin {
        Some(path) => load(path).with_context(|| format!("cannot use {} as the plugin", path.display()))?,
        None => varislot::linked(),
    };
    let mut bar = progress::Bar::new();
    let reply = module.run()(
        request.to_string().as_str().into(),
        [][..].into(),
        Progress::new(&mut |stage, done, total| bar.show(stage, done, total)),
    );
    drop(bar);
    let mut result: Map<String, Value> = serde_json::from_str(&reply.result)?;
    let [messages, text] = ["messages", "text"].map(|key| {
        result
            .shift_remove(key)
            .and_then(|value| value.as_str().map(str::to_owned))
            .unwrap_or_default()
    });
    _ = std::io::stderr().write_all(messages.as_bytes());
    print(&if arguments.json {
        format!("{}\n", Value::Object(result))
    } else {
        text
    })?;
    Ok(reply.status as u8)
}

/// A reader that has seen enough and closed the pipe is no error.
fn print(text: &str) -> Result<()> {
    match std::io::stdout()
        .write_all(text.as_bytes())
        .and_then(|()| std::io::stdout().flush())
    {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(error).context("cannot write to standard output")
        }
        _ => Ok(()),
    }
}

fn load(path: &Path) -> Result<ModuleRef> {
    // A bare file name would be looked for on the system's library path.
    let path = path.canonicalize()?;
    // SAFETY: the user vouches for the library, and every libvarislot has this function with this type.
    let (library, version) = unsafe {
        let library = libloading::Library::new(&path)?;
        let version = library
            .get::<extern "C" fn() -> u32>(b"varislot_abi_version")
            .context("it is not libvarislot")?();
        (library, version)
    };
    ensure!(
        version >= VARISLOT_ABI_VERSION,
        "it has ABI version {version}, and this command needs {VARISLOT_ABI_VERSION} or later"
    );
    let module = lib_header_from_path(&path)
        .and_then(|header| header.init_root_module())
        .map_err(|error| anyhow!("{error}"));
    drop(library);
    module
}
