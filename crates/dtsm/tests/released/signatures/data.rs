use crate::paths::*;

released! {
    BondRow: Clone, Debug, PartialEq, Send, Sync;
    fields { name: String, coupon: f64, redemption: Redemption, frequency: Option<u32>, issue:
        Option<Date>, first_coupon: Option<Date>, date: Option<Date>, settlement: Option<Date>,
        price: Option<Price>, accrued: Option<f64>, quoted_yield: Option<f64> };
}
released! {
    DateOrder: Copy, Debug, Eq, Send, Sync;
    variants { This::DayFirst, This::MonthFirst, _ };
}
released! {
    DecimalMark: Copy, Debug, Eq, Send, Sync;
    variants { This::Point, This::Comma, _ };
}
released! {
    Duplicates: Copy, Debug, Default, Eq, Send, Sync;
    variants { This::Refuse, This::First, This::Last, _ };
}
released! {
    Market: Clone, Debug, PartialEq, Send, Sync;
    variants { This::History(_), This::Points(_), This::Bonds(_), _ };
}
released! {
    Points: Clone, Debug, PartialEq, Send, Sync;
    fields { maturities: Vec<f64>, rates: Vec<f64>, weights: Option<Vec<f64>>, kind: QuoteKind,
        units: Units };
}
released! {
    Price: Copy, Debug, PartialEq, Send, Sync;
    variants { This::Clean(_), This::Dirty(_), _ };
}
released! {
    QuoteKind: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::Zero, This::Par, This::MoneyMarket, This::Discount, _ };
}
released! {
    Quotes: Clone, Debug, PartialEq, Display, Send, Sync;
    fn dates(&This) -> &[Date];
    fn maturities(&This) -> &[f64];
    fn kinds(&This) -> &[QuoteKind];
    fn get(&This, usize, usize) -> Option<f64>;
    fn between(&This, std::ops::Range<Date>) -> Result<This>;
    fn select(&This, &[f64]) -> Result<This>;
    fn sampled(&This, Sampling) -> This;
    fn as_zero_yields(&This) -> Result<Panel>;
}
released! {
    Reader: Clone, Debug, Default, PartialEq, Send, Sync;
    fn new() -> This;
    fn units(This, Units) -> This;
    fn quote_kind(This, QuoteKind) -> This;
    fn columns(This, Vec<Option<f64>>) -> This;
    fn date_order(This, DateOrder) -> This;
    fn decimal_mark(This, DecimalMark) -> This;
    fn duplicates(This, Duplicates) -> This;
    fn sheet(This, &str) -> This;
    fn bonds(&This, Source) -> Result<Vec<BondRow>>;
    fn cash_flows(&This, Source, Option<Date>) -> Result<CashFlows>;
    fn market(&This, &[Source]) -> Result<Market>;
    fn quotes(&This, &[Source]) -> Result<Quotes>;
    fn points(&This, Source) -> Result<Points>;
}
released! {
    Redemption: Copy, Debug, PartialEq, Send, Sync;
    variants { This::On(_), This::After(_), _ };
}
released! {
    Source: Clone, Debug, Eq, Send, Sync;
    fn bytes(&str, &str) -> This;
    fn stream(&str, std::io::Empty) -> Result<This>;
}
released! {
    Units: Copy, Debug, Eq, Display, Send, Sync;
    variants { This::Percent, This::Decimal, This::BasisPoints, _ };
}
functions! {
    fn parse_maturity(&str) -> Result<f64>;
}
