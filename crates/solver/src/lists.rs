//! Many short lists in two arrays.

use std::ops::Range;

use faer::sparse::SymbolicSparseColMatRef;

/// Compressed lists of numbers; as a matrix, the rows of each column.
#[derive(Clone, Debug)]
pub(crate) struct Lists<T = u32> {
    pub starts: Vec<u32>,
    pub items: Vec<T>,
}

impl<T> Default for Lists<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T: Copy + Default> Lists<T> {
    /// Adds a list after the others.
    #[inline]
    pub(crate) fn push(&mut self, items: impl Iterator<Item = T>) {
        self.items.extend(items);
        self.starts.push(self.items.len() as u32);
    }

    /// Sorts `(list, item)` pairs into `count` lists, each in the order given.
    pub(crate) fn group<I: Iterator<Item = (u32, T)>>(count: usize, pairs: impl Fn() -> I) -> Self {
        let mut starts = vec![0u32; count + 2];
        pairs().for_each(|(list, _)| starts[list as usize + 2] += 1);
        (2..count + 2).for_each(|list| starts[list] += starts[list - 1]);
        let mut items = vec![T::default(); starts[count + 1] as usize];
        pairs().for_each(|(list, item)| {
            let next = &mut starts[list as usize + 1];
            items[*next as usize] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    pub(crate) fn count(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub(crate) fn span(&self, list: usize) -> Range<usize> {
        self.starts[list] as usize..self.starts[list + 1] as usize
    }

    #[inline]
    pub(crate) fn of(&self, list: usize) -> &[T] {
        &self.items[self.span(list)]
    }

    /// Every `(list, item)`.
    pub(crate) fn pairs(&self) -> impl Iterator<Item = (u32, T)> + '_ {
        (0..self.count())
            .flat_map(|list| self.of(list).iter().map(move |&item| (list as u32, item)))
    }
}

impl Lists {
    pub(crate) fn as_matrix(&self) -> SymbolicSparseColMatRef<'_, u32> {
        let n = self.count();
        SymbolicSparseColMatRef::new_unsorted_checked(n, n, &self.starts, None, &self.items)
    }
}
