//! One series of a table, and the sizes of its moves.

use dtsm_numerics::vectors::widened;

/// The times of a table's rows, in periods.
pub(super) struct Clock {
    times: Vec<f64>,
    /// The weight of the step from each row to the next.
    steps: Vec<f64>,
}

impl Clock {
    pub(super) fn new(times: Vec<f64>) -> Self {
        let steps = times.windows(2).map(|pair| weight(pair[0], pair[1])).collect();
        Self { times, steps }
    }
}

/// What makes a random walk's move between two times like one over a period.
fn weight(from: f64, to: f64) -> f64 {
    (to - from).abs().max(1.0).sqrt().recip()
}

/// Values on some rows, in order.
pub(super) struct Series<'a> {
    clock: &'a Clock,
    pub(super) rows: Vec<usize>,
    pub(super) values: Vec<f64>,
    /// The size of the move from each value to the next.
    pub(super) moves: Vec<f64>,
}

impl<'a> Series<'a> {
    pub(super) fn new(clock: &'a Clock) -> Self {
        Self { clock, rows: Vec::new(), values: Vec::new(), moves: Vec::new() }
    }

    /// Adds values on consecutive rows, from one that is later than its last.
    pub(super) fn extend(&mut self, row: usize, values: impl ExactSizeIterator<Item = f64>) {
        let first = self.values.len();
        widened(
            #[inline(always)]
            || {
                self.rows.extend(row..row + values.len());
                self.values.extend(values);
                self.moves.extend((first > 0).then(|| self.size_of_move(first - 1, first)));
                let pairs = self.values[first..].iter().zip(&self.values[first + 1..]);
                let weighted = pairs.zip(&self.clock.steps[row..]);
                self.moves.extend(weighted.map(|((from, to), weight)| (to - from).abs() * weight));
            },
        );
    }

    /// The size of the move between two of its places, as if over one period.
    pub(super) fn size_of_move(&self, from: usize, to: usize) -> f64 {
        let time = |place: usize| self.clock.times[self.rows[place]];
        (self.values[to] - self.values[from]).abs() * weight(time(from), time(to))
    }
}
