//! Array-RQMC on a chain of your own: the price of a call on the mean of a stock's prices over twelve months.

use evenlight_samplers::{
    array::{Chain, Driver, Rule, hilbert_key},
    integrate::{Estimate, derive_seed},
};
use statrs::distribution::{ContinuousCDF, Normal};

const MONTHS: u32 = 12;
const RATE: f64 = 0.05;
const VOLATILITY: f64 = 0.2;
const CHAINS: u32 = 1 << 14;
const REPLICATES: u64 = 32;

/// The stock and the strike both start at 1.
#[derive(Clone, Copy)]
struct Stock {
    month: u32,
    price: f64,
    sum: f64,
}

struct AsianCall;

impl Chain for AsianCall {
    type State = Stock;

    fn dimensions(&self) -> usize {
        1
    }

    /// Stocks have like futures if their prices are alike, and so are the means that they are heading for.
    fn key(&self, stock: &Stock) -> u32 {
        let mean = (stock.sum + stock.price * f64::from(MONTHS - stock.month)) / f64::from(MONTHS);
        hilbert_key([mean - 0.5, stock.price / 4.0].map(|coordinate| coordinate as f32), 12)
    }

    fn step(&self, stock: &mut Stock, numbers: &[f32]) -> bool {
        // Numbers are multiples of 2⁻²⁴, and half of that keeps 0 from becoming infinite.
        let shock = Normal::standard().inverse_cdf(f64::from(numbers[0]) + 0.5_f64.powi(25));
        let years = 1.0 / f64::from(MONTHS);
        stock.price *= ((RATE - VOLATILITY.powi(2) / 2.0) * years + VOLATILITY * years.sqrt() * shock).exp();
        stock.sum += stock.price;
        stock.month += 1;
        stock.month < MONTHS
    }
}

fn main() {
    for rule in [Rule::Sobol, Rule::Lattice] {
        let (mut driver, mut means, mut squares) = (Driver::new(rule, CHAINS), Vec::new(), 0.0);
        for replicate in 0..REPLICATES {
            let mut stocks = vec![Stock { month: 0, price: 1.0, sum: 0.0 }; CHAINS as usize];
            driver.run(&AsianCall, &mut stocks, derive_seed(0, replicate));
            let payoffs = stocks.iter().map(|stock| (stock.sum / f64::from(MONTHS) - 1.0).max(0.0) * (-RATE).exp());
            means.push(payoffs.clone().sum::<f64>() / f64::from(CHAINS));
            squares += payoffs.map(|payoff| payoff * payoff).sum::<f64>() / f64::from(CHAINS) / REPLICATES as f64;
        }
        let price = Estimate::from_replicates(&means);
        // Each chain alone is a plain Monte Carlo sample, so their spread gives that method's variance.
        let gain = (squares - price.value.powi(2)) / f64::from(CHAINS) / price.variance;
        println!(
            "{rule:?}: {:.6} ± {:.6}, with {gain:.0} times less variance than Monte Carlo",
            price.value, price.stderr
        );
    }
}
