//! Undo and redo history of a value.

#[derive(Debug)]
pub struct History<T> {
    present: T,
    past: Vec<T>,
    future: Vec<T>,
    /// The redo stack that the last change discarded.
    displaced: Vec<T>,
    /// The preview during a drag. A whole drag is one undo step.
    dragged: Option<T>,
}

impl<T: Clone + PartialEq> History<T> {
    pub fn new(present: T) -> Self {
        Self {
            present,
            past: Vec::new(),
            future: Vec::new(),
            displaced: Vec::new(),
            dragged: None,
        }
    }

    pub fn present(&self) -> &T {
        &self.present
    }

    pub fn shown(&self) -> &T {
        self.dragged.as_ref().unwrap_or(&self.present)
    }

    pub fn is_dragging(&self) -> bool {
        self.dragged.is_some()
    }

    /// Previews a change to the present value, replacing the previous preview.
    pub fn drag(&mut self, change: impl FnOnce(&mut T)) {
        change(self.dragged.insert(self.present.clone()));
    }

    pub fn end_drag(&mut self) {
        if let Some(dragged) = self.dragged.take() {
            self.change(|present| *present = dragged);
        }
    }

    /// Cancels a step that failed, and keeps the redo stack from before it. `restore` reverts what
    /// the step changed.
    pub fn retract(&mut self, restore: impl FnOnce(&mut T)) {
        let mut restored = self.present.clone();
        restore(&mut restored);
        if self.future.last() == Some(&restored) {
            self.redo();
        } else if self.future.is_empty() && self.past.last() == Some(&restored) {
            self.past.pop();
            self.present = restored;
            self.future = std::mem::take(&mut self.displaced);
        } else if self.past.last() == Some(&restored) {
            self.undo();
        } else {
            self.present = restored;
        }
    }

    /// Applies a change to every state in the history, without adding an undo step.
    pub fn rewrite(&mut self, change: impl FnMut(&mut T)) {
        let others = self
            .past
            .iter_mut()
            .chain(&mut self.future)
            .chain(&mut self.displaced);
        others
            .chain(&mut self.dragged)
            .chain([&mut self.present])
            .for_each(change);
    }

    /// Changes only the present value, without adding an undo step.
    pub fn amend(&mut self, change: impl FnOnce(&mut T)) {
        change(&mut self.present);
    }

    /// How many steps can be undone.
    pub fn depth(&self) -> usize {
        self.past.len()
    }

    /// Combines all steps since `depth` into one, or removes them if they cancel out.
    pub fn squash_since(&mut self, depth: usize) {
        self.past.truncate(depth + 1);
        if self.past.get(depth) == Some(&self.present) {
            self.past.pop();
        }
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// Applies a change as one undo step. A change with no effect adds none.
    pub fn change(&mut self, change: impl FnOnce(&mut T)) {
        self.dragged = None;
        let mut next = self.present.clone();
        change(&mut next);
        if next != self.present {
            self.past.push(std::mem::replace(&mut self.present, next));
            self.displaced = std::mem::take(&mut self.future);
        }
    }

    pub fn undo(&mut self) {
        self.dragged = None;
        if let Some(earlier) = self.past.pop() {
            let later = std::mem::replace(&mut self.present, earlier);
            self.future.push(later);
        }
    }

    pub fn redo(&mut self) {
        self.dragged = None;
        self.displaced.clear();
        if let Some(later) = self.future.pop() {
            let earlier = std::mem::replace(&mut self.present, later);
            self.past.push(earlier);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(songmap_testing::seeded(100))]
        #[test]
        fn undo_and_redo_pass_each_different_value_once(series in prop::collection::vec(0..3, 0..20)) {
            let mut history = History::new(0);
            let mut values = vec![0];
            for value in series {
                history.change(|present| *present = value);
                values.push(value);
            }
            values.dedup();
            for value in values.iter().rev() {
                prop_assert_eq!(history.present(), value);
                history.undo();
            }
            prop_assert!(!history.can_undo());
            for value in &values {
                prop_assert_eq!(history.present(), value);
                history.redo();
            }
            history.undo();
            history.change(|present| *present = 7);
            prop_assert!(!history.can_redo());
        }
    }
}
