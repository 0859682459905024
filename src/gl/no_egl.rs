//! Stands in for `egl` on Apple's systems, which have none.

pub(super) enum Session {}

pub(super) fn device_count() -> Result<usize, String> {
    Err("this system has no EGL, and the GL engines need it; run them on Linux, where Mesa needs no GPU".into())
}

impl Session {
    pub(super) fn open(_device: usize, _api: crate::Api) -> Result<(Self, glow::Context), String> {
        Err(device_count().unwrap_err())
    }

    pub(super) fn was_reset(&self) -> bool {
        match *self {}
    }

    pub(super) fn make_current(&self) {
        match *self {}
    }
}
