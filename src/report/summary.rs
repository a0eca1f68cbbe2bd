//! The last words of any result.

use std::fmt;

/// It displays as `HEADLINE (FIGURES)`, and then a line for each remark.
pub struct Summary {
    pub headline: String,
    /// How much was looked at.
    pub figures: String,
    pub remarks: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} ({})", self.headline, self.figures)?;
        self.remarks.iter().try_for_each(|remark| write!(f, "\n  {remark}"))
    }
}
