//! The words and series codes that say what a number means. Nothing here is weighed.
//!
//! A phrase is as for [`mentions`], and `#` in it stands for any number.

use dtsm_core::Compounding;

use crate::cell::{mentions, words};

/// What a text says that some numbers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Content {
    Zero,
    Par,
    /// A bill's rate on a discount basis.
    BankDiscount,
    /// A "discount rate": a bill's, or an actuary's zero yield.
    LooseDiscount,
    /// A bill's yield.
    Bill,
    Deposit,
    Factor,
    /// Numbers that are no nominal yields, with a name for them.
    Other(&'static str),
}

/// Phrases that rule out nominal yields wherever they stand.
const NOT_YIELDS: [(&str, &str); 3] = [
    (
        "forward rates",
        "forward rate*|forward curve*|instantaneous|terminzins*|taux à terme|taux forward|implied forward*|tipos forward|tassi forward|terminsränt*|远期|フォワード",
    ),
    (
        "real yields or inflation",
        "real yield*|real rate*|real spot|real zero|real par|real curve*|real return|inflation indexed|inflation linked|index linked|implied inflation|inflation curve*|inflation spot|breakeven*|break even|realzins*|realrendite*|inflationsindex*|taux réel*|rendements réel*|tipos reales|tasas reales|tassi reali|rendimenti reali|realränt*|realrente*|inflação implícita|ettj ipca|実質",
    ),
    ("spreads", "term premi*|swap spread*|credit spread*|yield spread*"),
];

const NO_YIELDS: &str = "no yields";
/// A title of at most this many words is a name, not a sentence.
const SHORT_TITLE: usize = 5;

/// Words that do so only in a label or a short title, since a sentence may have them by chance.
const NOT_YIELDS_IN_LABELS: [(&str, &str); 4] = [
    ("forward rates", "forward*|fwd*|svenf|threeff|ym if|if # y|if # m"),
    (
        "real yields or inflation",
        "real|indexed|inflation|linker*|tips|rrb|dfii|fii|tipsy|tc # year",
    ),
    ("spreads", "spread*|threefytp|acmtp|srs"),
    (NO_YIELDS, "change|chg|volume|flag*|volatilit*|swaption*"),
];

/// The first row that a text mentions holds: a "zero-coupon discount factor" is a factor, and
/// "spot rates from swaps" are zero yields.
const CONTENTS: [(Content, &str); 7] = [
    (
        Content::Factor,
        "discount factor*|discountfactor*|discount function|df|dfs|zero price*|zero coupon price*|zero coupon bond price*|diskontfaktor*|diskontierungsfaktor*|diskonteringsfaktor*|fattori di sconto|fattore di sconto|factores de descuento|fatores de desconto|abzinsungsfaktor*|facteur d actualisation|facteurs d actualisation|factor de descuento|fator de desconto|贴现因子|折现因子|割引係数",
    ),
    (
        Content::Zero,
        "zero|zeros|spot|sveny|zc|sr # y|sr # m|zéro|nullkupon*|zerobond*|kassazins*|cupón cero|nollkupong*|nullkupong*|i zst|hqmcb # yr|hqmcb # mt|iudsnzc|iudmnzc|iudlnzc|即期",
    ),
    (
        Content::BankDiscount,
        "discount basis|bank discount|tb # ms|tb # yr|tb # wk|dtb #|wtb #|riflgfsm|riflgfsw|riflgfsy",
    ),
    (
        Content::Par,
        "par yield*|par rate*|par curve*|par coupon|par bond*|constant maturit*|h 15|cmt|svenpy|iudsnpy|iudmnpy|iudlnpy|dgs|gs|wgs|riflgfcy|riflgfcm|py # y|py # m|bc # month|bc # year|swap|swaps|swapsatz|swapsätze|swaprente*|swapränt*|swapzins*|parrendite*|par rendite*|zar zi|hqmcb # yrp|irs|ois|dswp|wswp|mswp|icerates*|eusa|eusw|eeswe|ussw|usswap|usso|usosfr|bpsw|bpsws|jysw|jyso|sfsw|cdsw|adsw|adswap|annual coupon*|semiannual coupon*|quarterly coupon*|jährl kupon*|jährlichen kupon*",
    ),
    (Content::LooseDiscount, "discount rate*|discount yield*"),
    (Content::Bill, "bill|bills|tbill*|tb cdn|coupon equivalent|bond equivalent|bons du trésor"),
    (
        Content::Deposit,
        "deposit|deposits|depo|money market|libor|euribor|fedfunds|dff|effr|federal funds|simple act 360|simple actual 360",
    ),
];

