//! Lists by number, in two allocations however many there are.

pub(crate) struct Groups<T> {
    /// Where each list starts in `items`, and then where the last ends. It is empty if all lists are.
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Groups<T> {
    fn default() -> Self {
        Self { starts: Vec::new(), items: Vec::new() }
    }
}

impl<T: Copy> Groups<T> {
    /// Sorts items into the lists `0..count`. Each list keeps the order of `entries`.
    pub fn new(count: usize, entries: impl Iterator<Item = (usize, T)> + Clone) -> Self {
        let Some((_, filler)) = entries.clone().next() else { return Self::default() };
        let mut starts = vec![0; count + 2];
        entries.clone().for_each(|(group, _)| starts[group + 2] += 1);
        for group in 2..starts.len() {
            starts[group] += starts[group - 1];
        }
        // Filling a list moves `starts[group + 1]` from its start to its end, which is the start of the next.
        let mut items = vec![filler; starts[count + 1] as usize];
        for (group, item) in entries {
            items[starts[group + 1] as usize] = item;
            starts[group + 1] += 1;
        }
        starts.pop();
        Self { starts, items }
    }

    pub fn of(&self, group: usize) -> &[T] {
        match self.starts.get(group..group + 2) {
            Some(&[start, end]) => &self.items[start as usize..end as usize],
            _ => &[],
        }
    }
}
