//! The fill-reducing order of the shared columns.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::amd;

use crate::column::Role;
use crate::dissection;
use crate::error::Error;
use crate::lists::Lists;
use crate::partition::Partition;
use crate::supernodal::Supernodes;

/// Dissection repays its time if minimum degree leaves more multiplications than this for each
/// shared column of each block.
const WORTH_DISSECTING: f64 = 2000.0;

#[derive(Debug)]
pub(crate) struct Ordering {
    /// The columns, in their order of elimination.
    pub order: Vec<u32>,
    /// How many of them are ordinary, and so come first.
    ordinary: usize,
    /// The factor's entries among the ordinary columns, as the ordering counts them.
    pub entries: f64,
    /// The multiplications that factoring those takes.
    pub multiplications: f64,
}

impl Ordering {
    /// Approximate minimum degree, then the dense columns, then the probes.
    ///
    /// Minimum degree is slow on columns that touch a large part of the matrix and would put them
    /// last anyway, so it is not shown them.
    pub(crate) fn new(partition: &Partition, roles: &[Role]) -> Result<Self, Error> {
        let ordinary = |column: u32| matches!(roles[column as usize], Role::Shared | Role::Local);
        let all = || 0..roles.len() as u32;
        let kept: Vec<u32> = all().filter(|&column| ordinary(column)).collect();
        let mut number = vec![0; roles.len()];
        kept.iter().zip(0..).for_each(|(&column, new)| number[column as usize] = new);

        let (mut lower, mut latest) = (Lists::default(), vec![u32::MAX; roles.len()]);
        all().filter(|&column| !ordinary(column)).for_each(|column| latest[column as usize] = 0);
        for (&column, stamp) in kept.iter().zip((0..u32::MAX).rev()) {
            // Stamps fall, so a row is new to this column if its last stamp is a higher one.
            for &(block, slot) in partition.blocks_of.of(column as usize) {
                let columns = partition.shared_of(&partition.blocks[block as usize]);
                for &row in &columns[slot as usize + 1..] {
                    if latest[row as usize] > stamp {
                        latest[row as usize] = stamp;
                        lower.items.push(number[row as usize]);
                    }
                }
            }
            lower.starts.push(lower.items.len() as u32);
        }
        // Transposing sorts the rows, as the ordering needs.
        let graph = Lists::group(kept.len(), || lower.pairs().map(|(column, row)| (row, column)));
        drop(lower);
        let (mut order, mut inverse) = (vec![0u32; kept.len()], vec![0u32; kept.len()]);
        let too_large = || Error::TooLarge(graph.items.len() as f64);
        let scratch = amd::order_scratch::<u32>(kept.len(), graph.items.len());
        let mut scratch = MemBuffer::try_new(scratch).map_err(|_| too_large())?;
        let stack = MemStack::new(&mut scratch);
        let count =
            amd::order(&mut order, &mut inverse, graph.as_matrix(), amd::Control::default(), stack)
                .map_err(|_| too_large())?;

        order.iter_mut().for_each(|column| *column = kept[*column as usize]);
        for role in [Role::Dense, Role::Probe] {
            order.extend(all().filter(|&column| roles[column as usize] == role));
        }
        let (entries, multiplications) = (count.n_div, count.n_mult_subs_ldl);
        Ok(Self { order, ordinary: kept.len(), entries, multiplications })
    }

    /// Takes a partition from this order to that of nested dissection, and gives its supernodes,
    /// if that saves work.
    pub(crate) fn dissect(&self, partition: &mut Partition) -> Option<Supernodes> {
        if self.multiplications <= WORTH_DISSECTING * partition.total.shared as f64 {
            return None;
        }
        let mut blocks_of = Lists::default();
        for column in 0..self.ordinary {
            blocks_of.push(partition.blocks_of.of(column).iter().map(|&(block, _)| block));
        }
        let mut order = dissection::order(blocks_of, partition.blocks.len());
        order.extend(self.ordinary as u32..self.order.len() as u32);
        let back = partition.permute(&order);
        let supernodes = Supernodes::analyse(partition);
        // Only this count includes the dense columns, so a close call goes to minimum degree.
        if supernodes.multiplications() < self.multiplications {
            return Some(supernodes);
        }
        partition.permute(&back);
        None
    }
}
