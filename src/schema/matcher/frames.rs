//! The stack of open elements.

use std::ops::{Deref, DerefMut};

use super::Frame;

/// Never empty, and used like its innermost frame. That frame is not kept apart from the others, since copying one
/// just after a change to it stalls the processor at every tag.
pub(super) struct Frames(Vec<Frame>);

impl Frames {
    pub fn new(document: Frame) -> Self {
        let mut frames = Vec::with_capacity(16);
        frames.push(document);
        Self(frames)
    }

    #[inline(always)]
    pub fn push(&mut self, frame: Frame) {
        self.0.push(frame);
    }

    #[inline(always)]
    pub fn pop(&mut self) {
        if self.0.len() > 1 {
            self.0.pop();
        }
    }

    /// The frames around the innermost, from the document inwards.
    pub fn parents(&self) -> &[Frame] {
        &self.0[..self.0.len() - 1]
    }

    pub fn all_mut(&mut self) -> &mut [Frame] {
        &mut self.0
    }
}

impl Deref for Frames {
    type Target = Frame;

    #[inline(always)]
    fn deref(&self) -> &Frame {
        &self.0[self.0.len() - 1]
    }
}

impl DerefMut for Frames {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Frame {
        let last = self.0.len() - 1;
        &mut self.0[last]
    }
}
