//! The function table for Rust hosts. The `varislot` command uses it too, linked in or loaded.

// The derive macro of abi_stable names the items that it generates in its own way.
#![allow(non_camel_case_types, non_local_definitions)]

use abi_stable::library::RootModule;
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RSlice, RStr, RString, RVec};
use abi_stable::{StableAbi, declare_root_module_statics, export_root_module, package_version_strings};

use crate::job;

/// A file in memory. Its name stands for its path.
#[repr(C)]
#[derive(StableAbi, Clone, Debug)]
pub struct Document {
    pub name: RString,
    pub bytes: RVec<u8>,
}

#[repr(C)]
#[derive(StableAbi, Debug)]
pub struct Reply {
    /// As in the C header.
    pub status: i32,
    /// One JSON object.
    pub result: RString,
    /// The files of an `in_memory` request.
    pub documents: RVec<Document>,
}

/// A callback that lives for `'a`.
#[repr(C)]
#[derive(StableAbi)]
pub struct Progress<'a> {
    context: *mut (),
    call: unsafe extern "C" fn(*mut (), RStr<'_>, u64, u64) -> bool,
    lifetime: std::marker::PhantomData<&'a mut ()>,
}

impl<'a> Progress<'a> {
    /// `callback` gets the stage with its finished and total steps, on the calling thread, and returns false to
    /// cancel. A panic in it cancels too.
    pub fn new<F: FnMut(&str, u64, u64) -> bool>(callback: &'a mut F) -> Self {
        unsafe extern "C" fn call<F: FnMut(&str, u64, u64) -> bool>(
            context: *mut (),
            stage: RStr<'_>,
            done: u64,
            total: u64,
        ) -> bool {
            // SAFETY: `new` made the pointer from a `&mut F` that outlives the `Progress`.
            let callback = unsafe { &mut *context.cast::<F>() };
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| callback(stage.as_str(), done, total)))
                .unwrap_or(false)
        }
        Self {
            context: std::ptr::from_mut(callback).cast(),
            call: call::<F>,
            lifetime: std::marker::PhantomData,
        }
    }
}

/// Later releases add fields at the end only.
#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = ModuleRef)), missing_field(option))]
pub struct Module {
    /// Runs one JSON request. Several threads may call it at once.
    #[sabi(last_prefix_field)]
    pub run: extern "C" fn(request: RStr<'_>, documents: RSlice<'_, Document>, progress: Progress<'_>) -> Reply,
}

impl RootModule for ModuleRef {
    declare_root_module_statics! {ModuleRef}
    const BASE_NAME: &'static str = "varislot";
    const NAME: &'static str = "varislot";
    const VERSION_STRINGS: VersionStrings = package_version_strings!();
}

/// The table of the copy that is linked into this program.
#[export_root_module]
pub fn linked() -> ModuleRef {
    Module { run }.leak_into_prefix()
}

extern "C" fn run(request: RStr<'_>, documents: RSlice<'_, Document>, progress: Progress<'_>) -> Reply {
    let documents = documents
        .iter()
        .map(|document| (document.name.to_string(), document.bytes.to_vec()))
        .collect();
    // SAFETY: a `Progress` can only be made by `new`, which pairs the function with its context.
    let report = |stage: &str, done, total| unsafe { (progress.call)(progress.context, stage.into(), done, total) };
    let finished = job::run(request.as_bytes(), &documents, &Default::default(), report);
    let documents = finished.documents.into_iter().map(|document| Document {
        name: document.name.into(),
        bytes: document.bytes.into(),
    });
    Reply {
        status: finished.status,
        result: finished.result.into(),
        documents: documents.collect(),
    }
}
