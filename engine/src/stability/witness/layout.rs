//! A witness as a person reads it: the step, both markings, and the sum that goes wrong.

use std::fmt;

use super::{Parts, Witness};
use crate::format::quoted;
use crate::model::marking::Monomial;

impl Witness<'_> {
    /// The tokens of `marking` that show the unbalanced value, and their total.
    fn balance(&self, marking: &[Monomial]) -> String {
        let Parts {
            equation,
            terms,
            value,
            ..
        } = &*self.0;
        let (mut terms, mut total, mut parts) =
            (terms.clone(), equation.group().zero(), Vec::new());
        for Monomial { place, term, count } in marking {
            if let Some(weight) = equation
                .data
                .weight(*place)
                .filter(|weight| terms.product(weight.term, *term) == *value)
            {
                equation
                    .group()
                    .add_multiple(&mut total, count, &weight.coefficient.0);
                parts.push(format!(
                    "{count} on {}, each {}",
                    quoted(&equation.model.places[*place]),
                    weight.coefficient
                ));
            }
        }
        format!(
            "{total}  ({})",
            if parts.is_empty() {
                "no tokens".to_owned()
            } else {
                parts.join("; ")
            }
        )
    }
}

impl fmt::Display for Witness<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Parts {
            equation,
            before,
            after,
            value,
            ..
        } = &*self.0;
        let (model, group, notation) = (equation.model, equation.group(), self.notation());
        model.write_marking(f, "before", self.before(), &notation)?;
        writeln!(f, "  fire    {}", self.step().show(&notation))?;
        model.write_marking(f, "after", self.after(), &notation)?;
        let wanted = equation
            .data
            .right
            .coefficient(*value)
            .cloned()
            .unwrap_or_else(|| group.zero());
        let subject = if model.has_one_token() {
            "the tokens".to_owned()
        } else {
            format!("the tokens with value {}", notation.show(self.value()))
        };
        writeln!(f, "  broken  {subject} must total {wanted} in {group}")?;
        writeln!(f, "          before: {}", self.balance(before))?;
        writeln!(f, "          after:  {}", self.balance(after))?;
        notation.write_definitions(f)
    }
}
