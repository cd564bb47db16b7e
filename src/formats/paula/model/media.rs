//! The values of feats that name an audio or video file (chapter 10).

const TYPES: [&str; 4] = ["audio", "audioFile", "video", "videoFile"];

/// Whether the value of an annotation called `name` is meant as the address of a file.
pub(crate) fn is_address(name: &str, value: &str) -> bool {
    value.starts_with("file:") || TYPES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// The start and end in seconds that a value selects of its file, as a W3C media fragment does: `talk.wav#t=1.5,0:03`.
pub(crate) fn times(name: &str, value: &str) -> Option<(f64, f64)> {
    if !is_address(name, value) {
        return None;
    }
    let range = value.split_once('#')?.1.split('&').find_map(|part| part.strip_prefix("t="))?;
    let (start, end) = range.strip_prefix("npt:").unwrap_or(range).split_once(',')?;
    Some((if start.is_empty() { 0.0 } else { seconds(start)? }, seconds(end)?))
}

/// Seconds, with minutes and hours before them if it has colons.
fn seconds(time: &str) -> Option<f64> {
    let is_plain = time.bytes().all(|byte| byte.is_ascii_digit() || matches!(byte, b'.' | b':'));
    let seconds = time.split(':').try_fold(0.0, |sum, part| Some(sum * 60.0 + part.parse::<f64>().ok()?));
    seconds.filter(|seconds| is_plain && seconds.is_finite())
}
