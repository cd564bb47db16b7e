//! What happens at Ctrl-C.

use crate::host::abandon_writing;

/// What a shell gives as the status of a command that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// From now on, Ctrl-C and a request to end leave no temporary file behind. This costs a thread, so only a command that
/// writes files calls it.
pub(super) fn clean_up_on_interrupt() {
    // This fails where the signals are to be ignored, as under `nohup`.
    _ = ctrlc::try_set_handler(|| abandon_writing(INTERRUPTED));
}
