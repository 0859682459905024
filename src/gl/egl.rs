//! A headless OpenGL 3.3 core context through EGL.
#![allow(unsafe_code)]

use glutin::api::egl::context::PossiblyCurrentContext;
use glutin::api::egl::device::Device;
use glutin::api::egl::display::Display;
use glutin::config::{ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::{ContextApi, ContextAttributesBuilder, GlProfile, Version};
use glutin::error::ErrorKind;
use glutin::prelude::{GlDisplay, PossiblyCurrentGlContext};

const INSTALL: &str = "On Debian or Ubuntu: apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri. On Fedora: dnf install \
                       mesa-libEGL mesa-dri-drivers. No GPU or display is needed";

/// The devices, hardware first.
fn devices() -> Result<Vec<Device>, String> {
    let no_vendor = || {
        format!(
            "the EGL library finds no driver. In a container, the vendor file is often missing: see that \
             /usr/share/glvnd/egl_vendor.d holds one, and that __EGL_VENDOR_LIBRARY_FILENAMES is unset or right. {INSTALL}"
        )
    };
    let found = Device::query_devices().map_err(|error| match error.error_kind() {
        ErrorKind::NotFound => format!("the EGL library (libEGL.so.1) is not installed. {INSTALL}"),
        _ => no_vendor(),
    });
    let mut devices: Vec<Device> = found?.collect();
    devices.sort_by_key(|device| device.extensions().contains("EGL_MESA_device_software"));
    if devices.is_empty() { Err(no_vendor()) } else { Ok(devices) }
}

pub(super) fn device_count() -> Result<usize, String> {
    devices().map(|devices| devices.len())
}

/// A context. It is taken out only to be dropped.
pub(super) struct Session(Option<PossiblyCurrentContext>);

impl Session {
    /// Opens a context on the device with that number, and makes it current.
    pub(super) fn open(device: usize) -> Result<(Self, glow::Context), String> {
        let device = devices()?
            .into_iter()
            .nth(device)
            .ok_or("there is no such driver; see the list of drivers")?;
        let broken = |error| format!("the driver does not start ({error}). {INSTALL}");
        // SAFETY: no native display is passed, so there is no handle that could dangle.
        let display = unsafe { Display::with_device(&device, None) }.map_err(broken)?;
        let template =
            ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::empty()).build();
        // SAFETY: the template names no window.
        let config = unsafe { display.find_configs(template) }.map_err(broken)?.next();
        let config = config.ok_or_else(|| format!("the driver offers no OpenGL. {INSTALL}"))?;
        let attributes = ContextAttributesBuilder::new()
            .with_profile(GlProfile::Core)
            .with_context_api(ContextApi::OpenGl(Some(Version::new(3, 3))))
            .build(None);
        let too_old = |error| {
            format!(
                "the driver's OpenGL is older than 3.3 core ({error}). Update it, unset MESA_GL_VERSION_OVERRIDE, or \
                 choose another driver"
            )
        };
        // SAFETY: the attributes name no window, and the config is this display's.
        let context = unsafe { display.create_context(&config, &attributes) }.map_err(too_old)?;
        let context = context.make_current_surfaceless().map_err(broken)?;
        // SAFETY: the context is current, and the addresses are its display's.
        let gl = unsafe {
            glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name))
        };
        Ok((Self(Some(context)), gl))
    }

    /// A thread may have several contexts, as when it takes on other work while it waits.
    pub(super) fn make_current(&self) {
        if let Some(context) = self.0.as_ref().filter(|context| !context.is_current()) {
            context
                .make_current_surfaceless()
                .expect("a context that was current on this thread can be so again");
        }
    }
}

impl Drop for Session {
    /// A context that is dropped while it is current keeps all its buffers.
    fn drop(&mut self) {
        // Nothing can be done about a failure here, and it costs only memory.
        let _turn = super::lock::Turn::take();
        let _ = self.0.take().map(|context| context.make_not_current_in_place());
    }
}
