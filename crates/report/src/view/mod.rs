//! A result in words and rounded figures, as the terminal and the report both show it.

mod column;
pub(crate) mod field_grid;
pub(crate) mod file_names;
pub(crate) mod grid;
pub(crate) mod paste;
pub(crate) mod places;
pub(crate) mod uplift;
pub(crate) mod verdict;
pub(crate) mod words;

use std::hash::Hash;

use foldhash::HashMap;

/// Groups items by a key, in the order in which the keys first appear.
pub(crate) fn grouped<T, K: Copy + Eq + Hash>(
    items: impl IntoIterator<Item = T>,
    key: impl Fn(&T) -> K,
) -> Vec<(K, Vec<T>)> {
    let mut groups: Vec<(K, Vec<T>)> = Vec::new();
    let (mut positions, mut position) = (HashMap::default(), 0);
    for item in items {
        let key = key(&item);
        if groups.get(position).is_none_or(|(last, _)| *last != key) {
            position = *positions.entry(key).or_insert_with(|| {
                groups.push((key, Vec::new()));
                groups.len() - 1
            });
        }
        groups[position].1.push(item);
    }
    groups
}

/// The positions of the items that have a size, the largest in magnitude first.
pub(crate) fn largest_first<T>(items: &[T], size: impl Fn(&T) -> Option<f64>) -> Vec<usize> {
    let sized = items.iter().enumerate().filter_map(|(at, item)| Some((at, size(item)?.abs())));
    let mut sized: Vec<(usize, f64)> = sized.collect();
    sized.sort_by(|a, b| b.1.total_cmp(&a.1));
    sized.into_iter().map(|(at, _)| at).collect()
}
