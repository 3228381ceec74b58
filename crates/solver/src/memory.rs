//! Arrays that spare the system some work. Fresh pages cost as much as the sums that fill them.

use std::sync::{Mutex, PoisonError};

/// The allocator keeps smaller arrays than this for reuse, but hands larger ones back to the system.
const LARGE: usize = 1 << 15;
/// No more arrays than this wait to be used again.
const MOST_SPARE: usize = 4;

/// Zeros that are to be added to. Those of `vec!` would each be fetched twice: once to be read, and
/// again to be written.
pub(crate) fn zeros(count: usize) -> Vec<f64> {
    Vec::from_iter(std::iter::repeat_n(std::hint::black_box(0.0), count))
}

/// Large arrays that were used, by rising size.
#[derive(Default)]
pub(crate) struct Spare(Mutex<Vec<Vec<f64>>>);

impl Spare {
    /// An empty array with room for this many values.
    pub(crate) fn take(&self, room: usize) -> Vec<f64> {
        let mut array = Vec::new();
        if room >= LARGE {
            let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            // One that is far too large would be missed by the array that it suits.
            let suitable = all.partition_point(|it| it.capacity() <= 4 * room);
            let fitting = all.partition_point(|it| it.capacity() < room);
            if suitable > 0 {
                array = all.remove(fitting.min(suitable - 1));
            }
        }
        array.reserve_exact(room);
        array
    }

    pub(crate) fn give_back(&self, mut array: Vec<f64>) {
        if array.capacity() >= LARGE {
            array.clear();
            let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner);
            let place = all.partition_point(|it| it.capacity() < array.capacity());
            all.insert(place, array);
            if all.len() > MOST_SPARE {
                all.remove(0);
            }
        }
    }
}
