//! The cards of the Analysis tab, and the matrices that each can show.

use songmap_analysis::form::methods::MatrixKind;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Card {
    Recurrence,
    Affinity,
    Eigenvectors,
    Similarity,
    Features,
    Probabilities,
    Map,
    /// A thumbnail of YYᵀ for each m.
    Thumbnails,
}

impl Card {
    /// The cards that a song opens on. The others are only shown enlarged, from More views.
    pub const MAIN: [Self; 4] = [
        Self::Recurrence,
        Self::Affinity,
        Self::Eigenvectors,
        Self::Similarity,
    ];

    /// Whether its picture has axes of its own, and not the timeline's.
    pub fn is_square(self) -> bool {
        !matches!(
            self,
            Self::Eigenvectors | Self::Features | Self::Probabilities
        )
    }

    /// The matrices that the card can show, default first, with their names in its menu.
    pub fn matrices(self) -> &'static [(MatrixKind, &'static str)] {
        match self {
            Self::Recurrence => &[
                (MatrixKind::Recurrence, "Single beats, R"),
                (MatrixKind::Filtered, "Repeats that last, R′"),
                (MatrixKind::Chords, "By chords"),
                (MatrixKind::Sound, "By sound"),
                (MatrixKind::Drums, "By drums"),
                (MatrixKind::Words, "By words"),
                (MatrixKind::Distances, "Distances"),
            ],
            Self::Affinity => &[
                (MatrixKind::Affinity, "The graph, A"),
                (MatrixKind::Sameness, "Same-section probability"),
            ],
            Self::Similarity => &[(MatrixKind::Similarity, "")],
            _ => &[],
        }
    }
}
