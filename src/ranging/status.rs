//! Whether the close microphones are being listened to, and why not.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Status {
    /// It has no close microphones, or nobody is looking.
    Off,
    Working,
    NoOverheads,
    /// Align is listening, or another editor's guide is.
    Busy,
    UnequalRates,
    /// The overheads are one track, and are measured alone.
    NotLinedUp,
    OverheadsNotLinedUp,
}
