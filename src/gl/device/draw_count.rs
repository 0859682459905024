//! Proof that the driver ran every draw. After a GPU reset it drops them, and reports no error.
//!
//! There are three guards. The context asks to be told of resets. Where the driver can count
//! primitives, the count is compared before each result is read. And no pass writes zero to mean
//! "finished", since that is what a cleared buffer holds.

use std::cell::Cell;

use glow::HasContext;

use super::driver::unavailable;
use crate::Choice::OtherDriver;
use crate::Error;

/// A count of the triangles drawn since the last result was read.
pub(super) struct DrawCount {
    /// None before OpenGL ES 3.2, which cannot count, and on Mesa's softpipe, which always counts 0.
    query: Option<glow::Query>,
    /// How many were sent, while the driver is counting.
    sent: Cell<Option<u64>>,
}

impl DrawCount {
    pub(super) fn new(gl: &glow::Context) -> Self {
        let version = gl.version();
        let is_softpipe = unsafe { gl.get_parameter_string(glow::RENDERER) }.contains("softpipe");
        let can_count =
            !is_softpipe && (!version.is_embedded || (version.major, version.minor) >= (3, 2));
        Self {
            query: can_count.then(|| unsafe { gl.create_query().ok() }).flatten(),
            sent: Cell::new(None),
        }
    }

    pub(super) fn can_count(&self) -> bool {
        self.query.is_some()
    }

    /// Notes triangles that are about to be drawn.
    pub(super) fn expect(&self, gl: &glow::Context, triangles: usize) {
        let Some(query) = self.query else { return };
        if self.sent.get().is_none() {
            unsafe { gl.begin_query(glow::PRIMITIVES_GENERATED, query) };
        }
        self.sent.set(Some(self.sent.get().unwrap_or(0) + triangles as u64));
    }

    /// Whether the driver has drawn all that were noted.
    pub(super) fn is_complete(&self, gl: &glow::Context) -> bool {
        let Some((query, sent)) = self.query.zip(self.sent.take()) else { return true };
        unsafe {
            gl.end_query(glow::PRIMITIVES_GENERATED);
            u64::from(gl.get_query_parameter_u32(query, glow::QUERY_RESULT))
                == sent.min(u32::MAX.into())
        }
    }
}

pub(super) fn dropped_draws() -> Error {
    unavailable(format!(
        "the driver has dropped draws, as it does after a GPU reset, so there is no result. Try again, or {OtherDriver}"
    ))
}

#[cfg(test)]
mod tests {

    use crate::gl::testing::context;

    #[test]
    fn triangles_that_were_never_drawn_are_missed_once() {
        let context = context();
        let (draw_count, gl) = (&context.draw_count, context.gl());
        draw_count.expect(&gl, 1);
        assert_eq!([(); 2].map(|()| draw_count.is_complete(&gl)), [!draw_count.can_count(), true]);
    }
}
