//! Encodes pixels as PNG, and colours and images for HTML and SVG.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::Rgb;

/// `rgb` has three bytes for each pixel, row after row.
pub(super) fn png_bytes(rgb: &[u8], width_px: u32, made_with: Option<&str>) -> Vec<u8> {
    let encode = || -> Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, width_px, rgb.len() as u32 / 3 / width_px);
        encoder.set_color(png::ColorType::Rgb);
        if let Some(made_with) = made_with {
            // A standalone file favours speed. Images embedded in a page favour size.
            encoder.set_compression(png::Compression::Fast);
            encoder.add_text_chunk("Software".into(), made_with.into())?;
        }
        let mut writer = encoder.write_header()?;
        writer.write_image_data(rgb)?;
        writer.finish()?;
        Ok(bytes)
    };
    encode().expect("the pixels fill whole rows, and the recipe is ASCII")
}

pub fn png_data_url(pixels: &[Rgb], width_px: usize) -> String {
    let bytes = png_bytes(pixels.as_flattened(), width_px as u32, None);
    format!("data:image/png;base64,{}", BASE64_STANDARD.encode(bytes))
}

pub fn web_colour([red, green, blue]: Rgb) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}
