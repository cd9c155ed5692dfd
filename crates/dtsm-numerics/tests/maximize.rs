//! The maximiser on problems whose answers are known.

use dtsm_numerics::derivative::{VectorFunction, linearize};
use dtsm_numerics::maximize::{Maximizer, Objective};
use dtsm_numerics::nalgebra::{DMatrix, DVector};
use dtsm_numerics::{Error, Scalar};

fn unbounded(size: usize) -> Maximizer {
    Maximizer::new(vec![f64::NEG_INFINITY..=f64::INFINITY; size])
}

/// A nonlinear regression of NIST's Statistical Reference Datasets, which are in the public domain.
#[derive(Clone, Copy)]
struct Regression {
    name: &'static str,
    x: &'static [f64],
    y: &'static [f64],
    /// The far start and the near one.
    starts: [&'static [f64]; 2],
    certified: &'static [f64],
    squares: f64,
}

#[rustfmt::skip]
const REGRESSIONS: [Regression; 5] = [
    Regression {
        name: "Misra1a",
        x: &[77.6, 114.9, 141.1, 190.8, 239.9, 289.0, 332.8, 378.4, 434.8, 477.3, 536.8, 593.1, 689.1, 760.0],
        y: &[10.07, 14.73, 17.94, 23.93, 29.61, 35.18, 40.02, 44.82, 50.76, 55.05, 61.01, 66.40, 75.47, 81.78],
        starts: [&[500.0, 1e-4], &[250.0, 5e-4]],
        certified: &[2.3894212918e2, 5.5015643181e-4],
        squares: 1.2455138894e-1,
    },
    Regression {
        name: "BoxBOD",
        x: &[1.0, 2.0, 3.0, 5.0, 7.0, 10.0],
        y: &[109.0, 149.0, 149.0, 191.0, 213.0, 224.0],
        starts: [&[1.0, 1.0], &[100.0, 0.75]],
        certified: &[2.1380940889e2, 5.4723748542e-1],
        squares: 1.1680088766e3,
    },
    Regression {
        name: "Rat42",
        x: &[9.0, 14.0, 21.0, 28.0, 42.0, 57.0, 63.0, 70.0, 79.0],
        y: &[8.93, 10.8, 18.59, 22.33, 39.35, 56.11, 61.73, 64.62, 67.08],
        starts: [&[100.0, 1.0, 0.1], &[75.0, 2.5, 0.07]],
        certified: &[7.2462237576e1, 2.6180768402, 6.7359200066e-2],
        squares: 8.0565229338,
    },
    Regression {
        name: "MGH09",
        x: &[4.0, 2.0, 1.0, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625],
        y: &[0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246],
        starts: [&[25.0, 39.0, 41.5, 39.0], &[0.25, 0.39, 0.415, 0.39]],
        certified: &[1.9280693458e-1, 1.9128232873e-1, 1.2305650693e-1, 1.3606233068e-1],
        squares: 3.0750560385e-4,
    },
    Regression {
        name: "Eckerle4",
        x: &[400.0, 405.0, 410.0, 415.0, 420.0, 425.0, 430.0, 435.0, 436.5, 438.0, 439.5, 441.0,
            442.5, 444.0, 445.5, 447.0, 448.5, 450.0, 451.5, 453.0, 454.5, 456.0, 457.5, 459.0,
            460.5, 462.0, 463.5, 465.0, 470.0, 475.0, 480.0, 485.0, 490.0, 495.0, 500.0],
        y: &[1.575e-4, 1.699e-4, 2.35e-4, 3.102e-4, 4.917e-4, 8.71e-4, 0.0017418, 0.00464, 0.0065895,
            0.0097302, 0.0149002, 0.023731, 0.0401683, 0.0712559, 0.1264458, 0.2073413, 0.2902366,
            0.3445623, 0.3698049, 0.3668534, 0.3106727, 0.2078154, 0.1164354, 0.0616764, 0.03372,
            0.0194023, 0.0117831, 0.0074357, 0.0022732, 8.8e-4, 4.579e-4, 2.345e-4, 1.586e-4,
            1.143e-4, 7.1e-5],
        starts: [&[1.0, 10.0, 500.0], &[1.5, 5.0, 450.0]],
        certified: &[1.5543827178, 4.0888321754, 4.5154121844e2],
        squares: 1.4635887487e-3,
    },
];

impl VectorFunction for Regression {
    type Error = Error;

