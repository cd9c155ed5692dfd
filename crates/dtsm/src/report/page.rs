//! The frame of a page. All text passes through [`escape`].

use dtsm_core::Result;

use super::chart::{Chart, escape};

const STYLE: &str = include_str!("style.css");

/// Where the yields behind a page came from, and any settings that the page should state.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Origin {
    /// `None` for a simulation.
    sources: Option<Vec<String>>,
    settings: Vec<[String; 2]>,
}

impl Origin {
    /// A simulation, of which the page warns.
    pub fn simulated() -> Self {
        Self { sources: None, settings: Vec::new() }
    }

    /// Files or other sources of these names.
    pub fn named(sources: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { sources: Some(sources.into_iter().map(Into::into).collect()), settings: Vec::new() }
    }

    /// Adds a line to the page's list of inputs and settings.
    #[must_use]
    pub fn with_setting(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.settings.push([name.into(), value.into()]);
        self
    }

    /// Whether it is a simulation.
    pub fn is_simulated(&self) -> bool {
        self.sources.is_none()
    }
}

pub(super) fn number(value: Option<f64>, digits: usize) -> String {
    value.map_or("–".to_owned(), |value| {
        let is_zero = value.abs() < 0.5 / 10_f64.powi(digits as i32);
        format!("{:.digits$}", if is_zero { 0.0 } else { value })
    })
}

pub(super) struct Page {
    title: String,
    body: String,
    settings: Vec<[String; 2]>,
}

impl Page {
    pub(super) fn new(title: &str, origin: &Origin) -> Self {
        let mut page =
            Self { title: escape(title), body: String::new(), settings: origin.settings.clone() };
        match &origin.sources {
            None => page.warning("SIMULATED sample, not market data."),
            Some(names) => page.paragraph(&format!("From {}.", names.join(", "))),
        }
        page
    }

    pub(super) fn paragraph(&mut self, text: &str) {
        self.body += &format!("<p>{}</p>\n", escape(text));
    }

    pub(super) fn warning(&mut self, text: &str) {
        self.body += &format!("<p class=\"warning\">{}</p>\n", escape(text));
    }

    pub(super) fn table(
        &mut self,
        title: &str,
        header: &[&str],
        rows: impl IntoIterator<Item = Vec<String>>,
    ) {
        let header: String =
            header.iter().map(|name| format!("<th scope=\"col\">{}</th>", escape(name))).collect();
        let row = |cells: Vec<String>| {
            format!(
                "<tr>{}</tr>\n",
                cells.iter().map(|cell| format!("<td>{}</td>", escape(cell))).collect::<String>()
            )
        };
        let rows: String = rows.into_iter().map(row).collect();
        self.body += &format!(
            "<h2>{}</h2>\n<div class=\"table\"><table><thead><tr>{header}</tr></thead>\n<tbody>{rows}</tbody></table></div>\n",
            escape(title)
        );
    }

    pub(super) fn charts(&mut self, charts: &[Chart]) -> Result<()> {
        let figures = charts.iter().map(Chart::figure).collect::<Result<String>>()?;
        self.body += &format!("<div class=\"charts\">\n{figures}</div>\n");
        Ok(())
    }

    /// Terms and their meanings, which wrap where a table would not.
    pub(super) fn definitions(&mut self, title: &str, terms: &[[String; 2]]) {
        let term = |[name, text]: &[String; 2]| {
            format!("<dt>{}</dt><dd>{}</dd>\n", escape(name), escape(text))
        };
        let terms: String = terms.iter().map(term).collect();
        self.body += &format!("<h2>{}</h2>\n<dl>\n{terms}</dl>\n", escape(title));
    }

    pub(super) fn finish(mut self) -> String {
        let mut settings = std::mem::take(&mut self.settings);
        settings.push(["made by".into(), format!("dtsm {}", env!("CARGO_PKG_VERSION"))]);
        self.definitions("Inputs and settings", &settings);
        let Self { title, body, .. } = self;
        format!(
            "<!doctype html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta name=\"generator\" content=\"dtsm\">\n\
             <title>{title}</title>\n<style>\n{STYLE}</style>\n</head>\n\
             <body>\n<h1>{title}</h1>\n{body}</body>\n</html>\n"
        )
    }
}
