//! The slider over m and r, and the cards under it.

use eframe::egui::{Rect, Role as Widget};
use songmap_analysis::form::LevelParameter;

use super::*;
use crate::app::song::Toolbar;

impl Window {
    fn parameter(&self) -> LevelParameter {
        self.row(RowId::Method).parameter
    }
}

#[test]
fn each_thumbnail_goes_to_its_own_m() {
    let mut window = Window::on(DEMO, None);
    for m in 2..=12 {
        window.click(&format!("Similarity at m = {m}"));
        assert_eq!(window.parameter(), LevelParameter::Eigenvectors(m));
    }
    window.0.run_steps(40);
    assert!(!window.0.ctx.has_requested_repaint());
}

#[test]
fn under_r_the_tree_takes_the_place_of_the_map_and_picks_levels() {
    let mut window = Window::on(DEMO, None);
    window.click("Cut into communities by the resistance r");
    assert!(matches!(window.parameter(), LevelParameter::Resistance(_)));
    assert!(!window.says("The map"));
    assert!(
        window
            .painted_words()
            .iter()
            .any(|words| words.contains("does not use it"))
    );
    let tree = window.0.get_by_label("The tree of communities").rect();
    window.drag(tree.center(), tree.left_center());
    assert_eq!(window.song().level, 0);
    window.click("Cut by m eigenvectors into m kinds");
    assert!(window.says("The map"));
}

#[test]
fn a_click_on_a_point_of_the_map_plays_a_bar_of_that_kind() {
    let mut window = Window::on(DEMO, None);
    let level = window.row(RowId::Method);
    let chorus = &level.sections[2];
    let map = window.0.get_by_label("The map").rect();
    let colour = crate::app::widgets::theme::tint(chorus.tint);
    let point = window
        .0
        .output()
        .shapes
        .iter()
        .find_map(|clipped| match &clipped.shape {
            eframe::egui::Shape::Circle(dot) if dot.fill == colour && map.contains(dot.center) => {
                Some(dot.center)
            }
            _ => None,
        });
    window.0.hover_at(point.unwrap());
    window.0.drag_at(point.unwrap());
    window.0.drop_at(point.unwrap());
    window.settle();
    assert!(window.state().player.is_playing());
    assert_eq!(level.at(window.position_s() + 0.1).label, chorus.label);
}

#[test]
fn nothing_is_cut_off_in_a_small_window_with_any_toolbar() {
    for size in [[1280.0, 720.0], [900.0, 600.0]] {
        let mut window = Window::new(size, Player::without_device(), None);
        window.click("Play the demo");
        let screen = Rect::from_min_size(Pos2::ZERO, size.into());
        for toolbar in Toolbar::ALL {
            window.send(Command::ToggleToolbar(toolbar));
            for role in [Widget::Button, Widget::Slider, Widget::Image] {
                for node in window.0.query_all_by_role(role) {
                    assert!(
                        screen.contains_rect(node.rect()),
                        "{size:?} {toolbar:?} {node:?}"
                    );
                }
            }
            let slider = window
                .0
                .get_by_role_and_label(Widget::Slider, "Granularity");
            assert!(slider.rect().width() > 0.8 * size[0]);
        }
    }
}
