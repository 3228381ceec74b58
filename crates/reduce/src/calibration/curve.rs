//! A function of the reading that is linear in pieces.

use microgal_survey::CalibrationTable;

#[derive(Clone, Copy)]
struct Piece {
    start: f64,
    value: f64,
    slope: f64,
}

pub(super) struct Curve {
    /// By rising start.
    pieces: Vec<Piece>,
    end: f64,
}

impl Curve {
    /// A last row with a factor holds for one more step.
    pub(super) fn of_table(table: &CalibrationTable) -> Self {
        let mut curve = Self::through(table.rows.iter().map(|row| (row.counter, row.value_mgal)));
        for (piece, row) in curve.pieces.iter_mut().zip(&table.rows) {
            piece.slope = row.factor.or(piece.slope);
        }
        if let [.., before, last] = table.rows[..]
            && last.factor.is_some()
        {
            curve.end += last.counter - before.counter;
        }
        curve
    }

    /// The line from the origin with each slope up to its end.
    pub(super) fn of_slopes(slopes: impl Iterator<Item = (f64, f64)>) -> Self {
        let (mut pieces, mut start, mut value) = (Vec::new(), 0.0, 0.0);
        for (end, slope) in slopes {
            pieces.push(Piece { start, value, slope });
            (start, value) = (end, value + (end - start) * slope);
        }
        Self { pieces, end: start }
    }

    /// The line through points of rising abscissa.
    pub(super) fn through(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut pieces: Vec<Piece> = Vec::new();
        for (start, value) in points {
            if let Some(before) = pieces.last_mut() {
                before.slope = (value - before.value) / (start - before.start);
            }
            pieces.push(Piece { start, value, slope: 0.0 });
        }
        Self { end: pieces.last().map_or(0.0, |last| last.start), pieces }
    }

    pub(super) fn range(&self) -> [f64; 2] {
        [self.pieces.first().map_or(self.end, |first| first.start), self.end]
    }

    /// None outside the range.
    #[inline]
    pub(super) fn at(&self, x: f64) -> Option<f64> {
        let piece = self.pieces[..self.pieces.partition_point(|piece| piece.start <= x)].last()?;
        (x <= self.end).then_some(piece.value + (x - piece.start) * piece.slope)
    }
}
