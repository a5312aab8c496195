//! The cards under the timeline, and the matrices that each can show.

use songmap_analysis::form::methods::MatrixKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Card {
    Repeats,
    Affinity,
    Eigenvectors,
    Similarity,
    Map,
}

impl Card {
    pub const ALL: [Self; 5] = [
        Self::Repeats,
        Self::Affinity,
        Self::Eigenvectors,
        Self::Similarity,
        Self::Map,
    ];

    /// The matrices that the card can show, default first, with their names in its menu.
    pub(crate) fn views(self) -> &'static [(MatrixKind, &'static str)] {
        match self {
            Self::Repeats => &[
                (MatrixKind::Recurrence, "Single beats, R"),
                (MatrixKind::Filtered, "Repeats that last, R′"),
                (MatrixKind::Chords, "By chords"),
                (MatrixKind::Sound, "By sound"),
                (MatrixKind::Drums, "By drums"),
                (MatrixKind::Words, "By words"),
            ],
            Self::Affinity => &[
                (MatrixKind::Affinity, "The graph, A"),
                (MatrixKind::Sameness, "The network's chances in it"),
            ],
            Self::Eigenvectors => &[(MatrixKind::Eigenvectors, "")],
            Self::Similarity | Self::Map => &[(MatrixKind::Similarity, "")],
        }
    }
}
