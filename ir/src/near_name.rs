//! Finds the name that was probably meant.

use crate::meter;

/// Longer names are not compared, which bounds the cost of one comparison.
const MAX_LENGTH: usize = 64;

/// The candidate that is a few slips of the finger from `name`. The order of the candidates does not matter.
pub fn nearest_name<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let (mut wanted, mut other) = (['\0'; MAX_LENGTH], ['\0'; MAX_LENGTH]);
    let wanted = folded(name, &mut wanted)?;
    let allowed = (wanted.len() + 1) / 3;
    let scored = candidates.into_iter().filter(|&candidate| candidate != name).filter_map(|candidate| {
        meter::charge(candidate.len());
        let other = folded(candidate, &mut other)?;
        let distance = distance(wanted, other, allowed)?;
        // Replacing half of a name makes another name, not a slip.
        (2 * distance < wanted.len().max(other.len())).then_some((distance, candidate))
    });
    scored.min().map(|(_, candidate)| candidate)
}

/// Drops case and underscores, so that `read_line` is near `readLine`.
fn folded<'a>(name: &str, buffer: &'a mut [char; MAX_LENGTH]) -> Option<&'a [char]> {
    let mut length = 0;
    for character in name.chars().filter(|&character| character != '_') {
        *buffer.get_mut(length)? = character.to_ascii_lowercase();
        length += 1;
    }
    Some(&buffer[..length])
}

/// Counts insertions, deletions, replacements and swaps of neighbours, if no more than `allowed` are needed.
fn distance(left: &[char], right: &[char], allowed: usize) -> Option<usize> {
    if left.len().abs_diff(right.len()) > allowed {
        return None;
    }
    let mut above: [u8; MAX_LENGTH + 1] = std::array::from_fn(|column| column as u8);
    let mut two_above = above;
    for (i, &from) in left.iter().enumerate() {
        let mut row = [i as u8 + 1; MAX_LENGTH + 1];
        for (j, &to) in right.iter().enumerate() {
            row[j + 1] = (above[j] + u8::from(from != to)).min(above[j + 1] + 1).min(row[j] + 1);
            if i > 0 && j > 0 && from == right[j - 1] && to == left[i - 1] {
                row[j + 1] = row[j + 1].min(two_above[j - 1] + 1);
            }
        }
        if row[..=right.len()].iter().all(|&cost| usize::from(cost) > allowed) {
            return None;
        }
        (two_above, above) = (above, row);
    }
    Some(usize::from(above[right.len()])).filter(|&distance| distance <= allowed)
}

#[cfg(test)]
mod tests {
    use super::nearest_name;

    #[test]
    fn slips_are_near_and_other_names_are_not() {
        let names = ["counter", "readLine", "print", "println", "x", "ab"];
        for (name, expected) in [
            ("countre", Some("counter")),
            ("read_line", Some("readLine")),
            ("printn", Some("print")),
            ("X", Some("x")),
            ("y", None),
            ("ac", None),
            ("total", None),
        ] {
            assert_eq!(nearest_name(name, names), expected, "name: {name}");
        }
    }
}
