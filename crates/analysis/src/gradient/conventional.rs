//! The conventional method: each meter alone, with drift interpolated between its returns.

use super::site::Site;
use crate::classical::increment;

/// Top minus bottom, from every three occupations in a row that go to the other end and back.
pub(super) fn increments_ugal(site: &Site) -> Vec<f64> {
    let threes = (0..site.series.len()).flat_map(|series| site.samples_of(series).array_windows());
    let increments = threes.filter_map(|three @ [out, turn, back]| {
        let [start, other, end] = [site.end(out)?, site.end(turn)?, site.end(back)?];
        (start == end && start != other && out.time < back.time).then(|| {
            let hours = three.map(|sample| sample.time.hours_since(out.time));
            // Set-ups differ a little in height, so each increment is scaled to the whole span.
            let climbed = increment(hours, three.map(|sample| site.share(sample.height_m)));
            increment(hours, three.map(|sample| sample.ugal)) / climbed
        })
    });
    increments.collect()
}