const COMPOUNDINGS: [(Compounding, &str); 6] = [
    (
        Compounding::Continuous,
        "continuously compound*|continuous compound*|compounded continuous*|compounding continuous*|cont comp*|stetige*|sveny|连续复利",
    ),
    (
        Compounding::Annual,
        "annually compound*|annual compound*|compounded annual*|compounding annual*|yearly compound*|compounded yearly|effective annual|annual effective|jährliche verzinsung|jährlicher verzinsung|capitalisation annuelle|efectiva anual|compounded once a year|compounded once per year|actuariel*|capitalización anual|capitalizzazione annua*|taxa a a|base 252|ettj|i zst|llp|eiopa|年复利",
    ),
    (
        Compounding::Semiannual,
        "semiannually compound*|semiannual compound*|compounded semiannual*|compounding semiannual*|semiannual bond basis|bond equivalent|coupon equivalent|compounded twice|rates semiannual|yields semiannual|semiannual zero|semiannual spot|halbjährliche verzinsung|halbjährlicher verzinsung|hqmcb|半年複利",
    ),
    (Compounding::Quarterly, "quarterly compound*|compounded quarterly|compounding quarterly"),
    (Compounding::Monthly, "monthly compound*|compounded monthly|compounding monthly"),
    (
        Compounding::Simple,
        "simple interest|simple rate*|simple yield*|simple zero|simple spot|simple act*|simply compound*|simple compound*|compounding simple|単利",
    ),
];

/// Compoundings by one word, which in a title could be how often the data come.
const COMPOUNDINGS_IN_LABELS: [(Compounding, &str); 3] = [
    (Compounding::Continuous, "continuous"),
    (Compounding::Semiannual, "semiannual"),
    (Compounding::Simple, "simple"),
];

/// The coupons a year. A swap's code gives those of its fixed leg.
const FREQUENCIES: [(u32, &str); 3] = [
    (
        1,
        "annual coupon*|annual pay*|annual fixed|paid annually|coupons annual*|coupon frequency annual|yearly coupon*|jährl kupon*|jährlichen kupon*|zar zi|ois|eusa|eeswe|usso|usosfr|bpsws|jyso|sfsw",
    ),
    (
        2,
        "semiannual coupon*|semiannual pay*|semiannual fixed|paid semiannually|coupon frequency semiannual|svenpy|ussw|usswap|bpsw|jysw|cdsw",
    ),
    (4, "quarterly coupon*|quarterly pay*|quarterly fixed|paid quarterly"),
];

/// Deposits whose year has 365 days.
const ACTUAL_365: &str = "act 365|actual 365|gbp|sterling";

pub(crate) const PERCENT: &str = "percent*|per cent|pct|pcpa|prozent*|pourcent*|porcent*|percentu*|procent*|パーセント|dgs|gs|wgs|sveny|riflgfcy|riflgfcm|fedfunds|dtb|tb|bc # month|bc # year";
pub(crate) const BASIS_POINTS: &str = "bp|bps|basis point*|basispunkt*|points de base";
pub(crate) const DECIMALS: &str = "decimal|decimals|fraction*";

/// Names of a column of rates, beside those of [`RATE`](super::list::RATE).
pub(crate) const MORE_RATES: &str = "收益率|利率|taxa";
/// Of a day's open, high, low and close, the one that is read.
pub(crate) const CLOSE: &str =
    "price|close|last|yield|zuletzt|schluss*|dernier|último|ultimo|終値|收盘";
/// The names of columns that remark on a row, and do not tell its curve.
pub(crate) const REMARKS: &str = "status|flag*|comment*|note*|remark*|footnote*|obs conf|obs com";
/// The names of columns whose numbers tell a row's curve.
pub(crate) const IDENTIFIERS: &str = "id|code|scenario|curve";
/// The labels of the rows of parameters that may stand above an extrapolated curve.
pub(crate) const PARAMETERS: &str = "ufr|llp|alpha|convergence|cra|va|coupon freq*";

