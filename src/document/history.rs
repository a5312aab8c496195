//! A value with its undo and redo.

#[derive(Debug)]
pub(crate) struct History<T> {
    present: T,
    past: Vec<T>,
    future: Vec<T>,
}

impl<T: Clone + PartialEq> History<T> {
    pub fn new(present: T) -> Self {
        Self {
            present,
            past: Vec::new(),
            future: Vec::new(),
        }
    }

    pub fn present(&self) -> &T {
        &self.present
    }

    pub fn can_undo(&self) -> bool {
        !self.past.is_empty()
    }

    pub fn can_redo(&self) -> bool {
        !self.future.is_empty()
    }

    /// A change that changes nothing leaves nothing to undo.
    pub fn change(&mut self, change: impl FnOnce(&mut T)) {
        let mut next = self.present.clone();
        change(&mut next);
        if next != self.present {
            self.past.push(std::mem::replace(&mut self.present, next));
            self.future.clear();
        }
    }

    pub fn undo(&mut self) {
        if let Some(earlier) = self.past.pop() {
            let later = std::mem::replace(&mut self.present, earlier);
            self.future.push(later);
        }
    }

    pub fn redo(&mut self) {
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
        #![proptest_config(crate::testing::seeded(100))]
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
