//! A stack whose copies share their lower parts.

use std::rc::Rc;

pub(super) struct Chain<T>(Option<Rc<(T, Chain<T>)>>);

impl<T> Chain<T> {
    pub const EMPTY: Self = Self(None);

    pub fn top(&self) -> Option<&T> {
        self.0.as_ref().map(|link| &link.0)
    }

    pub fn push(&mut self, value: T) {
        self.0 = Some(Rc::new((value, Self(self.0.take()))));
    }

    pub fn pop(&mut self) {
        self.0 = self.0.as_ref().and_then(|link| link.1.0.clone());
    }

    /// From the top down.
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        std::iter::successors(self.0.as_deref(), |link| link.1.0.as_deref()).map(|link| &link.0)
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

/// A loop, since a long chain would overflow the call stack.
impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        while let Some((_, mut rest)) = self.0.take().and_then(Rc::into_inner) {
            self.0 = rest.0.take();
        }
    }
}
