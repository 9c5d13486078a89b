//! Numbers as people read them.

/// About three significant digits, without trailing zeros.
pub fn rounded(value: f64) -> String {
    if value >= 1e6 {
        return format!("{value:.1e}").replace(".0e", "e");
    }
    let decimals = match value {
        99.95.. => return format!("{value:.0}"),
        9.995.. => 1,
        0.1.. => 2,
        _ => 4,
    };
    let text = format!("{value:.decimals$}");
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn scaled(mut value: f64, units: &[&str]) -> String {
    let mut unit = 0;
    while value >= 999.5 && unit + 1 < units.len() {
        value /= 1000.0;
        unit += 1;
    }
    rounded(value) + units[unit]
}

pub fn count(value: f64) -> String {
    if value < 1e15 {
        scaled(value, &["", "k", "M", "G", "T"])
    } else {
        rounded(value)
    }
}

pub fn seconds(value: f64) -> String {
    scaled(value * 1e9, &[" ns", " µs", " ms", " s"])
}

pub fn bytes(value: f64) -> String {
    scaled(value, &[" B", " kB", " MB", " GB", " TB"])
}

/// "1 job", "2 jobs".
pub fn plural(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn units_change_at_a_thousand() {
        assert_eq!(
            [0.0, 100.0, 999.9, 29161.0, 1e30].map(count),
            ["0", "100", "1k", "29.2k", "1e30"]
        );
        assert_eq!(
            [0.0, 1e-5, 0.25, 1800.0].map(seconds),
            ["0 ns", "10 µs", "250 ms", "1800 s"]
        );
        assert_eq!(bytes(1.5e6), "1.5 MB");
    }
}
