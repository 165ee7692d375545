//! The last few of something, without allocating.

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recent<T, const MOST: usize> {
    items: [T; MOST],
    count: usize,
}

impl<T: Copy + Default, const MOST: usize> Default for Recent<T, MOST> {
    fn default() -> Self {
        Self { items: [T::default(); MOST], count: 0 }
    }
}

impl<T: Copy + Default, const MOST: usize> Recent<T, MOST> {
    pub fn push(&mut self, item: T) {
        self.keep_last(MOST - 1);
        self.items[self.count] = item;
        self.count += 1;
    }

    pub fn keep_last(&mut self, count: usize) {
        let dropped = self.count.saturating_sub(count);
        self.items.copy_within(dropped..self.count, 0);
        self.count -= dropped;
        self.items[self.count..].fill(T::default());
    }
}

impl<T: Copy + Default, const MOST: usize> FromIterator<T> for Recent<T, MOST> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let mut recent = Self::default();
        items.into_iter().for_each(|item| recent.push(item));
        recent
    }
}

/// Oldest first.
impl<T, const MOST: usize> std::ops::Deref for Recent<T, MOST> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.items[..self.count]
    }
}
