//! Colours, fonts and spacing.

use std::sync::Arc;

use eframe::egui::{
    self, Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Stroke,
    TextStyle, Theme, vec2,
};

use crate::picture::{Rgb, tint_colour};
use crate::structure::Tint;

pub(super) const GAP: f32 = 8.0;
pub(super) const CONTROL_HEIGHT: f32 = 28.0;

#[derive(Clone, Copy)]
pub(super) struct Colours {
    pub page: Color32,
    pub card: Color32,
    pub control: Color32,
    pub text: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub warning: Color32,
    pub error: Color32,
}

impl Colours {
    pub fn of(theme: Theme) -> Self {
        let [page, card, control, text, faint, accent, warning, error] = match theme {
            Theme::Dark => [
                0x14151A, 0x1E2028, 0x30333F, 0xE8EAF0, 0x9AA0B0, 0x56B4E9, 0xF0C050, 0xFF8578,
            ],
            Theme::Light => [
                0xE9EBF0, 0xFFFFFF, 0xDADEE6, 0x1A1C22, 0x5C6272, 0x1470B0, 0x956400, 0xC02818,
            ],
        }
        .map(|hex: u32| Color32::from_rgb((hex >> 16) as u8, (hex >> 8) as u8, hex as u8));
        Self {
            page,
            card,
            control,
            text,
            faint,
            accent,
            warning,
            error,
        }
    }

    pub fn card(self) -> Frame {
        Frame::NONE
            .fill(self.card)
            .corner_radius(8)
            .inner_margin(Margin::symmetric(12, 8))
    }

    /// A colour that has stepped back, towards the card.
    pub fn muted(self, colour: Color32, share: f32) -> Color32 {
        colour.lerp_to_gamma(self.card, share)
    }
}

pub(super) fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(super) fn tint(tint: Tint) -> Color32 {
    colour(tint_colour(tint))
}

pub(super) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub(super) fn small() -> FontId {
    FontId::proportional(11.0)
}

pub(in crate::app) fn install(context: &Context) {
    let mut fonts = FontDefinitions::default();
    let fallbacks = fonts.families[&FontFamily::Proportional].clone();
    for (name, family, bytes) in [
        ("DejaVu", FontFamily::Proportional, dejavu::sans::regular()),
        ("DejaVu Bold", bold(0.0).family, dejavu::sans::bold()),
    ] {
        fonts
            .font_data
            .insert(name.into(), Arc::new(FontData::from_static(bytes)));
        fonts.families.insert(
            family,
            [name.into()].into_iter().chain(fallbacks.clone()).collect(),
        );
    }
    context.set_fonts(fonts);
    for theme in [Theme::Dark, Theme::Light] {
        context.style_mut_of(theme, |style| apply(style, Colours::of(theme)));
    }
}

fn apply(style: &mut egui::Style, colours: Colours) {
    style.text_styles.extend([
        (TextStyle::Body, FontId::proportional(13.0)),
        (TextStyle::Button, FontId::proportional(13.0)),
        (TextStyle::Small, small()),
        (TextStyle::Heading, bold(17.0)),
    ]);
    style.interaction.selectable_labels = false;
    let spacing = &mut style.spacing;
    (
        spacing.item_spacing,
        spacing.button_padding,
        spacing.interact_size.y,
    ) = (vec2(GAP, GAP), vec2(11.0, 4.0), CONTROL_HEIGHT);
    (
        spacing.menu_margin,
        spacing.slider_rail_height,
        spacing.tooltip_width,
    ) = (Margin::same(8), 5.0, 340.0);

    let visuals = &mut style.visuals;
    (
        visuals.panel_fill,
        visuals.window_fill,
        visuals.extreme_bg_color,
    ) = (colours.page, colours.card, colours.page);
    (
        visuals.weak_text_color,
        visuals.window_stroke,
        visuals.slider_trailing_fill,
    ) = (Some(colours.faint), Stroke::new(1.0, colours.control), true);
    (visuals.selection.bg_fill, visuals.selection.stroke) = (
        colours.muted(colours.accent, 0.55),
        Stroke::new(1.0, colours.text),
    );
    let widgets = &mut visuals.widgets;
    for (widget, lift) in [
        (&mut widgets.noninteractive, 0.0),
        (&mut widgets.inactive, 0.0),
        (&mut widgets.hovered, 0.12),
        (&mut widgets.open, 0.12),
        (&mut widgets.active, 0.2),
    ] {
        let fill = colours.control.lerp_to_gamma(colours.text, lift);
        (
            widget.bg_fill,
            widget.weak_bg_fill,
            widget.corner_radius,
            widget.expansion,
        ) = (fill, fill, 6.into(), 0.0);
        (widget.fg_stroke.color, widget.bg_stroke) = (colours.text, Stroke::NONE);
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, colours.control);
    // The keyboard focus is drawn like a press.
    widgets.active.bg_stroke = Stroke::new(1.0, colours.accent);
}
