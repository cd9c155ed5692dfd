use crate::paths::*;

released! {
    Shocks: Clone, Debug, Send, Sync;
    fn new(u64) -> This;
    fn stream(u64, u64) -> This;
    fn normal(&mut This) -> f64;
    fn draw(&mut This, &Gaussian) -> Result<DVector<f64>>;
}
released! {
    Simulation: Clone, Debug, Send, Sync;
    fn new(StateSpace, &[f64]) -> This;
    fn noise(This, &[f64]) -> This;
    fn frequency(This, Frequency) -> This;
    fn first_state(This, &[f64]) -> This;
    fn seed(This, u64) -> This;
    fn history(&This, usize) -> Result<Panel>;
}
released! {
    SquareRootProcess: Clone, Debug, PartialEq, Send, Sync;
    fn new(DVector<f64>, DMatrix<f64>, &[f64]) -> Result<This>;
    fn states(&This) -> usize;
    fn step(&This, f64) -> Result<SquareRootStep>;
    fn stationary(&This) -> Result<Gaussian>;
    fn simulate(&This, &DVector<f64>, f64, usize, &mut Shocks) -> Result<DMatrix<f64>>;
}
released! {
    SquareRootStep: Clone, Debug, PartialEq, Send, Sync;
    fn intercept(&This) -> &DVector<f64>;
    fn matrix(&This) -> &DMatrix<f64>;
    fn write_covariance(&This, &[f64], &mut [f64]) -> ();
}
released! {
    Transition: Clone, Debug, PartialEq, Send, Sync;
    fn simulate(&This, &DVector<f64>, usize, &mut Shocks) -> Result<DMatrix<f64>>;
    fn exact(&Sde, f64) -> Result<This>;
    fn euler(&Sde, f64) -> Result<This>;
    fn of_var(&Var) -> Result<This>;
    fn over_period(&Dynamics, f64) -> Result<This>;
    fn states(&This) -> usize;
    fn intercept(&This) -> &DVector<f64>;
    fn matrix(&This) -> &DMatrix<f64>;
    fn covariance(&This) -> &DMatrix<f64>;
    fn then(&This, &This) -> Result<This>;
    fn repeated(&This, usize) -> Result<This>;
    fn advance(&This, &Gaussian) -> Result<Gaussian>;
    fn stationary(&This) -> Result<Gaussian>;
}
