use dtsm_core::{Convention, Curve, Error, RateQuote, Result};

/// Par yields on one date. They are not zero yields, and become a [`Curve`] by bootstrapping.
///
/// Maturities up to six months are bills at simple interest. Longer ones are bonds with
/// half-yearly coupons that are worth their face value. For other conventions, use [`bootstrap`].
///
/// ```
/// let zeros = dtsm_curves::ParCurve::new([(0.5, 0.04), (10.0, 0.04)])?.bootstrap()?;
/// assert!((zeros.yield_at(10.0)? - 2.0 * 1.02_f64.ln()).abs() < 1e-14);
/// # Ok::<(), dtsm_core::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ParCurve(Curve);

impl ParCurve {
    /// From `(maturity, par yield)` points in any order.
    ///
    /// # Errors
    /// If there is no point, a value is not finite, or a maturity is negative or repeated.
    pub fn new(points: impl IntoIterator<Item = (f64, f64)>) -> Result<Self> {
        Curve::new(points).map(Self)
    }

    /// The zero yields at the same maturities that, interpolated linearly, reprice every quote.
    ///
    /// # Errors
    /// If the quotes [look like percent](Curve::looks_like_percent), or no positive price of the
    /// last payment can reprice one.
    pub fn bootstrap(&self) -> Result<Curve> {
        let points = self.0.maturities().iter().zip(self.0.yields());
        let quotes =
            points.map(|(&maturity, &rate)| RateQuote::new(maturity, rate, Convention::Par(2)));
        bootstrap(quotes.collect::<Result<Vec<_>>>()?)
    }
}

/// The zero yields that, interpolated linearly, reprice quotes of any conventions in any order.
///
/// ```
/// use dtsm_curves::{Convention, RateQuote, bootstrap};
///
/// let swap = |years| RateQuote::new(years, 0.04, Convention::Par(1));
/// let zeros = bootstrap([swap(1.0)?, swap(10.0)?])?;
/// assert!((zeros.yield_at(10.0)? - 1.04_f64.ln()).abs() < 1e-14);
/// # Ok::<(), dtsm_curves::Error>(())
/// ```
///
/// # Errors
/// If there is no quote, a maturity is repeated, par yields
/// [look like percent](Curve::looks_like_percent), or no positive price can reprice a quote.
pub fn bootstrap(quotes: impl IntoIterator<Item = RateQuote>) -> Result<Curve> {
    let mut quotes: Vec<RateQuote> = quotes.into_iter().collect();
    quotes.sort_by(|a, b| a.maturity().total_cmp(&b.maturity()));
    let par = quotes.iter().filter(|quote| matches!(quote.convention(), Convention::Par(_)));
    if par.clone().next().is_some() {
        let par = Curve::new(par.map(|quote| (quote.maturity(), quote.value())))?;
        if par.looks_like_percent() {
            return Err(Error::invalid_input(format!(
                "the par yields {:?} look like percent; give decimals, such as 0.04 for 4%",
                par.yields()
            )));
        }
    }
    let mut zeros: Vec<(f64, f64)> = Vec::with_capacity(quotes.len());
    for quote in &quotes {
        let zero = quote.zero_yield()?.unwrap_or_else(|| bond_zero(&zeros, quote));
        if !zero.is_finite() {
            return Err(Error::invalid_input(format!("no zero yield reprices {quote}")));
        }
        zeros.push((quote.maturity(), zero));
    }
    Curve::new(zeros)
}

