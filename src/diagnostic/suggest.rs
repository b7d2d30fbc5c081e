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

/// Whether one name looks like a slip of the fingers for the other. Names that people choose to be
/// alike differ in a digit or at one end, as `posx` and `posy` do, or are short.
pub fn is_slip_for(mistake: &str, name: &str) -> bool {
    let (mistake, name) = (mistake.as_bytes(), name.as_bytes());
    if mistake.len().abs_diff(name.len()) > 1 || name.len() < 3 || mistake == name {
        return false;
    }
    let same_start = mistake.iter().zip(name).take_while(|(left, right)| left == right).count();
    let rests = [&mistake[same_start..], &name[same_start..]];
    let same_end = rests[0]
        .iter()
        .rev()
        .zip(rests[1].iter().rev())
        .take_while(|(left, right)| left == right)
        .count();
    let [written, meant] = rests.map(|rest| &rest[..rest.len() - same_end]);
    let is_inside = same_start > 0 && same_end > 0 && name.len() >= 5;
    match (written, meant) {
        _ if !written.iter().chain(meant).all(u8::is_ascii_alphabetic) => false,
        _ if written.eq_ignore_ascii_case(meant) => true,
        ([first, second], [third, fourth]) => first == fourth && second == third,
        ([_], []) | ([], [_]) => is_inside,
        ([_], [_]) => {
            is_inside && name[same_start - 1] != b'_' && name[same_start].is_ascii_lowercase()
        }
        _ => false,
    }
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
    use super::{closest, is_slip_for};

    #[test]
    fn names_that_are_alike_on_purpose_are_no_slips() {
        for (mistake, name) in [("scroe", "score"), ("Total", "total"), ("conter", "counter")] {
            assert!(is_slip_for(mistake, name), "{mistake}");
        }
        for (other, name) in
            [("posx", "posy"), ("row1", "row2"), ("scores", "score"), ("minXs", "minYs")]
        {
            assert!(!is_slip_for(other, name), "{other}");
        }
    }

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
