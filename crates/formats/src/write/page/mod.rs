//! Writes one HTML file that plays the song. Its code is in `page/`, and only displays what is
//! computed here.

mod data;
mod score;
mod sound;

use base64::prelude::{BASE64_STANDARD, Engine};
use quick_xml::escape::escape;
use songmap_audio::support::text::one_line;
use songmap_audio::support::{Progress, Result};

use super::{Export, ExportVariant};

const TEMPLATE: &str = include_str!("../../../page/page.html");
const STYLE: &str = include_str!("../../../page/page.css");
/// The scripts share one scope, and the last starts the page.
const SCRIPTS: [&str; 6] = [
    include_str!("../../../page/elements.js"),
    include_str!("../../../page/player.js"),
    include_str!("../../../page/timeline.js"),
    include_str!("../../../page/score.js"),
    include_str!("../../../page/matrices.js"),
    include_str!("../../../page/main.js"),
];

pub(super) fn text(export: &Export, progress: &Progress) -> Result<String> {
    let has_sound = export.variant != ExportVariant::WithoutSound;
    let sound = has_sound
        .then(|| sound::for_browsers(export, progress))
        .transpose()?;
    let song = data::song(export, sound.as_ref().map(|sound| sound.media_type));
    // With no "<" in it, no text of the user's can end the element that holds it.
    let json = serde_json::to_string(&song)
        .map_err(std::io::Error::from)?
        .replace('<', "\\u003c");
    let content = |name: &str| match name {
        "title" => escape(one_line(&export.name())).into_owned(),
        "style" => format!("<style>\n{STYLE}</style>"),
        "song" => json.clone(),
        "sound" => sound
            .as_ref()
            .map_or(String::new(), |sound| BASE64_STANDARD.encode(&sound.bytes)),
        _ => format!("<script>\n{}</script>", SCRIPTS.join("\n")),
    };
    // The template marks placeholders as `@@name@@`.
    let pieces = TEMPLATE.split("@@").enumerate();
    Ok(pieces
        .map(|(index, piece)| {
            if index % 2 == 0 {
                piece.into()
            } else {
                content(piece)
            }
        })
        .collect())
}