/// The zero yield at its maturity that prices a bond at par, given the shorter `zeros`; or NaN.
fn bond_zero(zeros: &[(f64, f64)], bond: &RateQuote) -> f64 {
    let maturity = bond.maturity();
    // A payment's yield is `known + share · unknown`.
    let split = |time: f64| match (zeros.partition_point(|zero| zero.0 < time), zeros) {
        (_, []) => (0.0, 1.0),
        (0, _) => (zeros[0].1, 0.0),
        (right, _) => {
            let (from, left) = zeros[right - 1];
            let to = zeros.get(right).map_or(maturity, |zero| zero.0);
            let share = (time - from) / (to - from);
            match zeros.get(right) {
                Some(&(_, right)) => (left + share * (right - left), 0.0),
                None => ((1.0 - share) * left, share),
            }
        }
    };
    let (mut settled, mut open) = (0.0, Vec::new());
    for (time, coupon) in bond.coupons() {
        let (known, share) = split(time);
        let amount = coupon + if time == maturity { 1.0 } else { 0.0 };
        let value = amount * (-time * known).exp();
        if share == 0.0 {
            settled += value;
        } else {
            open.push((value, time * share));
        }
    }
    // Newton's method on the logarithm of the price, which is nearly linear in the yield.
    let mut zero = bond.value();
    for _ in 0..50 {
        let (mut price, mut slope) = (0.0, 0.0);
        for &(value, exposure) in &open {
            let discounted = value * (-exposure * zero).exp();
            price += discounted;
            slope += discounted * exposure;
        }
        let step = (price / (1.0 - settled)).ln() * price / slope;
        zero += step;
        // The error left is of the order of the step squared.
        if step.abs() * maturity < 1e-8 {
            return zero;
        }
    }
    f64::NAN
}

#[cfg(test)]
mod tests {
    use dtsm_core::{CashFlows, Compounding};
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn convention() -> impl Strategy<Value = Convention> {
        use Compounding::*;
        let zero =
            [Continuous, Annual, Semiannual, Quarterly, Monthly, Simple].map(Convention::Zero);
        let others = [Convention::Deposit, Convention::DiscountRate, Convention::DiscountFactor];
        prop::sample::select([&zero[..], &[1, 2, 4, 12].map(Convention::Par), &others].concat())
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn a_curve_survives_any_mix_of_conventions(
            level in -0.01..0.12f64,
            points in prop::collection::vec((0.01..3.0f64, -0.002..0.002f64, convention()), 1..10),
        ) {
            let mut maturity = 0.0;
            let curve = Curve::new(points.iter().map(|&(gap, bump, _)| {
                maturity += gap;
                (maturity, level + bump)
            }))?;
            let mut quotes = Vec::new();
            for (&maturity, point) in curve.maturities().iter().zip(&points).rev() {
                let quote = RateQuote::on_curve(maturity, &curve, point.2)?;
                prop_assert!((quote.security()?.present_value(&curve)? - 1.0).abs() < 1e-12);
                quotes.push(quote);
            }
            for (found, zero) in bootstrap(quotes)?.yields().iter().zip(curve.yields()) {
                prop_assert!((found - zero).abs() < 1e-11);
            }
        }

        #[test]
        fn zeros_reprice_their_par_bonds(
            level in -0.01..0.12f64,
            bumps in prop::collection::vec(-0.002..0.002f64, 9),
            shortest in 0..5usize,
        ) {
            let maturities = [0.25, 0.5, 1.0, 2.0, 3.0, 5.0, 7.0, 10.0, 30.0];
            let quotes: Vec<_> = (shortest..9).map(|i| (maturities[i], level + bumps[i])).collect();
            let zeros = ParCurve::new(quotes.clone())?.bootstrap()?;
            for (maturity, rate) in quotes {
                let security = match maturity {
                    ..=0.5 => CashFlows::new([(maturity, 1.0 + rate * maturity)])?,
                    _ => CashFlows::coupon_bond(maturity, rate, 2)?,
                };
                prop_assert!((security.present_value(&zeros)? - 1.0).abs() < 1e-12);
            }
        }
    }

    #[test]
    fn percent_is_refused_and_a_high_rate_is_not() {
        let zeros = |rate| ParCurve::new([(0.5, rate), (10.0, rate)]).unwrap().bootstrap();
        assert!(zeros(4.5).unwrap_err().to_string().contains("look like percent"));
        assert!((zeros(0.45).unwrap().yields()[1] - 2.0 * 1.225_f64.ln()).abs() < 1e-12);
    }

    #[test]
    fn coupons_worth_more_than_par_are_an_error() {
        let error = ParCurve::new([(10.0, 0.01), (11.0, 0.5)]).unwrap().bootstrap().unwrap_err();
        assert!(error.to_string().contains("no zero yield reprices"), "{error}");
    }
}
