use dtsm_core::Panel;

pub(crate) const MATURITIES: [f64; 5] = [0.25, 1.0, 3.0, 7.0, 10.0];
pub(crate) const NOISE: [f64; 5] = [9e-4, 4e-4, 6e-4, 3e-4, 7e-4];

pub(crate) fn without(full: &Panel, missing: impl Fn(usize, usize) -> bool) -> Panel {
    let row = |t| {
        full.row(t)
            .enumerate()
            .map(|(j, value)| value.filter(|_| !missing(t, j)))
            .collect::<Vec<_>>()
    };
    Panel::from_rows(
        full.maturities(),
        full.dates().iter().enumerate().map(|(t, &date)| (date, row(t))),
    )
    .unwrap()
}

pub(crate) fn scaled(panel: &Panel, factor: f64) -> Panel {
    let row = |t| panel.row(t).map(move |value| value.map(|value| value * factor));
    Panel::from_rows(
        panel.maturities(),
        panel.dates().iter().enumerate().map(|(t, &date)| (date, row(t))),
    )
    .unwrap()
}