/// Other spellings of a word, which would otherwise be taken for one of its parts.
const SPELLINGS: [(&str, &str); 3] = [
    (" semi annual", " semiannual"),
    (" half yearly", " semiannual"),
    (" brazilian real ", " brl "),
];

/// Some cells, ready to be looked up in the tables.
pub(crate) struct Text {
    /// The words, and then again with `#` for each number.
    words: String,
    is_label: bool,
    /// Alone, "par" is a kind of yield; in a sentence it may be French.
    has_lone_par: bool,
    pub(crate) has_percent_sign: bool,
}

impl Text {
    /// The headers of a column, or the cells of a row.
    pub(crate) fn label(cells: &[&str]) -> Self {
        Self { is_label: true, ..Self::prose(cells) }
    }

    /// Titles and notes.
    pub(crate) fn prose(cells: &[&str]) -> Self {
        let (mut all, mut has_lone_par) = (" ".to_owned(), false);
        for cell in cells {
            let words = words(cell);
            has_lone_par |= words.contains(" par ")
                && (cell.to_lowercase().contains("(par)")
                    || words.split_whitespace().count() <= 4
                        && !mentions(&words, "taux|maturité*|échéance*|an"));
            all += &words[1..];
        }
        for (spelling, word) in SPELLINGS {
            if all.contains(spelling) {
                all = all.replace(spelling, word);
            }
        }
        let mut shapes = "| ".to_owned();
        for word in all.split_whitespace() {
            shapes += if word.starts_with(|c: char| c.is_ascii_digit()) { "#" } else { word };
            shapes.push(' ');
        }
        let has_percent_sign = cells.iter().any(|cell| cell.contains('%'));
        Self { words: all + &shapes, is_label: false, has_lone_par, has_percent_sign }
    }

    pub(crate) fn has(&self, phrases: &str) -> bool {
        // The plain search is the quicker, and nearly always settles it.
        let has = |phrase: &str| {
            self.words.contains(phrase.trim_end_matches('*')) && mentions(&self.words, phrase)
        };
        phrases.split('|').any(has)
    }

    fn rows<'a, T: Copy>(&'a self, table: &'a [(T, &str)]) -> impl Iterator<Item = T> {
        table.iter().filter(|row| self.has(row.1)).map(|row| row.0)
    }

    pub(crate) fn other(&self) -> Option<Content> {
        let loose = if self.is_label { &NOT_YIELDS_IN_LABELS[..] } else { &[] };
        self.rows(&NOT_YIELDS).chain(self.rows(loose)).next().map(Content::Other)
    }

    /// The same of a heading. A stray header, such as "Flag", does not describe the table.
    pub(crate) fn other_in_heading(&self) -> Option<Content> {
        let is_short =
            self.words.split_whitespace().take_while(|&word| word != "|").count() <= SHORT_TITLE;
        let mut loose = self.rows(&NOT_YIELDS_IN_LABELS).filter(|&what| what != NO_YIELDS);
        self.other().or_else(|| loose.next().filter(|_| is_short).map(Content::Other))
    }

    pub(crate) fn quoted(&self) -> Option<Content> {
        match self.rows(&CONTENTS).next() {
            Some(Content::LooseDiscount) if self.has("bill|bills|tbill*") => {
                Some(Content::BankDiscount)
            }
            None | Some(Content::Bill) if self.has_lone_par => Some(Content::Par),
            content => content,
        }
    }

    /// Whether it lists yields with something else, as "spot and forward rates" does.
    pub(crate) fn is_mixed(&self) -> bool {
        self.has("and forward*|and fwd*")
            && self.other_in_heading() == Some(Content::Other(NOT_YIELDS[0].0))
            && self.quoted().is_some()
            && !self.has("real|inflation")
    }

    pub(crate) fn compoundings(&self) -> Vec<Compounding> {
        match self.rows(&COMPOUNDINGS).collect::<Vec<_>>() {
            none if none.is_empty() && self.is_label => {
                self.rows(&COMPOUNDINGS_IN_LABELS).collect()
            }
            named => named,
        }
    }

    pub(crate) fn frequencies(&self) -> Vec<u32> {
        self.rows(&FREQUENCIES).collect()
    }

    pub(crate) fn counts_365_days(&self) -> bool {
        self.has(ACTUAL_365)
    }
}
