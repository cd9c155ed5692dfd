//! Says what is in the files named on the command line, or in a small one of its own.

use dtsm_data::{Reader, Source};

fn main() -> dtsm_data::Result<()> {
    let mut sources: Vec<Source> = std::env::args().skip(1).map(Source::from).collect();
    if sources.is_empty() {
        sources.push(Source::bytes("taux.csv", "Date;6 mois;10 ans\n31/01/2024;3,80;2,66\n"));
    }
    println!("{}", Reader::new().quotes(&sources)?);
    Ok(())
}
