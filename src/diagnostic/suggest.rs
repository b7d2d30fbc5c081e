//! "Did you mean": the known name that is most like a mistaken one.

/// Longer names are not compared, as the distance takes quadratic time.
const LONGEST_NAME: usize = 64;

pub fn closest<'a>(mistake: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if mistake.len() > LONGEST_NAME {
        return None;
    }
    let lower_case = mistake.to_lowercase();
    let comparable =
        known.into_iter().filter(|name| *name != mistake && name.len() <= LONGEST_NAME);
    let scored =
        comparable.filter_map(|name| Some((unlikeness(&lower_case, &name.to_lowercase())?, name)));
    scored.min().map(|(_, name)| name)
}

fn unlikeness(mistake: &str, name: &str) -> Option<usize> {
    let length = mistake.chars().count();
    if length.abs_diff(name.chars().count()) > length / 3 + 1 {
        return None;
    }
    let distance = strsim::osa_distance(mistake, name);
    (distance <= (length + 1) / 3 && distance < length).then_some(distance)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn finds_slips_but_not_strangers() {
        let known = ["counter", "Total", "x", "len"];
        assert_eq!(closest("countr", known), Some("counter"));
        assert_eq!(closest("total", known), Some("Total"));
        assert_eq!(closest("lne", known), Some("len"));
        assert_eq!(closest("y", known), None);
        assert_eq!(closest("width", known), None);
    }
}
