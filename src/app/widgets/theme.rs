//! Colours, fonts and spacing.

use std::sync::Arc;

use eframe::egui;
use eframe::egui::{
    Color32, Context, FontData, FontDefinitions, FontFamily, FontId, Frame, Margin, Stroke,
    TextStyle, Theme, Vec2, vec2,
};
use songmap_analysis::form::Tint;
use songmap_formats::picture::{Background, Rgb, tint_colour};

pub(crate) const GAP: f32 = 8.0;
pub(crate) const CARD_MARGIN: Vec2 = vec2(12.0, 8.0);
pub(crate) const CONTROL_HEIGHT: f32 = 28.0;

#[derive(Clone, Copy)]
pub(crate) struct Colours {
    pub page: Color32,
    pub card: Color32,
    pub control: Color32,
    /// The fill of a control that is on. It is neutral, so that only sections are colourful.
    pub selected: Color32,
    pub text: Color32,
    pub faint: Color32,
    pub accent: Color32,
    pub warning: Color32,
    pub error: Color32,
    pub background: Background,
}

impl Colours {
    pub fn of(theme: Theme) -> Self {
        let rgb = |hex: u32| {
            let [_, red, green, blue] = hex.to_be_bytes();
            Color32::from_rgb(red, green, blue)
        };
        match theme {
            Theme::Dark => Self {
                page: rgb(0x14151A),
                card: rgb(0x1E2028),
                control: rgb(0x30333F),
                selected: rgb(0x565C70),
                text: rgb(0xE8EAF0),
                faint: rgb(0x9AA0B0),
                accent: rgb(0x56B4E9),
                warning: rgb(0xF0C050),
                error: rgb(0xFF8578),
                background: Background::Dark,
            },
            Theme::Light => Self {
                page: rgb(0xE9EBF0),
                card: rgb(0xFFFFFF),
                control: rgb(0xDADEE6),
                selected: rgb(0xB4BCCC),
                text: rgb(0x1A1C22),
                faint: rgb(0x5C6272),
                accent: rgb(0x1470B0),
                warning: rgb(0x956400),
                error: rgb(0xC02818),
                background: Background::Light,
            },
        }
    }

    pub fn card(self) -> Frame {
        Frame::NONE
            .fill(self.card)
            .corner_radius(8)
            .inner_margin(CARD_MARGIN)
    }

    /// Blends a colour towards the card's background.
    pub fn muted(self, colour: Color32, share: f32) -> Color32 {
        colour.lerp_to_gamma(self.card, share)
    }
}

pub(crate) fn colour([red, green, blue]: Rgb) -> Color32 {
    Color32::from_rgb(red, green, blue)
}

pub(crate) fn tint(tint: Tint) -> Color32 {
    colour(tint_colour(tint))
}

pub(crate) fn bold(size: f32) -> FontId {
    FontId::new(size, FontFamily::Name("bold".into()))
}

pub(crate) fn small() -> FontId {
    FontId::proportional(11.0)
}

pub(crate) fn install(context: &Context) {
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
    spacing.item_spacing = vec2(GAP, GAP);
    spacing.button_padding = vec2(11.0, 4.0);
    spacing.interact_size.y = CONTROL_HEIGHT;
    spacing.menu_margin = Margin::same(8);
    spacing.slider_rail_height = 5.0;
    spacing.tooltip_width = 340.0;

    let visuals = &mut style.visuals;
    visuals.panel_fill = colours.page;
    visuals.window_fill = colours.card;
    visuals.extreme_bg_color = colours.page;
    visuals.weak_text_color = Some(colours.faint);
    visuals.window_stroke = Stroke::new(1.0, colours.control);
    visuals.slider_trailing_fill = true;
    visuals.selection.bg_fill = colours.selected;
    visuals.selection.stroke = Stroke::new(1.0, colours.text);

    let widgets = &mut visuals.widgets;
    for (widget, lift) in [
        (&mut widgets.noninteractive, 0.0),
        (&mut widgets.inactive, 0.0),
        (&mut widgets.hovered, 0.12),
        (&mut widgets.open, 0.12),
        (&mut widgets.active, 0.2),
    ] {
        let fill = colours.control.lerp_to_gamma(colours.text, lift);
        widget.bg_fill = fill;
        widget.weak_bg_fill = fill;
        widget.corner_radius = 6.into();
        widget.expansion = 0.0;
        widget.fg_stroke.color = colours.text;
        widget.bg_stroke = Stroke::NONE;
    }
    widgets.noninteractive.bg_stroke = Stroke::new(1.0, colours.control);
    // The keyboard focus is drawn like a press.
    widgets.active.bg_stroke = Stroke::new(1.0, colours.accent);
}
