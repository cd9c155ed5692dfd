//! Stable sorts by a number, in the order of [`f64::total_cmp`].
//!
//! The standard sort is compiled anew for each comparison, which came to a tenth of a whole build.
//! These all share one.

/// Sorts items by a key, least first.
pub fn ascending<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    let mut ranked = Vec::with_capacity(items.len());
    for (place, item) in items.iter().enumerate() {
        ranked.push((key(item), place));
    }
    arrange(&mut ranked, &mut |a, b| items.swap(a, b));
}

/// Sorts items by a key, greatest first.
pub fn descending<T>(items: &mut [T], key: impl Fn(&T) -> f64) {
    ascending(items, |item| -key(item));
}

/// Sorts keys beside their places, and makes the exchanges that move the items likewise.
fn arrange(ranked: &mut [(f64, usize)], swap: &mut dyn FnMut(usize, usize)) {
    ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
    for first in 0..ranked.len() {
        // Each cycle is followed once, and marked as being in place.
        let mut place = first;
        loop {
            let source = std::mem::replace(&mut ranked[place].1, place);
            if source == first {
                break;
            }
            swap(place, source);
            place = source;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn they_agree_with_the_standard_sort_on_ties_and_odd_numbers() {
        let keys = [f64::NAN, -0.0, 0.0, 1.0, f64::NEG_INFINITY, 2.5, -f64::NAN];
        for len in 0..60 {
            let key = |&item: &usize| keys[(item * item + len * item / 3) % keys.len()];
            let (mut own, mut standard): (Vec<_>, Vec<_>) = (0..len).zip(0..len).unzip();
            ascending(&mut own, key);
            standard.sort_by(|a, b| key(a).total_cmp(&key(b)));
            assert_eq!(own, standard);
            descending(&mut own, key);
            standard.sort_by(|a, b| key(b).total_cmp(&key(a)));
            assert_eq!(own, standard);
        }
    }
}
