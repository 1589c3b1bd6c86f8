//! The few calls of Open Image Denoise's C interface that one filter needs.
//!
//! Its program `oidnDenoise` would need no `unsafe`, but conda-forge's package lacks a library that it needs to start.
#![allow(unsafe_code, reason = "a library that is loaded at run time has no safe interface")]

use std::{
    error::Error,
    ffi::{CStr, c_char, c_int, c_void},
    path::Path,
    ptr,
};

use libloading::Library;

type Handle = *mut c_void;
type Name = *const c_char;

/// The values of `OIDN_DEVICE_TYPE_CPU` and `OIDN_FORMAT_FLOAT3`.
const CPU: c_int = 1;
const FLOAT3: c_int = 3;

macro_rules! functions {
    ($($field:ident = $symbol:literal: fn($($argument:ty),*) $(-> $result:ty)?;)+) => {
        pub(super) struct Oidn {
            $($field: unsafe extern "C" fn($($argument),*) $(-> $result)?,)+
        }

        impl Oidn {
            pub fn open(path: &Path) -> Result<Self, String> {
                let cause = |error: libloading::Error| error.source().map_or(error.to_string(), ToString::to_string);
                // SAFETY: The user installed or named this library. The signatures are those of version 2's `oidn.h`,
                // and version 1 lacks some of the names. It is never unloaded, so its functions and threads stay valid.
                unsafe {
                    let library: &Library = Box::leak(Library::new(path).map_err(cause)?.into());
                    Ok(Self { $($field: *library.get($symbol.as_bytes()).map_err(cause)?,)+ })
                }
            }
        }
    };
}

functions! {
    new_device = "oidnNewDevice": fn(c_int) -> Handle;
    set_device_bool = "oidnSetDeviceBool": fn(Handle, Name, bool);
    set_device_int = "oidnSetDeviceInt": fn(Handle, Name, c_int);
    device_int = "oidnGetDeviceInt": fn(Handle, Name) -> c_int;
    commit_device = "oidnCommitDevice": fn(Handle);
    device_error = "oidnGetDeviceError": fn(Handle, *mut Name) -> c_int;
    release_device = "oidnReleaseDevice": fn(Handle);
    new_filter = "oidnNewFilter": fn(Handle, Name) -> Handle;
    share_image = "oidnSetSharedFilterImage": fn(Handle, Name, *mut c_void, c_int, usize, usize, usize, usize, usize);
    set_filter_bool = "oidnSetFilterBool": fn(Handle, Name, bool);
    commit_filter = "oidnCommitFilter": fn(Handle);
    execute_filter = "oidnExecuteFilter": fn(Handle);
    release_filter = "oidnReleaseFilter": fn(Handle);
}

impl Oidn {
    /// Runs the filter for ray-traced radiance on named planes of one size. Returns its output, and its version.
    pub fn filter(
        &self,
        inputs: &[(&CStr, &[[f32; 3]])],
        width: usize,
        threads: usize,
    ) -> Result<(Vec<[f32; 3]>, [c_int; 3]), String> {
        let mut output = vec![[0f32; 3]; inputs[0].1.len()];
        assert!(inputs.iter().all(|input| input.1.len() == output.len()), "an image's planes have one size");
        let height = output.len() / width;
        // SAFETY: Each plane holds width × height pixels and outlives the filter, which writes only to `output`. A null
        // handle is reported as an error. The message is copied before the device that owns it is released.
        unsafe {
            let device = (self.new_device)(CPU);
            if device.is_null() {
                return Err(self.error(device).unwrap_or_default());
            }
            (self.set_device_int)(device, c"numThreads".as_ptr(), threads as c_int);
            (self.set_device_bool)(device, c"setAffinity".as_ptr(), false);
            (self.commit_device)(device);
            let filter = (self.new_filter)(device, c"RT".as_ptr());
            if !filter.is_null() {
                let planes = inputs.iter().map(|(name, plane)| (*name, plane.as_ptr().cast_mut()));
                for (name, plane) in planes.chain([(c"output", output.as_mut_ptr())]) {
                    (self.share_image)(filter, name.as_ptr(), plane.cast(), FLOAT3, width, height, 0, 0, 0);
                }
                (self.set_filter_bool)(filter, c"hdr".as_ptr(), true);
                (self.commit_filter)(filter);
                (self.execute_filter)(filter);
                (self.release_filter)(filter);
            }
            let failure = self.error(device);
            let version = (self.device_int)(device, c"version".as_ptr());
            (self.release_device)(device);
            failure.map_or(Ok((output, [version / 10_000, version / 100 % 100, version % 100])), Err)
        }
    }

    /// Returns the first error of a device that is alive, or of this thread if the device is null.
    unsafe fn error(&self, device: Handle) -> Option<String> {
        let mut message = ptr::null();
        // SAFETY: The library leaves the message null, or points it at text that ends in a zero.
        unsafe {
            let code = (self.device_error)(device, &raw mut message);
            let text = (!message.is_null()).then(|| CStr::from_ptr(message).to_string_lossy().into_owned());
            (code != 0).then(|| text.unwrap_or(format!("error {code}")))
        }
    }
}