    fn evaluate<T: Scalar>(&self, b: &[T]) -> Result<Vec<T>, Error> {
        let fitted = |x: f64| match self.name {
            "Misra1a" | "BoxBOD" => -b[0] * (-b[1] * x).exp_m1(),
            "Rat42" => b[0] / ((b[1] - b[2] * x).exp() + 1.0),
            "MGH09" => b[0] * (b[1] * x + x * x) / (b[2] * x + b[3] + x * x),
            _ => b[0] / b[1] * (((b[2] - x) / b[1]).powi(2) * -0.5).exp(),
        };
        Ok(self.x.iter().zip(self.y).map(|(&x, &y)| fitted(x) - y).collect())
    }
}

/// A regression's normal log-likelihood, with its variance concentrated out.
struct Likelihood {
    regression: Regression,
    guesses_curvature: bool,
}

impl Objective for Likelihood {
    type Error = Error;

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        let errors = linearize(&self.regression, point)?;
        let (count, squares) = (errors.value.len() as f64, errors.value.norm_squared());
        gradient.copy_from_slice(
            (errors.jacobian.tr_mul(&errors.value) * (-count / squares)).as_slice(),
        );
        Ok(-0.5 * count * squares.ln())
    }

    fn curvature(&mut self, point: &[f64]) -> Result<Option<DMatrix<f64>>, Error> {
        let errors = linearize(&self.regression, point)?;
        let precision = errors.value.len() as f64 / errors.value.norm_squared();
        Ok(self.guesses_curvature.then(|| errors.jacobian.tr_mul(&errors.jacobian) * precision))
    }
}

#[test]
fn it_reaches_nists_certified_values() {
    // A climb is local. From these far starts MGH09 runs off along a valley to infinity, and
    // Eckerle4's bell slides off the data, to where the likelihood is flat.
    let astray = [("MGH09", 0, true), ("MGH09", 0, false), ("Eckerle4", 0, false)];
    for regression in REGRESSIONS {
        for (start, guesses_curvature) in [(0, true), (0, false), (1, true), (1, false)] {
            let peak = unbounded(regression.certified.len())
                .tolerance(1e-13)
                .maximize(
                    &mut Likelihood { regression, guesses_curvature },
                    regression.starts[start],
                )
                .unwrap();
            let squares = DVector::from(regression.evaluate(peak.point()).unwrap()).norm_squared();
            let errors =
                peak.point().iter().zip(regression.certified).map(|(a, b)| (a / b - 1.0).abs());
            let worst = errors.fold(0.0, f64::max);
            let case = (regression.name, start, guesses_curvature);
            let is_certified = worst < 1e-6 && (squares / regression.squares - 1.0).abs() < 1e-9;
            assert!(
                is_certified && peak.converged() || astray.contains(&case),
                "{case:?}: {peak:?}"
            );
        }
    }
}

/// A function of two numbers, which gives its value and gradient.
struct Surface<F>(F);

impl<F: FnMut(f64, f64) -> Result<[f64; 3], Error>> Objective for Surface<F> {
    type Error = Error;

    fn gradient(&mut self, point: &[f64], gradient: &mut [f64]) -> Result<f64, Error> {
        let [value, slopes @ ..] = self.0(point[0], point[1])?;
        gradient.copy_from_slice(&slopes);
        Ok(value)
    }

    fn is_inadmissible(&self, error: &Error) -> bool {
        matches!(error, Error::Inadmissible(_))
    }
}

fn rosenbrock(x: f64, y: f64) -> Result<[f64; 3], Error> {
    let gap = y - x * x;
    Ok([-100.0 * gap * gap - (1.0 - x).powi(2), 400.0 * x * gap + 2.0 * (1.0 - x), -200.0 * gap])
}

