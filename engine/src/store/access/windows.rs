//! The access control list and the file attributes.

use std::os::windows::ffi::OsStrExt;
use std::path::Path;
use std::{fs, io, ptr};

use windows_sys::Win32::Security::{DACL_SECURITY_INFORMATION, GetFileSecurityW, SetFileSecurityW};

pub fn copy(from: &Path, to: &Path) -> io::Result<()> {
    // A user who may change a file need not be allowed to set its list. The new one then has its folder's.
    if let Some(list) = access_control_list(from) {
        set_access_control_list(to, list);
    }
    fs::set_permissions(to, fs::metadata(from)?.permissions())
}

/// A security descriptor, in words for the sake of its alignment. Not every file system has one.
fn access_control_list(path: &Path) -> Option<Vec<u64>> {
    let path = wide(path);
    let mut size = 0;
    // SAFETY: the path ends in a zero, and with no buffer the call only gives the size.
    unsafe { GetFileSecurityW(path.as_ptr(), DACL_SECURITY_INFORMATION, ptr::null_mut(), 0, &mut size) };

    let mut descriptor = vec![0_u64; (size as usize).div_ceil(size_of::<u64>())];
    let buffer = descriptor.as_mut_ptr().cast();
    // SAFETY: the buffer has `size` bytes.
    let succeeded = unsafe { GetFileSecurityW(path.as_ptr(), DACL_SECURITY_INFORMATION, buffer, size, &mut size) };
    (succeeded != 0 && !descriptor.is_empty()).then_some(descriptor)
}

fn set_access_control_list(path: &Path, mut descriptor: Vec<u64>) {
    let path = wide(path);
    // SAFETY: the path ends in a zero, and Windows has made the descriptor.
    unsafe { SetFileSecurityW(path.as_ptr(), DACL_SECURITY_INFORMATION, descriptor.as_mut_ptr().cast()) };
}

fn wide(path: &Path) -> Vec<u16> {
    path.as_os_str().encode_wide().chain([0]).collect()
}
