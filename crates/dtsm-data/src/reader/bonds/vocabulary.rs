//! The words by which the columns and rows of a list of bonds are known.

use super::list::BondOmission;
use crate::cell::mentions;

/// The names of one kind of column.
pub(super) struct Role {
    /// Phrases, in order of preference.
    pub(super) names: &'static [&'static str],
    /// Phrases that make a column something else.
    pub(super) unless: &'static str,
}

const fn role(names: &'static [&'static str], unless: &'static str) -> Role {
    Role { names, unless }
}

pub(super) const COUPON: Role = role(
    &["coupon*|cpn|kupon*|cupón|cupon|cupom|cedola|kupong*|nominalzins*|zinssatz|利率|クーポン"],
    "zero|first|next|last|previous|penultimate|date*|freq*|par|yield*|type|equivalent|per year|accrued|currency",
);
/// Names that mean a coupon only beside dates of maturity and prices.
pub(super) const BARE_RATE: Role = role(
    &["rate|interest|int|zins|taux|tasa|tasso"],
    "zero|par|yield*|fx|exchange|discount|date*|accrued|type|spot|forward|swap",
);
/// Funds write a bill's yield in the column of coupons.
pub(super) const COUPON_OR_YIELD: Role = role(&["coupon yield"], "zero|par");
pub(super) const MATURITY: Role = role(
    &[
        "maturit*|matures|fällig*|faellig*|endfällig*|échéance*|echeance*|vencim*|scadenza|förfall*|満期|到期",
        "redemption|due|償還",
        "tenor*|term|ttm|tau|laufzeit*|restlaufzeit*|plazo|looptijd|löptid|prazo|年限|期間|残存",
    ],
    "yield*|ytm|price|value|amount|original",
);
pub(super) const NAME: Role = role(
    &[
        "name|isin|cusip|epic|id|code|ticker|bond|security|instrument|銘柄",
        "description|holding*|identifier|sedol|wkn|bezeichnung|gilt*|issues|libellé",
    ],
    "price|yield*|coupon|date|type|class|種別|currency",
);
/// Columns that say what kind of security a row is.
pub(super) const KIND: Role = role(&["type|class|sector|category|kind|typ|art|種別"], "");
/// Columns that only inflation-linked bonds fill.
pub(super) const INDEXATION: Role =
    role(&["indexation|index ratio|base rpi|base cpi|inflation*|index linked|linker"], "");
pub(super) const QUOTE_DATE: Role = role(
    &["date|datum|as of|asof|fecha|日付"],
    "maturit*|redemption|due|settle*|issue*|dated|first|next|last|previous|penultimate|coupon|dividend*|call|accrual|effective|auction|announce*|purchase|acqui*|payment|interest|ex|start|reset",
);
pub(super) const SETTLEMENT: Role = role(&["settle*|valuta|受渡"], "price|days");
/// Interest runs from the dated date, which may be before the issue.
pub(super) const ISSUE: Role = role(
    &["dated|accrual date|accrual start|interest from|zinslauf*", "issue*|emission*|発行"],
    "price|amount|size|issuer",
);
pub(super) const FIRST_COUPON: Role =
    role(&["first|1 st|erster"], "price|issue*|call|settle*|accrual");
pub(super) const PENULTIMATE_COUPON: Role = role(&["penultimate|last regular|next to last"], "");
pub(super) const CALL: Role = role(&["call"], "yield*|price");
pub(super) const FREQUENCY: Role = role(&["freq*|coupons per year|payments per year"], "date");
pub(super) const ACCRUED: Role =
    role(&["accrued|stückzins*|couru*|経過利"], "days|plus|price|kurs");
pub(super) const YIELD: Role =
    role(&["yield*|ytm|yld|rendite|複利|利回"], "income|current|running|change|call|real");
