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
use varislot::{ModuleRef, Progress, Reply, VARISLOT_ABI_VERSION};

use arguments::{Action, Arguments, Request};

const BAD_INPUT: u8 = 2;

/// The library keeps the system's allocator, since the process is then the host's.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match run(&arguments) {
        Ok(status) => ExitCode::from(status),
        Err(error) => {
            report_usage_error(&error, &arguments);
            ExitCode::from(BAD_INPUT)
        }
    }
}

fn report_usage_error(error: &anyhow::Error, arguments: &Arguments) {
    _ = writeln!(std::io::stderr(), "error: {error:#}");
    if arguments.json {
        let message = format!("{error:#}");
        let diagnostic =
            json!({"severity": "error", "code": "usage", "message": message, "file": "", "line": 0, "path": ""});
        _ = print(&format!(
            "{}\n",
            json!({"status": BAD_INPUT, "violations": [], "diagnostics": [diagnostic]})
        ));
    }
}

fn run(arguments: &Arguments) -> Result<u8> {
    match &arguments.action {
        Action::Request(request) => {
            let reply = call(request, arguments)?;
            show(&reply, arguments)?;
            Ok(reply.status as u8)
        }
        Action::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "varislot", &mut script);
            print(&String::from_utf8_lossy(&script))?;
            Ok(0)
        }
        Action::Manual { folder } => {
            clap_mangen::generate_to(Arguments::command(), folder)?;
            Ok(0)
        }
    }
}

fn call(request: &Request, arguments: &Arguments) -> Result<Reply> {
    let mut request = serde_json::to_value(request).context("paths must be valid Unicode")?;
    request["threads"] = arguments.threads.into();
    let module = match &arguments.plugin {
        Some(path) => load(path).with_context(|| format!("cannot use {} as the plugin", path.display()))?,
        None => varislot::linked(),
    };
    let mut bar = progress::Bar::new();
    let mut show_progress = |stage: &str, done, total| bar.show(stage, done, total);
    Ok(module.run()(
        request.to_string().as_str().into(),
        [][..].into(),
        Progress::new(&mut show_progress),
    ))
}

fn show(reply: &Reply, arguments: &Arguments) -> Result<()> {
    let mut result: Map<String, Value> = serde_json::from_str(&reply.result)?;
    let messages = take_text(&mut result, "messages");
    let text = take_text(&mut result, "text");
    _ = std::io::stderr().write_all(messages.as_bytes());
    if arguments.json {
        print(&format!("{}\n", Value::Object(result)))
    } else {
        print(&text)
    }
}

fn take_text(result: &mut Map<String, Value>, key: &str) -> String {
    match result.shift_remove(key) {
        Some(Value::String(text)) => text,
        _ => String::new(),
    }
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