#[test]
fn rosenbrocks_valley_ends_at_its_peak_or_on_the_box() {
    for (upper, best) in [(2.0, 1.0), (0.5, 0.5), (-0.5, -0.5)] {
        let mut inside = Surface(|x: f64, y: f64| {
            assert!((-2.0..=upper).contains(&x) && (-1.0..=3.0).contains(&y));
            rosenbrock(x, y)
        });
        let maximizer = Maximizer::new([-2.0..=upper, -1.0..=3.0]).tolerance(1e-14);
        for start in [[-1.2, 1.0], [9.0, -9.0], [0.0, 3.0]] {
            let peak = maximizer.maximize(&mut inside, &start).unwrap();
            let (x, y) = (peak.point()[0], peak.point()[1]);
            assert!(peak.converged() && (x - best).hypot(y - best * best) < 1e-6, "{peak:?}");
            assert!(upper > 1.0 || x == upper);
        }
    }
}

#[test]
fn a_flat_ridge_is_a_peak_and_a_faint_slope_along_it_is_followed() {
    for tilt in [0.0, 1e-4] {
        let mut ridge = Surface(|x: f64, y: f64| {
            let gap = x + y - 3.0;
            Ok([tilt * x - gap * gap, tilt - 2.0 * gap, -2.0 * gap])
        });
        let peak =
            Maximizer::new([-50.0..=50.0, -99.0..=99.0]).maximize(&mut ridge, &[7.0, 5.0]).unwrap();
        assert!(peak.converged() && (peak.value() - 50.0 * tilt).abs() < 1e-6, "{peak:?}");
    }
}

#[test]
fn it_steps_back_from_a_cliff_and_says_when_one_stops_it() {
    let beyond = [Ok([f64::NAN; 3]), Err(Error::Inadmissible("over the edge".into()))];
    for fall in beyond {
        // Newton's first step from 30 lands near −840.
        let cliff = |edge: f64| {
            let fall = fall.clone();
            Surface(move |x: f64, y: f64| match x > edge {
                true => Ok([x.ln() - x - y * y, 1.0 / x - 1.0, -2.0 * y]),
                false => fall.clone(),
            })
        };
        let peak = unbounded(2).maximize(&mut cliff(0.99), &[30.0, 1.0]).unwrap();
        assert!(peak.converged() && (peak.value() + 1.0).abs() < 1e-5, "{peak:?}");
        let stopped = unbounded(2).maximize(&mut cliff(2.0), &[30.0, 0.0]).unwrap();
        assert!(!stopped.converged() && (stopped.point()[0] - 2.0).abs() < 1e-6, "{stopped:?}");
        let start = unbounded(2).maximize(&mut cliff(2.0), &[1.0, 0.0]);
        assert!(matches!(start, Err(Error::Inadmissible(_))));
    }
}

#[test]
fn a_known_peak_is_not_climbed_twice_and_a_short_climb_is_not_converged() {
    let surface = &mut Surface(rosenbrock);
    let known = [unbounded(2).maximize(surface, &[-1.2, 1.0]).unwrap()];
    assert!(unbounded(2).maximize_beyond(surface, &[2.0, 2.0], &known).unwrap().is_none());
    assert!(!unbounded(2).most_steps(3).maximize(surface, &[-1.2, 1.0]).unwrap().converged());
}

#[test]
fn bad_problems_and_an_objectives_own_error_come_back() {
    let problems = [
        (unbounded(3), 0.0),
        (unbounded(2), f64::NAN),
        (unbounded(2).tolerance(0.0), 0.0),
        (unbounded(2).longest_steps([-1.0]), 0.0),
        (Maximizer::new([0.0..=f64::NAN, 0.0..=1.0]), 0.0),
    ];
    for (maximizer, x) in problems {
        let result = maximizer.maximize(&mut Surface(rosenbrock), &[x, 0.0]);
        assert!(matches!(result, Err(Error::InvalidInput(_))), "{maximizer:?}");
    }
    let own = Error::Numerical("mine".into());
    let mut failing =
        Surface(|x: f64, y| if x < 0.0 { rosenbrock(x, y) } else { Err(own.clone()) });
    assert_eq!(unbounded(2).maximize(&mut failing, &[-1.2, 1.0]).unwrap_err(), own);
}