pub(super) const FACE: Role = role(
    &["face|par|nominal*|principal|nennwert|額面|denomination", "notional"],
    "outstanding|issue*|yield*|price|weight|rate|coupon|market|per",
);
pub(super) const QUANTITY: Role = role(
    &["quantity|qty|units|shares|position|held|holding|amount"],
    "outstanding|issue*|market|coupon|accrued|weight",
);
/// What makes a face column the value of one bond, when it is the same for all.
pub(super) const UNIT_FACE: &str = "face value|par value|nominal value|denomination|nennwert";
pub(super) const THOUSANDS: &str = "000|thousand*|tsd";
pub(super) const MILLIONS: &str = "million*|mn|mm|mio";

const NO_PRICE: &str =
    "yield*|yld|change|chg|issue*|date|time|source|size|spread|currency|call|redemption|前日比";
pub(super) const PRICE: Role = role(
    &[
        "price*|px|clean|mid|close|closing|end of day|eod|last|kurs|nettokurs|schlusskurs|preis|prix|cours|precio|preço|prezzo|koers|価格|単価",
    ],
    NO_PRICE,
);
pub(super) const DIRTY: Role =
    role(&["dirty|full|gross|invoice|all in|bruttokurs|kurs plus|plus accrued"], NO_PRICE);
pub(super) const BID: Role = role(&["bid|sell|geld*"], NO_PRICE);
pub(super) const ASK: Role = role(&["ask|asked|offer*|buy|brief*"], NO_PRICE);
/// Of several prices, the one that stands for the day, in order of preference.
pub(super) const MAIN_PRICE: [&str; 4] =
    ["clean", "mid", "close|closing|end of day|eod|last|schlusskurs", "average|平均"];
/// Prices that are taken only if selected, or if there is no other.
pub(super) const SIDE_PRICE: &str = "previous|prev|prior|open*|high*|low*|cost|purchase|最高|最低";

pub(super) const SECURITIES: &str =
    "bill*|note*|bond*|gilt*|strip*|tips|frn|bund*|bobl|schatz|bubill|jgb|国債|国庫";
/// Securities that have no coupon to state.
pub(super) const ZERO_COUPON: &str = "bill*|strip*|zero|discount|bubill|国庫短期|割引";
pub(super) const NOT_A_BOND: &str = "cash|money market|liquidity|future*|forward*|swap*|derivative*|fx|equity|margin|net other|other assets|total*|subtotal|sum|summe|gesamt*|insgesamt|average|合計";
/// Headings under which ordinary bonds resume.
pub(super) const ORDINARY: &str = "conventional|nominal|fixed|bills|notes|bonds";

const OMISSIONS: [(BondOmission, &str); 3] = [
    (
        BondOmission::InflationLinked,
        "inflation*|infl|index linked|indexed|indexiert*|indexé*|indicizzat*|linker*|linked|tips|tii|ukti|il|i l|ilb|cpi|rpi|hicp|real return|rrb|oati|oatei|oat i|btpei|btp i|btp italia|dbri|obli|jgbi|bund index|物価連動|物価",
    ),
    (BondOmission::Floating, "float*|frn*|flt|fltg|variable|variabel*|cct|ccteu|変動|変利"),
    (BondOmission::Undated, "perpetual*|perp|undated|irredeemable|consols|war loan"),
];

/// The kind of security that some words name, if it is one that is left out.
pub(super) fn omission(words: &str) -> Option<BondOmission> {
    // A Bund's name has its year between the two words.
    let is_indexed_bund = mentions(words, "bund|bobl") && mentions(words, "index");
    let named = OMISSIONS.iter().find(|(_, phrases)| mentions(words, phrases));
    named.map(|entry| entry.0).or(is_indexed_bund.then_some(BondOmission::InflationLinked))
}

/// The coupons in a year that some words name.
pub(super) fn frequency(words: &str) -> Option<u32> {
    let table = [
        (2, "semi*|half*|halbj*|s a|sa|s|6 m"),
        (4, "quarter*|viertelj*|q|3 m"),
        (12, "month*|monat*|1 m"),
        (1, "annual*|year*|jährlich|a|1 y|12 m"),
        (0, "zero|at maturity|z"),
    ];
    table.into_iter().find(|(_, phrases)| mentions(words, phrases)).map(|entry| entry.0)
}
