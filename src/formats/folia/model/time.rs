//! Times in a recording.

/// The seconds, and whether the form is the documented one and not just one that foliapy reads.
pub(crate) fn parse_time(text: &str) -> Option<(f64, bool)> {
    let number = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit()).then(|| part.parse::<f64>().ok())?;
    let mut parts = text.trim().splitn(3, ':');
    let (hours, minutes, rest) = (number(parts.next()?)?, number(parts.next()?)?, parts.next()?);
    let (seconds, fraction) = rest.split_once(['.', ':']).unwrap_or((rest, "0"));
    let seconds = number(seconds)? + number(fraction)? / 10f64.powi(fraction.len().min(300) as i32);
    Some((hours * 3600.0 + minutes * 60.0 + seconds, minutes < 60.0 && seconds < 60.0 && !rest.contains(':')))
}

#[cfg(test)]
mod tests {
    use super::parse_time;

    #[test]
    fn reads_times_in_a_recording() {
        assert_eq!(parse_time("01:02:03.5"), Some((3723.5, true)));
        assert_eq!(parse_time("0:0:7"), Some((7.0, true)));
        assert_eq!(parse_time("00:75:00"), Some((4500.0, false)));
        assert_eq!(["", "65.25", "01:05", "0:0:1,5", "0:0:1.", "0:-1:0"].map(parse_time), [None; 6]);
    }
}
